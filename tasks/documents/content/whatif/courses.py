"""How each scenario's proposed variant runs over the years."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from schemas.table import records
from schemas.whatif import BASE, Comparison, Scenario
from tasks.texts.wording import Wording

Row = dict[str, Any]


@dataclass(frozen=True)
class Course:
    """`totals` is its row of whatif.csv. `types` counts what waits, by type and year."""

    name: str
    scenario: Scenario
    totals: Row
    years: dict[int, Row]
    types: pd.DataFrame

    @property
    def first_year(self) -> int:
        return min(self.years)

    @property
    def last_year(self) -> int:
        return max(self.years)

    def at(self, year: int, name: str) -> Any:
        return self.years.get(year, {}).get(name)

    def until(self, last: int, name: str) -> int:
        return sum(row[name] for year, row in self.years.items() if year <= last)

    def waiting_by_type(self, year: int) -> pd.Series:
        return self.types[self.types["year"] == year].set_index("equipment_type")["waiting"]


def courses_of(comparison: Comparison, words: Wording) -> list[Course]:
    totals = {row["scenario"]: row for row in records(comparison.table) if row["proposed"]}
    years, types = records(comparison.years), comparison.types
    return [
        Course(
            words("whatif.current") if each.name == BASE else each.name,
            each,
            totals[each.name],
            {row["year"]: row for row in years if row["scenario"] == each.name},
            types[types["scenario"] == each.name],
        )
        for each in comparison.scenarios
    ]
