"""Reports compared with each other. Each file in sql/rules selects the rows that break a rule."""

from collections.abc import Iterable, Sequence

import pyarrow as pa

from warehouse.connection import Row, Warehouse
from warehouse.intake import Report
from warehouse.statements import statement

_REPORT_SCHEMA = pa.schema(
    [
        ("file_id", pa.int32()),
        ("reading_run_no", pa.int32()),
        ("unit_id", pa.string()),
        ("report_year", pa.int32()),
    ]
)


def disputed(warehouse: Warehouse, rivals: Sequence[Report]) -> set[tuple[str, int]]:
    """The units and years for which `rivals` do not all hold the same rows."""
    if not rivals:
        return set()
    with warehouse.given("rivals", _as_table(rivals)):
        found = warehouse.rows(statement("disputed"))
    return {(row["unit_id"], row["report_year"]) for row in found}


class Trial:
    """The fleet's history as it would be if `reports` were accepted."""

    def __init__(self, warehouse: Warehouse, reports: Iterable[Report]) -> None:
        self._warehouse = warehouse
        with warehouse.given("tried", _as_table(reports)):
            warehouse.execute(statement("trial"))

    def breaches(self, rule: str) -> list[Row]:
        return self._warehouse.rows(statement(f"rules/{rule}"))

    def surplus_rows(self) -> list[Row]:
        """The rows to leave out so that each item has one row a year."""
        return self._warehouse.rows(statement("surplus_rows"))


def _as_table(reports: Iterable[Report]) -> pa.Table:
    return pa.Table.from_pylist([report._asdict() for report in reports], _REPORT_SCHEMA)
