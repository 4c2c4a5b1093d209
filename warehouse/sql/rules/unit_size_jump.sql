-- Every change in a unit's size of more than a few items; the settings say how much is a jump.
WITH
sizes AS (
    SELECT unit_id, report_year, min(file_id) AS file_id, sum(items) AS items
    FROM trial_reports JOIN parsed_reports USING (run_no, file_id, unit_id, report_year)
    GROUP BY ALL
),
changes AS (
    SELECT *, lag(items) OVER unit AS earlier_items, lag(report_year) OVER unit AS earlier_year
    FROM sizes WINDOW unit AS (PARTITION BY unit_id ORDER BY report_year)
)
SELECT *, items AS value, abs(items - earlier_items) / greatest(earlier_items, 1) AS change
FROM changes WHERE abs(items - earlier_items) > 3
