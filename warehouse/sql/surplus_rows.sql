WITH one_per_unit AS (
    -- Where files of one unit disagree about an item, none of its rows is good. A list of
    -- disposals is no such file: it gives way to the unit's report below.
    SELECT * FROM steps JOIN trial_sizes USING (file_id, unit_id, report_year)
    WINDOW unit AS (PARTITION BY equipment_type, item_id, report_year, unit_id, held_items = 0)
    QUALIFY count(DISTINCT ({report_columns})) OVER unit = 1
),
kept AS (
    -- An item in two units is most likely a transfer that the old unit has not struck off.
    SELECT run_no, position FROM one_per_unit
    QUALIFY row_number() OVER (
        PARTITION BY equipment_type, item_id, report_year
        ORDER BY status = 'written_off', unit_id IS NOT DISTINCT FROM was.unit_id, unit_id, file_id
    ) = 1
)
SELECT run_no AS reading_run_no, position AS reading_position
FROM steps ANTI JOIN kept USING (run_no, position)
ORDER BY ALL
