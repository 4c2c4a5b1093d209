-- The items that the gate run {then} accepted up to {year}, where the run {now} calls them otherwise.
-- `present_readings` has each file's reading as of {now}, and `read_anew` the rows of files that have none.
WITH
seen AS (
    SELECT *, count(*) OVER (PARTITION BY equipment_type) AS of_type FROM (
        SELECT
            file_id, coalesce(sheet, '') AS sheet, "row", report_year, unit_id, commissioned_year,
            equipment_type, item_id
        FROM accepted_rows_at({then}) WHERE report_year BETWEEN {since} AND {year}
        QUALIFY report_year = max(report_year) OVER (PARTITION BY equipment_type, item_id)
    )
),
same_rows AS (
    SELECT file_id, coalesce(sheet, '') AS sheet, "row", report_year, equipment_type, item_id
    FROM (FROM parsed_rows SEMI JOIN present_readings USING (file_id, run_no) UNION ALL BY NAME FROM read_anew)
    WHERE report_year BETWEEN {since} AND {year}
),
named AS (
    SELECT
        report_year, unit_id, commissioned_year, of_type,
        seen.equipment_type AS stored_type, seen.item_id AS stored_id,
        coalesce(same_rows.equipment_type, seen.equipment_type) AS equipment_type,
        coalesce(same_rows.item_id, seen.item_id) AS item_id
    FROM seen LEFT JOIN same_rows USING (file_id, sheet, "row", report_year)
),
accepted AS (
    SELECT report_year, unit_id, commissioned_year, equipment_type, item_id
    FROM accepted_rows_at({now}) WHERE report_year BETWEEN {since} AND {year}
),
-- A corrected report may have mended the type or the id's zeros. Then one name is lost and one is
-- new, and the two have the same unit, year of commissioning and bare id.
unpaired AS (
    SELECT *, true AS is_lost FROM named ANTI JOIN accepted USING (report_year, equipment_type, item_id)
    UNION ALL BY NAME
    SELECT *, false AS is_lost FROM accepted ANTI JOIN named USING (equipment_type, item_id)
),
mended AS (
    SELECT
        max(stored_type) AS stored_type, max(stored_id) AS stored_id,
        max(equipment_type) FILTER (NOT is_lost) AS mended_type,
        max(item_id) FILTER (NOT is_lost) AS mended_id
    FROM unpaired GROUP BY report_year, unit_id, commissioned_year, {id_key}
    HAVING count(*) = 2 AND count_if(is_lost) = 1
),
resolved AS (
    SELECT
        stored_type AS equipment_type, stored_id AS item_id, of_type,
        coalesce(mended_type, equipment_type) AS present_type,
        coalesce(mended_id, item_id) AS present_id
    FROM named LEFT JOIN mended USING (stored_type, stored_id)
)
FROM resolved WHERE present_type <> equipment_type OR present_id <> item_id
ORDER BY equipment_type, item_id
