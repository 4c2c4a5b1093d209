SELECT DISTINCT ON (equipment_type, item_id, report_year)
    file_id, sheet, "row", unit_id, equipment_type, item_id, report_year, commissioned_year,
    last_kr_year, kr_count, meter, meter_at_last_kr, meter_since_kr
FROM trial_rows WHERE coalesce(meter, meter_since_kr) IS NOT NULL
ORDER BY equipment_type, item_id, report_year, unit_id, file_id
