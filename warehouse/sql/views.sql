-- Views hold no data, and are made anew by every migration. `verify` holds those in the file
-- against these, so a change here needs one.

CREATE OR REPLACE VIEW runs AS
SELECT
    run_no,
    record ->> 'run_id' AS run_id,
    record ->> 'kind' AS kind,
    record ->> 'status' AS status,
    record ->> 'started_at' AS started_at,
    record ->> 'user' AS user_name,
    (record ->> 'report_year')::INTEGER AS report_year,
    (record ->> 'gate_run_no')::INTEGER AS gate_run_no,
    record ->> 'reason' AS reason,
    hash
FROM trail
-- A run that was recorded more than once counts once, by the record that finished.
QUALIFY 1 = row_number() OVER (
    PARTITION BY run_no
    ORDER BY (record ->> 'gate_run_no') IS NULL, (record ->> 'status') <> 'done', rowid
);

-- The rows that the gate of a given run let through.
CREATE OR REPLACE MACRO accepted_rows_at(gate) AS TABLE
SELECT files.path AS file, parsed_rows.*
FROM parsed_rows
JOIN accepted_reports AS accepted
    ON accepted.reading_run_no = parsed_rows.run_no
    AND accepted.file_id = parsed_rows.file_id
    AND accepted.unit_id = parsed_rows.unit_id
    AND accepted.report_year = parsed_rows.report_year
JOIN files ON files.file_id = parsed_rows.file_id
ANTI JOIN (SELECT * FROM excluded_rows WHERE run_no = gate) AS excluded
    ON excluded.reading_run_no = parsed_rows.run_no
    AND excluded.reading_position = parsed_rows.position
WHERE accepted.run_no = gate;

CREATE OR REPLACE VIEW accepted_rows AS
SELECT * FROM accepted_rows_at((SELECT max(gate_run_no) FROM runs));
