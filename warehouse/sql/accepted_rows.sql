SELECT * EXCLUDE (run_no, position, file_id) FROM accepted_rows_at($gate)
WHERE report_year <= $year
ORDER BY equipment_type, item_id, report_year
