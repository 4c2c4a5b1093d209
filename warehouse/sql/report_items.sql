SELECT
    file_id, run_no AS reading_run_no, unit_id, report_year, equipment_type, item_id,
    {id_key} AS id_key, commissioned_year, last_kr_year, hash({report_columns}) AS digest
FROM parsed_rows
SEMI JOIN (SELECT *, reading_run_no AS run_no FROM chosen)
    USING (run_no, file_id, unit_id, report_year)
