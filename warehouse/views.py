"""The views and macros in the file, which analysts read, held against krplan's own copy."""

from warehouse.connection import Warehouse
from warehouse.statements import identifier, statement


def altered(warehouse: Warehouse) -> list[str]:
    """The names of those that are missing from the file, or say something else there."""
    return [row["name"] for row in warehouse.rows(statement("altered_views"))]


def masks(warehouse: Warehouse) -> list[str]:
    """The macros in the file that take the place of one of DuckDB's functions, for krplan too."""
    found = warehouse.rows("""
        SELECT lower(function_name) AS name FROM duckdb_functions() WHERE schema_name = 'main'
        GROUP BY ALL
        HAVING list_has_all(list(database_name), ['system', system.current_database()])
        ORDER BY ALL
    """)
    return [row["name"] for row in found]


def restore(warehouse: Warehouse) -> None:
    """They hold no data, so no record changes."""
    for name in masks(warehouse):
        warehouse.execute(f"DROP MACRO {identifier(name)}")
    warehouse.execute(statement("views"))
