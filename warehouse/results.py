"""Reading back what a run stored, and comparing it with what it should be."""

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


def of_variant(warehouse: Warehouse, table: str, run_no: int, variant: str) -> "pa.Table":
    """A run's rows of one variant."""
    import pyarrow as pa

    with warehouse.given("wanted", pa.table({"variant": [variant]})):
        return warehouse.batches(f"""
            FROM {identifier(table)} SEMI JOIN wanted USING (variant)
            WHERE run_no = {run_no} ORDER BY position
        """).read_all()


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
