-- In a small unit an item or two are a large share, and mean nothing.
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
SELECT *, items AS value FROM changes
WHERE abs(items - earlier_items) > 3
    AND abs(items - earlier_items) / greatest(earlier_items, 1) > $size_jump
