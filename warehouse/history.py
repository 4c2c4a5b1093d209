"""Reports compared with each other. Each file in sql/rules selects the rows that break a rule."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import pyarrow as pa

from warehouse.connection import Row, Warehouse
from warehouse.intake import Report
from warehouse.statements import SQL_FOLDER, statement

_REPORT_SCHEMA = pa.schema(
    [
        ("file_id", pa.int32()),
        ("reading_run_no", pa.int32()),
        ("unit_id", pa.string()),
        ("report_year", pa.int32()),
    ]
)


@cache
def rule_queries() -> dict[str, str]:
    """By the rule's name."""
    names = sorted(file.name.removesuffix(".sql") for file in (SQL_FOLDER / "rules").iterdir())
    return {name: statement(f"rules/{name}") for name in names}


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
        screens = re.findall(r"^-- Screen: (.*)", "\n".join(rule_queries().values()), re.MULTILINE)
        screened = " OR ".join(f"({each})" for each in dict.fromkeys(screens))
        with warehouse.given("tried", _as_table(reports)):
            warehouse.execute(statement("trial").replace("{screens}", screened))

    def breaches(self, rule: str, settings: Mapping[str, object]) -> list[Row]:
        """A query's parameters, such as `$size_jump`, are taken from `settings`."""
        query = rule_queries()[rule]
        named = {name: settings[name] for name in re.findall(r"\$(\w+)", query)}
        return self._warehouse.rows(query, **named)

    def metered_rows(self) -> pa.Table:
        """The rows with a meter reading, one to an item and year, sorted as a fleet's are."""
        return self._warehouse.batches(statement("metered_rows")).read_all()

    def surplus_rows(self) -> list[Row]:
        """The rows to leave out so that each item has one row a year."""
        return self._warehouse.rows(statement("surplus_rows"))


def _as_table(reports: Iterable[Report]) -> pa.Table:
    return pa.Table.from_pylist([report._asdict() for report in reports], _REPORT_SCHEMA)
