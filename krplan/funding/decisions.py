"""Plans around the planner's decisions: those take their places first, and the rest is solved."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from krplan.arrays import Ints
from krplan.funding.crowding import staggered
from krplan.funding.need import Need, Pool
from krplan.funding.planner import Planner, Solution
from krplan.funding.schedule import Budgets, Schedule


@dataclass(frozen=True)
class Fix:
    """Item number `item` of need number `row` starts in `year`, or after the period."""

    row: int
    item: int
    year: int


@dataclass(frozen=True)
class Decided:
    solution: Solution
    met: tuple[Fix, ...]
    # The limit that each would break. Its item is planned like any other.
    unmet: dict[Fix, str]


class DecidedPlanner:
    """A `Planner` that honours `fixes`, and starts work up to `early_years` before it is due."""

    def __init__(
        self,
        needs: Sequence[Need],
        fixes: Sequence[Fix] = (),
        early_years: int = 0,
        seconds: float = 60,
    ) -> None:
        self._needs = Pool(needs)
        self._fixes = fixes
        self._early_years = early_years
        self._seconds = seconds
        self._rests: dict[tuple[tuple[Fix, ...], int], _Rest] = {}

    def required(self) -> Decided:
        rest, unmet = self._rest(None, self._early_years)
        return Decided(rest.whole(rest.planner.required), rest.fixes, unmet)

    def minimum(self, allowed: Sequence[int]) -> Decided:
        """It spends as late as it can, and so starts nothing early of its own accord."""
        rest, unmet = self._rest(None, 0)
        left = [most - waiting for most, waiting in zip(allowed, rest.waiting(), strict=True)]
        return Decided(rest.whole(rest.planner.minimum(left)), rest.fixes, unmet)

    def within(self, budgets: Budgets, *, estimate: bool = False) -> Decided:
        rest, unmet = self._rest(budgets, self._early_years)
        left = [money - spent for money, spent in zip(budgets, rest.costs, strict=True)]
        return Decided(rest.whole(rest.planner.within(left, estimate=estimate)), rest.fixes, unmet)

    def _rest(self, budgets: Budgets | None, early_years: int) -> tuple["_Rest", dict[Fix, str]]:
        unmet = _unmet(self._needs, self._fixes, budgets)
        key = tuple(fix for fix in self._fixes if fix not in unmet), early_years
        if key not in self._rests:
            self._rests[key] = _Rest(self._needs, *key, self._seconds)
        return self._rests[key], unmet


class _Rest:
    """What is left to plan once `fixes` are booked."""

    def __init__(
        self, needs: Pool, fixes: tuple[Fix, ...], early_years: int, seconds: float
    ) -> None:
        self.fixes = fixes
        self._needs = needs
        # Each item's fixed start, or -1.
        self._fixed = [np.full(len(need), -1) for need in needs]
        for fix in fixes:
            self._fixed[fix.row][fix.item] = fix.year
        fixed = np.concatenate(self._fixed)
        self._booked = np.where(fixed < 0, needs.years, fixed)
        self.costs = needs.costs(needs.counts(self._booked))
        free = [_free_part(*pair, early_years) for pair in zip(needs, self._fixed, strict=True)]
        self.planner = Planner([need for need, _ in free], seconds)
        # The planner's items, by their numbers among all.
        numbers = zip(needs.split(np.arange(len(fixed))), free, strict=True)
        self._free = np.concatenate([own[items] for own, (_, items) in numbers])

    def waiting(self) -> list[Ints]:
        """By type and year, the fixed items that are due and have not started."""
        pairs = zip(self._needs, self._fixed, strict=True)
        return [need.waiting(fixed) for need, fixed in pairs]

    def whole(self, solution: Solution) -> Solution:
        starts = self._booked.copy()
        starts[self._free] = solution.schedule.all_starts
        return replace(solution, schedule=Schedule.of(self._needs, starts))


def _free_part(need: Need, fixed: Ints, early_years: int) -> tuple[Need, Ints]:
    """The need of the items that are not fixed, and which items those are."""
    items = np.flatnonzero(fixed < 0)
    if len(items) < len(need):
        booked = np.column_stack([need.platoon, fixed])[(fixed >= 0) & (fixed < need.years)]
        need = replace(need.only(items), booked=booked)
    if early_years:
        need = replace(need, due=staggered(need, early_years))
        order = np.argsort(need.due, kind="stable")
        need, items = need.only(order), items[order]
    return need, items


def _unmet(needs: Sequence[Need], fixes: Sequence[Fix], budgets: Budgets | None) -> dict[Fix, str]:
    """The fixes that would break a limit, given those before them that are met."""
    unmet = {}
    # By type and year; by type, platoon and year; and by year.
    started: Counter[tuple[int, int]] = Counter()
    in_kr: Counter[tuple[int, int, int]] = Counter()
    spent: Counter[int] = Counter()
    for fix in fixes:
        need, year = needs[fix.row], fix.year
        if year == need.years:
            continue
        held = range(year, min(year + need.span, need.years))
        places = [(fix.row, int(need.platoon[fix.item]), each) for each in held]
        if not need.current[year]:
            unmet[fix] = "obsolete"
        elif not len(need.capacity):
            unmet[fix] = "no_contractor"
        elif year < need.clear_from[fix.item] or any(in_kr[at] >= need.per_year for at in places):
            unmet[fix] = "platoon"
        elif started[fix.row, year] >= need.yearly_capacity[year]:
            unmet[fix] = "capacity"
        else:
            price = int(need.prices[need.contractor(started[fix.row, year], year), year])
            if budgets is not None and spent[year] + price > budgets[year]:
                unmet[fix] = "budget"
            else:
                started[fix.row, year] += 1
                in_kr.update(places)
                spent[year] += price
    return unmet
