-- The accepted rows of two gate runs that differ, changed ones first, with a tally on each.
WITH
was AS (
    SELECT * EXCLUDE (run_no, position, file_id) FROM accepted_rows_at($old_gate)
    WHERE report_year <= $old_year
),
now AS (
    SELECT * EXCLUDE (run_no, position, file_id) FROM accepted_rows_at($new_gate)
    WHERE report_year <= $new_year
),
pairs AS (
    SELECT equipment_type, item_id, report_year, was, now
    FROM (SELECT *, was, ({report_columns}) AS old_values FROM was)
    FULL JOIN (SELECT *, now, ({report_columns}) AS new_values FROM now)
        USING (equipment_type, item_id, report_year)
    WHERE old_values IS DISTINCT FROM new_values
)
SELECT
    *,
    count_if(was IS NULL) OVER () AS added,
    count_if(now IS NULL) OVER () AS removed,
    count_if(was IS NOT NULL AND now IS NOT NULL) OVER () AS changed
FROM pairs
ORDER BY was IS NULL, now IS NULL, equipment_type, item_id, report_year
LIMIT $most
