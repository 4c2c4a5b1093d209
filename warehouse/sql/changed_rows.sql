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
    SELECT
        equipment_type, item_id, report_year,
        if(was.file IS NULL, NULL, was) AS was,
        if(now.file IS NULL, NULL, now) AS now
    FROM was FULL JOIN now USING (equipment_type, item_id, report_year)
    WHERE (
        was.unit_id, was.commissioned_year, was.status, was.last_kr_year, was.kr_count,
        was.platoon, was.usage_group, was.climate
    ) IS DISTINCT FROM (
        now.unit_id, now.commissioned_year, now.status, now.last_kr_year, now.kr_count,
        now.platoon, now.usage_group, now.climate
    )
)
SELECT
    *,
    count_if(was IS NULL) OVER () AS added,
    count_if(now IS NULL) OVER () AS removed,
    count_if(was IS NOT NULL AND now IS NOT NULL) OVER () AS changed
FROM pairs
ORDER BY was IS NULL, now IS NULL, equipment_type, item_id, report_year
LIMIT $most
