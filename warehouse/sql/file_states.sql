WITH
gone AS (
    SELECT file_id, bool_or(cause = 'withdrawn') AS withdrawn
    FROM departures WHERE run_no <= $run_no GROUP BY file_id
),
accepted AS (
    SELECT DISTINCT file_id FROM accepted_reports WHERE run_no < $run_no
),
last_read AS (
    SELECT file_id, max(run_no) AS reading_run_no, arg_max_null(first_year, run_no) AS first_year
    FROM readings WHERE run_no <= $run_no GROUP BY file_id
)
SELECT
    files.* EXCLUDE (run_no, position),
    gone.file_id IS NULL AS in_folder,
    coalesce(gone.withdrawn, false) AS withdrawn,
    accepted.file_id IS NOT NULL AS ever_accepted,
    last_read.reading_run_no,
    last_read.first_year
FROM files
JOIN last_read ON last_read.file_id = files.file_id
LEFT JOIN gone ON gone.file_id = files.file_id
LEFT JOIN accepted ON accepted.file_id = files.file_id
ORDER BY files.file_id
