"""A fleet's history, packed small and in parts, from which any year's lives can be rebuilt.

Rebuilding takes several times the memory of the rows, so a large fleet goes a few types at a time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from krplan.arrays import Ints
from krplan.effects import Covariate, Readings
from krplan.history import History
from krplan.lives import Held, Lives, rebuild_lives
from schemas.fleet import Fleet
from tasks.forecasting.effects import readings_of
from tasks.forecasting.encoding import history_missing_from, history_of

PART_ROWS = 100_000


@dataclass(frozen=True)
class Record:
    """Every array but `report_years` has an entry for each row."""

    report_years: Ints
    # Those of a `History`, each in the narrowest type that holds it exactly. In place of `item`,
    # whose numbers change when the fleet gains one, `opens_id` marks the first row of each id.
    columns: dict[str, NDArray[Any]]
    readings: Readings
    # Where the rows are divided changes no result.
    parts: list[slice] = field(compare=False)

    def lives(self, year: int) -> Lives:
        """As known on 31 December of the report year `year`. `row` counts in this record."""
        lives = _joined([self._lives_of(part, year) for part in self.parts])
        return replace(lives, held=self._with_use(lives.held, year))

    def rows_up_to(self, year: int) -> Ints:
        return np.flatnonzero(self.columns["year"] <= year)

    def up_to(self, year: int) -> "Record":
        """The record of `rows_up_to(year)` alone."""
        rows = self.rows_up_to(year)
        bounds = np.searchsorted(rows, [(part.start, part.stop) for part in self.parts])
        return Record(
            self.report_years[self.report_years <= year],
            _taken(self.columns, rows),
            _taken(self.readings, rows),
            [slice(*pair) for pair in bounds.tolist()],
        )

    def _lives_of(self, part: slice, year: int) -> Lives:
        known = self.columns["year"][part] <= year
        rows = part.start + np.flatnonzero(known)
        taken = part if known.all() else rows
        wide = {name: _widened(column[taken]) for name, column in self.columns.items()}
        lives = rebuild_lives(History(item=wide.pop("opens_id").cumsum() - 1, **wide))
        held = replace(lives.held, row=rows[lives.held.row])
        return replace(lives, row=rows[lives.row], held=held)

    def _with_use(self, held: Held, year: int) -> Held:
        """A life that began where no reading marks it is taken to have run at the recent rate."""
        if self.readings.use is None or self.readings.rate is None:
            return held
        life, rate = self.readings.use[held.row], self.readings.rate[held.row]
        last_kr_year = self.columns["last_kr_year"][held.row]
        unmarked = held.start_known & ~held.first & (last_kr_year != held.start_year)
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
    parts, missing = _part_rows(fleet.rows["equipment_type"], years), history_missing_from(fleet)
    packed, opens_item = [], np.empty(len(years), np.bool_)
    for rows in parts:
        history = history_of(replace(fleet, rows=fleet.rows.iloc[rows]), missing[rows])
        opens_item[rows] = history.opens_item()
        own = {name: _narrowed(each) for name, each in vars(history).items() if name != "item"}
        packed.append(own | {"opens_id": np.diff(history.item, prepend=-1) > 0})
    columns = {name: np.concatenate([each.pop(name) for each in packed]) for name in [*packed[0]]}
    return Record(_distinct(years), columns, readings_of(fleet, opens_item), parts)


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
    if column.dtype.kind == "b":
        return column
    if column.dtype.kind == "i":
        return column.astype(np.min_scalar_type(column.max(initial=0)))
    narrow = column.astype(np.float32)
    return narrow if np.array_equal(narrow, column, equal_nan=True) else column


def _widened(column: NDArray[Any]) -> NDArray[Any]:
    return column.astype({"f": np.float64, "b": np.bool_}.get(column.dtype.kind, np.int64))


def _taken(value: Any, rows: Ints) -> Any:
    """`value` with only these rows of each array in it, at any depth."""
    if isinstance(value, np.ndarray):
        return value.take(rows, axis=0)
    if isinstance(value, Mapping):
        return {name: _taken(each, rows) for name, each in value.items()}
    if isinstance(value, Covariate):
        return value._replace(values=value.values[rows])
    if isinstance(value, Readings):
        columns = {each.name: getattr(value, each.name) for each in fields(value)}
        return Readings(**_taken(columns, rows))
    return value


def _joined(tables: Sequence[Any]) -> Any:
    """Tables of one kind, end to end. The years that they describe are the same in all."""
    first = tables[0]
    if not is_dataclass(first):
        return np.concatenate(tables)
    names = [each.name for each in fields(first) if each.name not in ("year", "report_years")]
    return replace(
        tables[0], **{name: _joined([getattr(each, name) for each in tables]) for name in names}
    )
