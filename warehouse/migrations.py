"""Format versions. Script N in sql/migrations takes a warehouse from version N − 1 to N.

A released script never changes. A new one may add tables and columns, but must leave stored
values alone: the audit trail holds their digests.
"""

import re
from functools import cache

import duckdb
from duckdb import DuckDBPyConnection

from warehouse.statements import SQL_FOLDER, statement


def scripts() -> list[str]:
    found = sorted((SQL_FOLDER / "migrations").iterdir(), key=lambda script: script.name)
    return [script.read_text(encoding="utf-8") for script in found]


def own_tables() -> set[str]:
    return set(re.findall(r"CREATE TABLE (\w+)", "\n".join(scripts())))


@cache
def columns_at(version: int) -> dict[str, list[str]]:
    """By table, as that format had them."""
    with duckdb.connect() as connection:
        connection.execute(";".join(scripts()[:version]))
        found = connection.execute("""
            SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
            WHERE NOT internal GROUP BY ALL
        """)
        return dict(found.fetchall())


def format_version(connection: DuckDBPyConnection) -> int:
    """0 for a database that krplan did not make."""
    tables = connection.execute("SELECT table_name FROM duckdb_tables()").fetchall()
    if ("format_versions",) not in tables:
        return 0
    [(version,)] = connection.execute("SELECT max(version) FROM format_versions").fetchall()
    return version or 0


def migrate(connection: DuckDBPyConnection) -> None:
    """Apply all the scripts that the warehouse lacks, or none of them."""
    done = format_version(connection)
    connection.begin()
    for version, script in enumerate(scripts()[done:], start=done + 1):
        connection.execute(script)
        connection.execute(f"INSERT INTO format_versions VALUES ({version})")
    connection.execute(statement("views"))
    connection.commit()
