SELECT file_id, reading_run_no, unit_id, report_year
FROM parsed_rows
JOIN (SELECT *, reading_run_no AS run_no FROM chosen) USING (run_no, file_id, unit_id, report_year)
GROUP BY ALL
HAVING bool_and(status = 'written_off')
