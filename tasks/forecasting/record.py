"""A fleet's history, packed small and in parts, from which any year's lives can be rebuilt.

Rebuilding takes several times the memory of the rows, so a large fleet goes a few types at a time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from krplan.arrays import Floats, Ints
from krplan.effects import Readings
from krplan.history import History
from krplan.lives import Held, Lives, rebuild_lives
from krplan.meters import Use
from schemas.fleet import Fleet
from tasks.forecasting.effects import readings_of
from tasks.forecasting.encoding import history_missing_from, history_of

PART_ROWS = 100_000


@dataclass(frozen=True)
class _Part:
    """The columns of a `History`, each in the narrowest type that holds it exactly."""

    first_row: int
    columns: dict[str, NDArray[Any]]

    def lives(self, year: int) -> Lives:
        known = np.flatnonzero(self.columns["year"] <= year)
        wide = {name: _widened(column[known]) for name, column in self.columns.items()}
        lives = rebuild_lives(History(**wide))
        rows = self.first_row + known
        held = replace(lives.held, row=rows[lives.held.row])
        return replace(lives, row=rows[lives.row], held=held)


@dataclass(frozen=True)
class Record:
    report_years: Ints
    parts: list[_Part]
    readings: Readings
    # Both by row, and only with meters.
    use: Use | None = None
    last_kr_year: Floats | None = None

    def lives(self, year: int) -> Lives:
        """As known on 31 December of the report year `year`. `row` counts in `Fleet.rows`."""
        lives = _joined([part.lives(year) for part in self.parts])
        return replace(lives, held=self._with_use(lives.held, year))

    def _with_use(self, held: Held, year: int) -> Held:
        """A life that began where no reading marks it is taken to have run at the recent rate."""
        if self.use is None or self.last_kr_year is None:
            return held
        life, rate = self.use.life[held.row], self.use.rate[held.row]
        unmarked = held.start_known & ~held.first & (self.last_kr_year[held.row] != held.start_year)
        estimate = rate * (year + 0.5 - held.start_year)
        life = np.where(unmarked | np.isnan(life), estimate, life)
        return replace(held, life_use=life, use_rate=rate)

    @cached_property
    def latest_lives(self) -> Lives:
        """Kept, since the back-test and the fit both need them."""
        return self.lives(int(self.report_years[-1]))

    def __getstate__(self) -> dict[str, object]:
        """A batch that goes to another process travels without those."""
        return {name: each for name, each in vars(self).items() if name != "latest_lives"}


def record_of(fleet: Fleet) -> Record:
    years = fleet.rows["report_year"].to_numpy()
    parts, missing = [], history_missing_from(fleet)
    opens_item = np.empty(len(years), np.bool_)
    for rows in _part_rows(fleet.rows["equipment_type"], years):
        history = history_of(replace(fleet, rows=fleet.rows.iloc[rows]), missing[rows])
        columns, opens_item[rows] = vars(history), history.opens_item()
        parts.append(_Part(rows.start, {name: _narrowed(each) for name, each in columns.items()}))
    kr_year = fleet.rows["last_kr_year"].to_numpy(float, na_value=np.nan) if fleet.use else None
    return Record(_distinct(years), parts, readings_of(fleet, opens_item), fleet.use, kr_year)


def _part_rows(kinds: pd.Series, years: Ints) -> list[slice]:
    """Whole types. Each part has every report year, or it could not tell who was missing in one."""
    every = len(_distinct(years))
    starts = [0]
    for row in np.flatnonzero(np.diff(kinds.cat.codes)).tolist():
        part = years[starts[-1] : row + 1]
        if len(part) >= PART_ROWS and len(_distinct(part)) == every:
            starts.append(row + 1)
    if len(_distinct(years[starts[-1] :])) < every:
        starts.pop()
    return list(map(slice, starts, [*starts[1:], len(years)]))


def _distinct(years: Ints) -> Ints:
    return np.flatnonzero(np.bincount(years))


def _narrowed(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype.kind == "i":
        return column.astype(np.min_scalar_type(column.max(initial=0)))
    narrow = column.astype(np.float32)
    return narrow if np.array_equal(narrow, column, equal_nan=True) else column


def _widened(column: NDArray[Any]) -> NDArray[Any]:
    return column.astype(np.float64 if column.dtype.kind == "f" else np.int64, copy=False)


def _joined(tables: Sequence[Any]) -> Any:
    """Tables of one kind, end to end. The years that they describe are the same in all."""
    first = tables[0]
    if not is_dataclass(first):
        return np.concatenate(tables)
    names = [each.name for each in fields(first) if each.name not in ("year", "report_years")]
    return replace(
        tables[0], **{name: _joined([getattr(each, name) for each in tables]) for name in names}
    )
