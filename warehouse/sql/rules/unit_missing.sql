-- A unit whose items have all moved on or been written off owes no report.
-- Screen: held AND lead(report_year) OVER item IS DISTINCT FROM next_year
SELECT unit_id, next_year AS report_year, unit_id AS value, count(DISTINCT (equipment_type, item_id)) AS items
FROM steps
WHERE status <> 'written_off'
    AND next_year IS NOT NULL
    AND seen_next IS DISTINCT FROM next_year
    AND (unit_id, next_year) NOT IN (SELECT (unit_id, report_year) FROM trial_reports)
GROUP BY ALL
