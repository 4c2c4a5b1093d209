-- Every connection has krplan's own views and macros as temporary ones.
WITH definitions AS (
    SELECT database_name, schema_name, view_name AS name, sql[position(' VIEW ' IN sql):] AS text
    FROM duckdb_views() WHERE NOT internal
    UNION ALL
    SELECT database_name, schema_name, function_name, parameters::VARCHAR || macro_definition
    FROM duckdb_functions() WHERE NOT internal
),
own AS (SELECT name, text FROM definitions WHERE database_name = 'temp'),
stored AS (
    SELECT name, text FROM definitions
    WHERE database_name = current_database() AND schema_name = 'main' AND name IN (SELECT name FROM own)
)
SELECT DISTINCT name FROM ((FROM own EXCEPT FROM stored) UNION (FROM stored EXCEPT FROM own))
ORDER BY name
