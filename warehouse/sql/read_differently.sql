WITH
last_read AS (SELECT unnest($file_ids) AS file_id, unnest($run_nos) AS run_no),
both_readings AS (
    SELECT * EXCLUDE (run_no, position) FROM parsed_rows SEMI JOIN last_read USING (file_id, run_no)
    UNION ALL BY NAME
    SELECT * FROM reread SEMI JOIN last_read USING (file_id)
)
-- Sheet and row make a row unique in its file, so an unchanged row stands here twice.
SELECT DISTINCT file_id FROM (SELECT *, count(*) AS times FROM both_readings GROUP BY ALL)
WHERE times = 1
