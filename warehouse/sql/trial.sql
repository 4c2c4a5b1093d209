-- What the rules read: `trial_reports`, and `steps`, each row of a doubtful item beside the one before.

CREATE OR REPLACE TEMP TABLE trial_reports AS
WITH years AS (
    SELECT report_year, lead(report_year) OVER (ORDER BY report_year) AS next_year
    FROM (SELECT DISTINCT report_year FROM tried)
)
SELECT tried.* RENAME (reading_run_no AS run_no), files.path AS file, years.next_year,
    report_year = min(report_year) OVER () AS earliest
FROM tried JOIN files USING (file_id) JOIN years USING (report_year);

CREATE OR REPLACE TEMP VIEW trial_rows AS
SELECT * FROM parsed_rows JOIN trial_reports USING (run_no, file_id, unit_id, report_year);

-- A report without a held item is a list of disposals.
CREATE OR REPLACE TEMP TABLE trial_sizes AS
SELECT file_id, unit_id, report_year, count(*) AS items, count_if(status <> 'written_off') AS held_items
FROM trial_rows GROUP BY ALL;

-- Nearly every item is in order, so a cheap pass finds the rest: those with a row that meets the
-- line "Screen" of some rule, in which the window `item` runs over an item's rows by year.
CREATE OR REPLACE TEMP TABLE steps AS
WITH
brief AS (
    SELECT *, hash(equipment_type, item_id) AS item_hash, status <> 'written_off' AS held
    FROM trial_rows
),
doubtful AS (
    SELECT item_hash FROM brief
    WINDOW item AS (PARTITION BY item_hash ORDER BY report_year)
    QUALIFY {screens}
),
sightings AS (SELECT * FROM trial_rows WHERE hash(equipment_type, item_id) IN (FROM doubtful)),
yearly AS (
    SELECT equipment_type, item_id, report_year, first(sightings ORDER BY unit_id, status = 'written_off', file_id) AS one
    FROM sightings GROUP BY ALL
),
linked AS (
    SELECT * EXCLUDE (one), lag(one) OVER item AS was, lead(report_year) OVER item AS seen_next
    FROM yearly
    WINDOW item AS (PARTITION BY equipment_type, item_id ORDER BY report_year)
)
-- `replaced` is `History.replaces`: the id has passed to an item commissioned since the old one was held.
SELECT
    *,
    coalesce(
        commissioned_year > coalesce(was.commissioned_year, 0)
            AND commissioned_year > was.report_year - (was.status = 'written_off')::INTEGER,
        false
    ) AS replaced
FROM sightings JOIN linked USING (equipment_type, item_id, report_year);
