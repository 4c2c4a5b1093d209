"""Reading back what a run stored, and comparing it with what it should be."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from warehouse.connection import Row, Warehouse
from warehouse.statements import identifier

if TYPE_CHECKING:
    import pyarrow as pa

# Processors and library builds differ in the last digits of a fit.
_FLOAT_TOLERANCE = 1e-7


def stored(warehouse: Warehouse, table: str, run_no: int, /, **equal_to: object) -> list[Row]:
    """A run's rows of a table. Keywords select by column, unless their value is None."""
    wanted = {column: value for column, value in equal_to.items() if value is not None}
    conditions = "".join(f" AND {identifier(column)} = ${column}" for column in wanted)
    return warehouse.rows(
        f"SELECT * EXCLUDE (run_no, position) FROM {identifier(table)} "
        f"WHERE run_no = {run_no}{conditions} ORDER BY position",
        **wanted,
    )


def need(
    warehouse: Warehouse, run_no: int, variant: str, strategy: str, unless_held_in: Sequence[int]
) -> "pa.Table":
    """A variant's rows with their lives' starts, but for the items that those other plans held."""
    import pyarrow as pa

    others = ", ".join(map(str, [0, *unless_held_in]))
    with warehouse.given("wanted", pa.table({"variant": [variant], "strategy": [strategy]})):
        return warehouse.batches(f"""
            SELECT proposal.*, life_start_year
            FROM proposal JOIN items USING (run_no, equipment_type, item_id)
            SEMI JOIN wanted USING (variant, strategy)
            ANTI JOIN (FROM items WHERE run_no IN ({others})) USING (equipment_type, item_id)
            WHERE run_no = {run_no} ORDER BY proposal.position
        """).read_all()


def held_items(warehouse: Warehouse, run_no: int) -> list[Row]:
    """The type and id of each item that a plan held."""
    query = f"SELECT DISTINCT equipment_type, item_id FROM items WHERE run_no = {run_no}"
    return warehouse.rows(query)


def moved_items(warehouse: Warehouse, old_run_no: int, new_run_no: int) -> dict[str, int]:
    """By strategy: how many of the items in both plans have another due year."""
    found = warehouse.rows(f"""
        SELECT strategy, count(*) AS items
        FROM items AS was JOIN items AS now USING (strategy, equipment_type, item_id)
        WHERE was.run_no = {old_run_no} AND now.run_no = {new_run_no}
            AND was.due_year IS DISTINCT FROM now.due_year
        GROUP BY ALL ORDER BY ALL
    """)
    return {row["strategy"]: row["items"] for row in found}


def differences(
    warehouse: Warehouse, table: str, run_no: int, expected: "pa.Table", *, exact: bool, most: int
) -> list[tuple[Row | None, Row | None]]:
    """The first places at which a run's rows are not `expected`, in the columns of `expected`.

    Each is the stored row and the expected one, with None where that side has no row.
    """
    import pyarrow as pa

    def unequal(field: pa.Field) -> str:
        ours, theirs = (f"{side}.{identifier(field.name)}" for side in ("ours", "theirs"))
        if exact or not pa.types.is_floating(field.type):
            return f"{ours} IS DISTINCT FROM {theirs}"
        close = f"abs({ours} - {theirs}) <= {_FLOAT_TOLERANCE} * greatest(abs({theirs}), 1)"
        return f"({ours} IS DISTINCT FROM {theirs} AND NOT coalesce({close}, false))"

    tests = ["ours.position IS DISTINCT FROM theirs.position", *map(unequal, expected.schema)]
    with warehouse.given("theirs", expected.append_column("position", pa.arange(0, len(expected)))):
        found = warehouse.rows(f"""
            SELECT
                if(ours.run_no IS NULL, NULL, ours) AS stored_row,
                if(theirs.position IS NULL, NULL, theirs) AS expected_row
            FROM (SELECT * FROM {identifier(table)} WHERE run_no = {run_no}) AS ours
            FULL JOIN theirs ON ours.position = theirs.position
            WHERE {" OR ".join(tests)}
            ORDER BY coalesce(ours.position, theirs.position) LIMIT {most}
        """)
    return [(row["stored_row"], row["expected_row"]) for row in found]
