-- The items that vanish from the reports, and those that first appear then although they are older.
-- Screen: lag(report_year) OVER item IS NULL AND coalesce(commissioned_year, 0) < report_year AND NOT earliest
WITH
vanished AS (
    SELECT * FROM steps
    WHERE status <> 'written_off' AND seen_next IS NULL AND next_year IS NOT NULL
),
sides AS (
    SELECT *, false AS is_new, next_year AS year FROM vanished
    UNION ALL
    SELECT *, true AS is_new, report_year AS year FROM steps
    WHERE was IS NULL
        AND (report_year, coalesce(commissioned_year, 0))
            IN (SELECT (next_year, coalesce(commissioned_year, 0)) FROM vanished)
)
SELECT
    is_new, year, file_id, sheet, "row", unit_id, report_year, equipment_type, item_id,
    {id_key} AS id_key, commissioned_year, last_kr_year, kr_count
FROM sides ORDER BY year, equipment_type, item_id, unit_id, file_id
