"""What the reports say of an item besides its KRs, and what of it was known before a given year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from krplan.arrays import Bools, Floats, Ints, numbered_repeats
from krplan.history import History
from krplan.lives import Lives

# A large fleet is thinned to about this many years at risk, unless too few KRs would be left.
ENOUGH_YEARS = 60_000
ENOUGH_EVENTS = 4_000
_YEARS = 10_000


class Covariate(NamedTuple):
    """Numbers, or with `levels` each entry's place among them. A blank is NaN."""

    values: Floats
    levels: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Readings:
    """By entry of a `History`, with NaN for a blank. A column that no report has is None.

    `use` is the use since the life began, and `rate` the recent use a year. `usage_factor` is G.
    No entry may rest on a later report.
    """

    opens_item: Bools
    year: Ints
    kr_count: Floats
    grade: Floats | None = None
    use: Floats | None = None
    rate: Floats | None = None
    usage_factor: Floats | None = None
    covariates: Mapping[str, Covariate] = field(default_factory=dict)

    @classmethod
    def of(cls, history: History, **columns: Any) -> "Readings":
        """The readings of these entries, given the optional columns by name."""
        return cls(history.opens_item(), history.year, history.kr_count, **columns)

    def item(self, entry: Ints) -> Ints:
        """A number that the entries of one item share."""
        return self._key[entry] // _YEARS

    def entry_before(self, row: Ints, year: Ints) -> Ints:
        """The last entry before `year` of each `row`'s item, which must have one."""
        return np.searchsorted(self._key, self._key[row] - self.year[row] + year) - 1

    def latest(self, column: Floats, entry: Ints, since: Floats | int = 0) -> tuple[Floats, Ints]:
        """The item's last value up to `entry`, and its year. NaN if it has none from `since` on."""
        found = entry.copy()
        blank = np.flatnonzero(np.isnan(column[found]))
        while len(blank := blank[~self.opens_item[found[blank]]]):
            found[blank] -= 1
            blank = blank[np.isnan(column[found[blank]])]
        year = self.year[found]
        return np.where(year >= since, column[found], np.nan), year

    @cached_property
    def _key(self) -> Ints:
        return np.cumsum(self.opens_item) * _YEARS + self.year


class ItemYears(NamedTuple):
    """Items in years of their lives. `entry` is the last one that may be used for that year."""

    type: Ints
    year: Ints
    entry: Ints
    first: Bools
    start_year: Floats
    factor: Floats

    @property
    def age(self) -> Floats:
        """At mid-year."""
        return self.year - self.start_year

    def take(self, rows: Bools | Ints) -> "ItemYears":
        return ItemYears._make(column[rows] for column in self)


def years_at_risk(lives: Lives, readings: Readings) -> tuple[ItemYears, Bools]:
    """Each whole year that a life was watched after a report, and whether it ended in that year.

    They are sorted by type and year, and only those of a type and year with an end are kept.
    """
    ended = lives.watched & ~np.isnan(lives.end_year) & ~np.isnan(lives.upper)
    first = np.maximum(lives.start_year + np.ceil(lives.entry), lives.known_from + 1)
    first = np.maximum(first, lives.start_year + 1)
    last = np.where(ended, lives.end_year, lives.start_year + np.floor(lives.time))
    life = np.flatnonzero(last >= first)
    years = (last - first + 1)[life].astype(np.int64)
    stride = max(min(years.sum() / ENOUGH_YEARS, ended[life].sum() / ENOUGH_EVENTS), 1)
    if stride > 1:
        # The golden ratio's multiples keep no step with any pattern in the items' order.
        kept = (np.arange(len(life)) * (np.sqrt(5) - 1) / 2) % 1 < 1 / stride
        life, years = life[kept], years[kept]
    index, year = numbered_repeats(years)
    life = life[index]
    year += first[life].astype(np.int64)
    event = ended[life] & (year == last[life])

    stratum = lives.type[life] * (lives.year + 1 - year.min(initial=lives.year)) + year
    rows = np.flatnonzero(np.bincount(stratum, event)[stratum])
    rows = rows[np.argsort(stratum[rows], kind="stable")]
    life, year = life[rows], year[rows]
    entry = readings.entry_before(lives.row[life], year)
    of_life = (lives.first[life], lives.start_year[life], lives.factor[life])
    return ItemYears(lives.type[life], year, entry, *of_life), event[rows]


def coming_year(lives: Lives, ahead: int) -> ItemYears:
    """The held items, `ahead` years after the latest reports."""
    held = lives.held
    year = np.full(len(held), lives.year + ahead)
    start_year = held.start_year.astype(np.float64)
    return ItemYears(held.type, year, held.row, held.first, start_year, held.factor)
