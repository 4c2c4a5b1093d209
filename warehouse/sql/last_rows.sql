-- An item that has been written off, or has since turned up in another unit, is not asked about.
WITH
recent AS (FROM accepted_rows_at($gate) WHERE report_year BETWEEN $since AND $year),
latest AS (
    FROM recent WHERE report_year < $year
    QUALIFY report_year = max(report_year) OVER (PARTITION BY unit_id)
)
FROM latest
ANTI JOIN recent AS other
    ON other.equipment_type = latest.equipment_type AND other.item_id = latest.item_id
    AND if(
        other.unit_id = latest.unit_id,
        other.report_year = latest.report_year AND other.status = 'written_off',
        other.report_year > latest.report_year
    )
