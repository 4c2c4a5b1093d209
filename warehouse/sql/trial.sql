-- What the rules read: `trial_reports`, and `steps`, each row of a doubtful item beside the one before.

CREATE OR REPLACE TEMP TABLE trial_reports AS
WITH years AS (
    SELECT report_year, lead(report_year) OVER (ORDER BY report_year) AS next_year
    FROM (SELECT DISTINCT report_year FROM tried)
)
SELECT tried.* RENAME (reading_run_no AS run_no), files.path AS file, years.next_year
FROM tried JOIN files USING (file_id) JOIN years USING (report_year);

CREATE OR REPLACE TEMP VIEW trial_rows AS
SELECT * FROM parsed_rows JOIN trial_reports USING (run_no, file_id, unit_id, report_year);

-- Nearly every item is in order, so a cheap pass finds the rest before their rows are sorted.
CREATE OR REPLACE TEMP TABLE steps AS
WITH
neighbours AS (
    SELECT
        equipment_type, item_id, next_year, status, commissioned_year, last_kr_year, kr_count,
        lag(report_year) OVER item = report_year AS twice,
        lead(report_year) OVER item AS seen_next,
        lag(status) OVER item AS was_status,
        lag(commissioned_year) OVER item AS was_commissioned_year,
        lag(last_kr_year) OVER item AS was_last_kr_year,
        lag(kr_count) OVER item AS was_kr_count
    FROM trial_rows
    WINDOW item AS (PARTITION BY equipment_type, item_id ORDER BY report_year)
),
doubtful AS (
    SELECT DISTINCT equipment_type, item_id FROM neighbours
    WHERE twice
        OR (status <> 'written_off' AND seen_next IS DISTINCT FROM next_year)
        OR (status <> 'written_off' AND was_status = 'written_off')
        OR commissioned_year <> was_commissioned_year
        OR coalesce(last_kr_year, 0) < was_last_kr_year
        OR coalesce(kr_count, 0) < was_kr_count
),
sightings AS (SELECT * FROM trial_rows SEMI JOIN doubtful USING (equipment_type, item_id)),
yearly AS (
    SELECT equipment_type, item_id, report_year, first(sightings ORDER BY unit_id, file_id) AS one
    FROM sightings GROUP BY ALL
),
linked AS (
    SELECT * EXCLUDE (one), lag(one) OVER item AS was, lead(report_year) OVER item AS seen_next
    FROM yearly
    WINDOW item AS (PARTITION BY equipment_type, item_id ORDER BY report_year)
)
SELECT * FROM sightings JOIN linked USING (equipment_type, item_id, report_year);
