-- Only in the latest reports, which a plan would count twice. Before, one of the two has vanished.
WITH latest AS (
    SELECT
        file_id, file, sheet, "row", unit_id, report_year, equipment_type, item_id,
        commissioned_year, {id_key} AS id_key
    FROM trial_rows WHERE next_year IS NULL AND status <> 'written_off'
)
SELECT latest.*, latest.item_id AS value, other
FROM latest JOIN latest AS other USING (equipment_type, id_key, commissioned_year)
WHERE other.item_id < latest.item_id
