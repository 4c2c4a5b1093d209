-- The finding points at the item's last row, and belongs to the year that lacks it.
-- Screen: held AND lead(report_year) OVER item IS DISTINCT FROM next_year
SELECT * REPLACE (next_year AS report_year), item_id AS value FROM steps
WHERE status <> 'written_off'
    AND seen_next IS DISTINCT FROM next_year
    AND (unit_id, next_year) IN (SELECT (unit_id, report_year) FROM trial_reports)
    AND next_year IS NOT NULL
