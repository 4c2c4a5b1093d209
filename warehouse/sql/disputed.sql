WITH
file_counts AS (SELECT unit_id, report_year, count(*) AS files FROM tied GROUP BY ALL),
row_counts AS (
    SELECT parsed_rows.* EXCLUDE (run_no, position, file_id, sheet, "row"), count(*) AS times
    FROM parsed_rows
    SEMI JOIN (SELECT *, reading_run_no AS run_no FROM tied)
        USING (run_no, file_id, unit_id, report_year)
    GROUP BY ALL
)
SELECT DISTINCT unit_id, report_year
FROM row_counts JOIN file_counts USING (unit_id, report_year)
WHERE times < files
