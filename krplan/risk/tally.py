"""A fleet's yearly KRs and items at risk, as its reports tell them in one year."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.lives import Lives, Outcome
from krplan.risk.grouping import covering, cross_table

# In recent counts, older years would get next to no weight.
YEARS_KEPT = 15


class ReportedYears(NamedTuple):
    """Every year since the first report that could show KRs.

    `krs` and `at_risk` are by [year, type], as in `Tally`. `visible` is of the whole fleet.
    """

    years: Ints
    krs: Floats
    at_risk: Floats
    visible: Floats


@dataclass(frozen=True)
class Tally:
    """By [year, type], for the `YEARS_KEPT` years up to `year`.

    `at_risk` counts the items in service whose KR in that year the reports would show, and
    `krs` the lives that ended, recalled ones included. `listed` counts the items of that year's
    reports, and `visible` is the share of them that could have shown a KR.
    `serving` is by type: the items now in service. `among[i, j]` is the fleet's KRs in year j,
    of the items that had been reported by year i.
    """

    year: int
    krs: Floats
    at_risk: Floats
    listed: Floats
    visible: Floats
    serving: Floats
    among: Floats
    history: ReportedYears | None = None

    def place(self, year: Any) -> Any:
        """The row of `year`, or of each; negative if it is not kept."""
        return year - self.year + YEARS_KEPT - 1


def tally_lives(lives: Lives, types: int) -> Tally:
    """Count the ended lives and the items at risk by calendar year."""
    years = np.arange(min(lives.year + 1 - YEARS_KEPT, lives.report_years[0]), lives.year + 1)
    service, held, shape = lives.service, lives.held, (types, len(years))

    def place(year: Floats | Ints) -> Ints:
        since = np.nan_to_num(year - years[0], nan=len(years))
        return np.clip(since, 0, len(years)).astype(np.int64)

    def items(kind: Ints, first: Floats | Ints, last: Floats | Ints) -> Floats:
        begins = place(first)
        return covering(kind, begins, np.maximum(place(last + 1), begins), shape).T

    told_until = service.last_year.copy()
    told_until[(service.last_year == lives.year) & np.isnan(service.gone_year)] -= held.silent_years
    # The first report to lack an item may only be a unit's that has yet to come.
    missed = np.isnan(service.gone_year) & (service.last_year < lives.year)
    owed = items(service.type, service.first_year, np.where(missed, lives.year, service.last_year))

    dated = np.bincount(lives.type[lives.end_year <= lives.known_from], minlength=types) > 0
    recalls = dated[service.type] & ~np.isnan(service.watched_from)
    told_from = np.where(recalls, service.commissioned_year, service.watched_from + 1)
    follows = np.append(lives.row[1:] == lives.row[:-1], False)
    in_queue = ~follows & (lives.outcome <= Outcome.RECALLED)
    in_service_until = told_until.astype(np.float64)
    in_service_until[service.waiting] = np.fmax(
        lives.end_year[in_queue], service.first_year[service.waiting] - 1
    )
    waited = np.flatnonzero(follows & (np.roll(lives.start_year, -1) > lives.end_year))
    at_risk = items(service.type, told_from, in_service_until)
    at_risk -= items(lives.type[waited], lives.end_year[waited] + 1, lives.start_year[waited + 1])
    at_risk = np.maximum(at_risk, 0)

    ended = np.flatnonzero(lives.end_year >= years[0])
    year = place(lives.end_year[ended])
    krs = cross_table(year, lives.type[ended], shape[::-1])
    among = cross_table(place(lives.known_from[ended]), year, (len(years), len(years)))
    listed = items(service.type, service.first_year, service.last_year)
    telling = items(service.type, service.watched_from, told_until)
    visible = telling.sum(axis=1) / np.maximum(owed.sum(axis=1), 1)
    watched, last = (visible > 0) & at_risk.any(axis=1), slice(-YEARS_KEPT, None)
    history = years, krs * (at_risk > 0), at_risk, visible
    return Tally(
        year=lives.year,
        krs=krs[last],
        at_risk=at_risk[last],
        listed=listed[last],
        visible=(telling / np.maximum(owed, 1))[last],
        serving=np.bincount(held.type[~held.waiting], minlength=types).astype(np.float64),
        among=among.cumsum(axis=0)[last, last],
        history=ReportedYears._make(column[watched] for column in history),
    )
