"""Plans around the planner's decisions: those take their places first, and the rest is solved."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.funding.crowding import staggered
from krplan.funding.itemised.planner import ItemPlanner
from krplan.funding.need import Need
from krplan.funding.planner import Planner, Solution
from krplan.funding.pool import Pool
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
    """A `Planner` that honours `fixes`, and starts work up to `early_years` before it is due.

    `ends` gives, for the items of all the needs, the first year in which each may no longer start.
    """

    def __init__(
        self,
        needs: Sequence[Need],
        fixes: Sequence[Fix] = (),
        early_years: int = 0,
        seconds: float = 60,
        ends: Floats | None = None,
    ) -> None:
        self._ends = ends
        self._needs = Pool(needs)
        self._fixes = fixes
        self._early_years = early_years
        self._seconds = seconds
        self._rests: dict[tuple[tuple[Fix, ...], int], _ByCounts | _ByItems] = {}

    def required(self) -> Decided:
        return self._in_time(lambda rest: rest.required(), None, self._early_years)

    def minimum(self, allowed: Sequence[int]) -> Decided:
        """It spends as late as it can, and so starts nothing early of its own accord."""
        return self._in_time(lambda rest: rest.minimum(allowed), None, 0, sooner=True)

    def within(self, budgets: Budgets, *, estimate: bool = False) -> Decided:
        def solve(rest: _ByCounts | _ByItems) -> Solution:
            return rest.within(budgets, estimate=estimate)

        return self._in_time(solve, budgets, self._early_years)

    def fork(self) -> "DecidedPlanner":
        """One that knows the plans found so far, and keeps its later ones to itself."""
        other = copy(self)
        other._rests = {key: copy(rest) for key, rest in self._rests.items()}
        for rest in other._rests.values():
            rest.planner = rest.planner.fork()
        return other

    def _in_time(
        self,
        solve: Callable[["_ByCounts | _ByItems"], Solution],
        budgets: Budgets | None,
        early_years: int,
        *,
        sooner: bool = False,
    ) -> Decided:
        """The solvers know no item's end, so a plan that starts one too late is made again.

        Such an item is then fixed for after the period. With `sooner`, it first gets its last year.
        """
        needs, own = self._needs, dict[int, Fix]()
        first = np.searchsorted(needs.row, needs.row)
        while True:
            rest, met, unmet = self._rest([*self._fixes, *own.values()], budgets, early_years)
            solution = solve(rest)
            starts, ends = solution.schedule.all_starts, self._ends
            if ends is None or not (late := (starts >= ends) & (starts < needs.years)).any():
                break
            if not sooner:
                # Those that it left out would only take the places that are freed.
                late |= (starts >= ends) & (ends < needs.years)
            for at in np.flatnonzero(late).tolist():
                year = int(ends[at]) - 1 if sooner and at not in own else needs.years
                own[at] = Fix(int(needs.row[at]), at - int(first[at]), year)
        given = set(self._fixes)
        met = tuple(fix for fix in met if fix in given)
        return Decided(solution, met, {fix: why for fix, why in unmet.items() if fix in given})

    def _rest(
        self, fixes: Sequence[Fix], budgets: Budgets | None, early_years: int
    ) -> tuple["_ByCounts | _ByItems", tuple[Fix, ...], dict[Fix, str]]:
        booked, unmet = _book(self._needs, fixes, budgets)
        key = tuple(booked), early_years
        if key not in self._rests:
            solver = _ByCounts if all(need.interchangeable for need in self._needs) else _ByItems
            self._rests[key] = solver(self._needs, booked, early_years, self._seconds)
        return self._rests[key], key[0], unmet


class _ByCounts:
    """Plans what the `booked` fixes leave of the need, the money and the waiting allowed."""

    def __init__(
        self, needs: Pool, booked: Mapping[Fix, int], early_years: int, seconds: float
    ) -> None:
        self._needs = needs
        fixed, _ = _by_item(needs, booked)
        self._fixed = needs.split(fixed)
        self._booked = np.where(fixed < 0, needs.years, fixed)
        free = [_free_part(*pair, early_years) for pair in zip(needs, self._fixed, strict=True)]
        self.planner = Planner([need for need, _ in free], seconds)
        # The planner's items, by their numbers among all.
        numbers = zip(needs.split(np.arange(len(fixed))), free, strict=True)
        self._free = np.concatenate([own[items] for own, (_, items) in numbers])

    def required(self) -> Solution:
        return self._whole(self.planner.required)

    def minimum(self, allowed: Sequence[int]) -> Solution:
        parts = zip(allowed, self._needs, self._fixed, strict=True)
        left = [most - need.waiting(fixed) for most, need, fixed in parts]
        return self._whole(self.planner.minimum(left))

    def within(self, budgets: Budgets, *, estimate: bool) -> Solution:
        costs = self._needs.costs(self._needs.counts(self._booked))
        left = [money - spent for money, spent in zip(budgets, costs, strict=True)]
        return self._whole(self.planner.within(left, estimate=estimate))

    def _whole(self, solution: Solution) -> Solution:
        starts = self._booked.copy()
        starts[self._free] = solution.schedule.all_starts
        return replace(solution, schedule=Schedule.of(self._needs, starts))


class _ByItems:
    """Plans all the items, the `booked` ones in their years."""

    def __init__(
        self, needs: Pool, booked: Mapping[Fix, int], early_years: int, seconds: float
    ) -> None:
        self._needs = needs
        fixed, contractors = _by_item(needs, booked)
        early = []
        for need, own in zip(needs, needs.split(fixed), strict=True):
            due = need.due.copy()
            if early_years:
                due[own < 0] = staggered(need.without(own), early_years)
            early.append(replace(need, due=due))
        self.planner = ItemPlanner(early, seconds, (fixed, contractors))

    def required(self) -> Solution:
        return self._whole(self.planner.required)

    def minimum(self, allowed: Sequence[int]) -> Solution:
        return self._whole(self.planner.minimum(allowed))

    def within(self, budgets: Budgets, *, estimate: bool) -> Solution:
        return self._whole(self.planner.within(budgets, estimate=estimate))

    def _whole(self, solution: Solution) -> Solution:
        """Waits count from the true due years again."""
        return replace(solution, schedule=replace(solution.schedule, needs=self._needs))


def _by_item(needs: Pool, booked: Mapping[Fix, int]) -> tuple[Ints, Ints]:
    """Each item's fixed year and its contractor, or -1."""
    years, contractors = np.full((2, len(needs.row)), -1)
    first = np.searchsorted(needs.row, np.arange(len(needs)))
    for fix, contractor in booked.items():
        item = first[fix.row] + fix.item
        years[item], contractors[item] = fix.year, contractor
    return years, contractors


def _free_part(need: Need, fixed: Ints, early_years: int) -> tuple[Need, Ints]:
    """The need of the items that are not fixed, and which items those are."""
    need, items = need.without(fixed), np.flatnonzero(fixed < 0)
    if early_years:
        need = replace(need, due=staggered(need, early_years))
        order = np.argsort(need.due, kind="stable")
        need, items = need.only(order), items[order]
    return need, items


def _book(
    needs: Pool, fixes: Sequence[Fix], budgets: Budgets | None
) -> tuple[dict[Fix, int], dict[Fix, str]]:
    """Each fix in turn, with the cheapest contractor that has room or the limit that it breaks."""
    booked, unmet = {}, {}
    shops, capacities = needs.shops
    # By [contractor, year] and by [shop, year]. The last shop, -1, is that of those without one.
    spare = needs.joined("spare").copy()
    shop_spare = np.repeat(np.r_[capacities, len(fixes)][:, None], needs.years, axis=1)
    in_kr: Counter[tuple[int, int, int]] = Counter()
    spent: Counter[int] = Counter()
    for fix in fixes:
        need, year = needs[fix.row], fix.year
        if year == need.years:
            booked[fix] = -1
            continue
        held = range(year, min(year + need.span, need.years))
        places = [(fix.row, int(need.platoon[fix.item]), each) for each in held]
        own = np.flatnonzero(needs.contractor_row == fix.row)
        has_room = (spare[own, year] > 0) & (shop_spare[shops[own], year] > 0)
        prices = need.item_prices()[fix.item, has_room, year]
        if not need.current[year]:
            unmet[fix] = "obsolete"
        elif not len(own):
            unmet[fix] = "no_contractor"
        elif year < need.clear_from[fix.item] or any(in_kr[at] >= need.per_year for at in places):
            unmet[fix] = "platoon"
        elif not has_room.any():
            unmet[fix] = "capacity"
        elif budgets is not None and spent[year] + int(prices.min()) > budgets[year]:
            unmet[fix] = "budget"
        else:
            booked[fix] = contractor = int(own[has_room][prices.argmin()])
            spare[contractor, year] -= 1
            shop_spare[shops[contractor], year] -= 1
            in_kr.update(places)
            spent[year] += int(prices.min())
    return booked, unmet
