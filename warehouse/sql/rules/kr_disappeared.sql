-- Screen: coalesce(lead(last_kr_year, 1, last_kr_year) OVER item, 0) < last_kr_year
-- Screen: coalesce(lead(kr_count, 1, kr_count) OVER item, 0) < kr_count
WITH judged AS (
    SELECT
        *,
        CASE
            WHEN coalesce(last_kr_year, 0) < was.last_kr_year THEN 'last_kr_year'
            WHEN kr_count < was.kr_count THEN 'kr_count'
            WHEN kr_count IS NULL AND last_kr_year IS NULL AND was.kr_count > 0 THEN 'kr_count'
        END AS "column"
    FROM steps
    -- The last row of an item is often left bare.
    WHERE NOT replaced AND NOT (status = 'written_off' AND last_kr_year IS NULL AND kr_count IS NULL)
)
SELECT
    *,
    if("column" = 'kr_count', kr_count, last_kr_year) AS value,
    if("column" = 'kr_count', was.kr_count, was.last_kr_year) AS earlier_value
FROM judged WHERE "column" IS NOT NULL
