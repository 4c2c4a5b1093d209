-- The need of the plan {run_no} under present names, without the items that the plans {later} have
-- dealt with. `present_names` has the names that have changed, for each of these plans.
WITH
planned AS (
    SELECT
        position, run_no, unit_id, equipment_type, item_id, basis, due_year, year, cost
    FROM proposal SEMI JOIN wanted USING (variant) WHERE run_no = {run_no} AND work <> 'replace'
    UNION ALL BY NAME
    -- An item that was to be replaced still needs its KR or its replacement, until it is gone.
    SELECT position, run_no, equipment_type, item_id, 'excluded' AS basis, due_year
    FROM proposal SEMI JOIN wanted USING (variant) WHERE run_no = {run_no} AND work = 'replace'
    UNION ALL BY NAME
    -- An exclusion only suspends an item's place in the need.
    SELECT
        position, run_no, equipment_type, item_id, 'excluded' AS basis,
        coalesce(free_due_year, free_year) AS due_year
    FROM decision_outcomes
    WHERE run_no = {run_no} AND variant = 'required' AND action = 'exclude'
        AND coalesce(free_due_year, free_year) IS NOT NULL
),
held AS NOT MATERIALIZED (
    SELECT
        run_no, unit_id, equipment_type, item_id, life_start_year, state, retirement_year,
        coalesce(present_type, equipment_type) AS present_type,
        coalesce(present_id, item_id) AS present_id
    FROM items SEMI JOIN wanted USING (strategy)
    LEFT JOIN present_names USING (run_no, equipment_type, item_id)
)
SELECT
    present_type AS equipment_type, present_id AS item_id, own.unit_id, life_start_year, basis,
    due_year, year, cost
FROM planned JOIN (FROM held WHERE run_no = {run_no}) AS own USING (equipment_type, item_id)
-- A year of obsolescence or of retirement may yet be put off, so it settles nothing.
ANTI JOIN (
    FROM held JOIN (SELECT run_no, max(year) AS last_year FROM totals GROUP BY ALL) USING (run_no)
    WHERE run_no IN ({later}) AND state <> 'obsolete' AND coalesce(retirement_year > last_year, true)
) USING (present_type, present_id)
ORDER BY basis IS NOT DISTINCT FROM 'excluded', position
