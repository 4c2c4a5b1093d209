WITH
items AS NOT MATERIALIZED (SELECT *, {id_key} AS id_key FROM parsed_rows),
one AS (FROM items WHERE run_no = $one_run AND file_id = $one),
other AS (FROM items WHERE run_no = $other_run AND file_id = $other)
SELECT 1 FROM one JOIN other USING (id_key, equipment_type)
WHERE one.item_id = other.item_id OR one.commissioned_year = other.commissioned_year
LIMIT 1
