-- In a small unit an item or two are a large share, and mean nothing. Both the rows and the items
-- held must jump: a unit may write off many items, or stop listing those that it wrote off before.
WITH
sizes AS (
    SELECT
        unit_id, report_year, first(file_id ORDER BY held_items = 0, file_id) AS file_id,
        sum(items) AS items, sum(held_items) AS held
    FROM trial_sizes GROUP BY ALL
),
changes AS (
    SELECT
        *, lag(items) OVER unit AS earlier_items, lag(held) OVER unit AS earlier_held,
        lag(report_year) OVER unit AS earlier_year
    FROM sizes WINDOW unit AS (PARTITION BY unit_id ORDER BY report_year)
)
SELECT *, items AS value FROM changes
WHERE abs(items - earlier_items) > greatest(3, $size_jump * earlier_items)
    AND abs(held - earlier_held) > greatest(3, $size_jump * earlier_held)
