"""Reports compared with each other. Each file in sql/rules selects the rows that break a rule."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import pyarrow as pa

from warehouse.connection import Row, Warehouse
from warehouse.intake import Report, as_table
from warehouse.statements import SQL_FOLDER, statement


@cache
def rule_queries() -> dict[str, str]:
    """By the rule's name."""
    names = sorted(file.name.removesuffix(".sql") for file in (SQL_FOLDER / "rules").iterdir())
    return {name: statement(f"rules/{name}") for name in names}


def disputed(warehouse: Warehouse, tied: Sequence[Report]) -> set[tuple[str, int]]:
    """The units and years for which `tied` do not all hold the same rows."""
    if not tied:
        return set()
    with warehouse.given("tied", as_table(tied)):
        found = warehouse.rows(statement("disputed"))
    return {(row["unit_id"], row["report_year"]) for row in found}


class Trial:
    """The fleet's history as it would be if `reports` were accepted."""

    def __init__(self, warehouse: Warehouse, reports: Iterable[Report]) -> None:
        self._warehouse = warehouse
        screens = re.findall(
            r"(?m)^-- Screen: (.*)", "\n".join([*rule_queries().values(), statement("twins")])
        )
        screened = " OR ".join(f"({each})" for each in dict.fromkeys(screens))
        with warehouse.given("tried", as_table(reports)):
            warehouse.execute(statement("trial").replace("{screens}", screened))

    def breaches(self, rule: str, settings: Mapping[str, object]) -> list[Row]:
        """A query's parameters, such as `$size_jump`, are taken from `settings`."""
        query = rule_queries()[rule]
        named = {name: settings[name] for name in re.findall(r"\$(\w+)", query)}
        return self._warehouse.rows(query, **named)

    def vanished_and_new(self) -> list[Row]:
        return self._warehouse.rows(statement("twins"))

    def last_years_of_types(self) -> dict[str, int]:
        """The latest report in which each type has an item that is not written off."""
        found = self._warehouse.rows("""
            SELECT equipment_type, max(report_year) AS year
            FROM trial_rows WHERE status <> 'written_off' GROUP BY ALL
        """)
        return {row["equipment_type"]: row["year"] for row in found}

    def metered_rows(self) -> pa.Table:
        """The rows with a meter reading, one to an item and year, sorted as a fleet's are."""
        return self._warehouse.batches(statement("metered_rows")).read_all()

    def surplus_rows(self) -> list[Row]:
        """The rows to leave out so that each item has one row a year."""
        return self._warehouse.rows(statement("surplus_rows"))
