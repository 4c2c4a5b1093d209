"""From fractional choices to a plan, by moves that keep every limit in whole cents."""

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.funding.itemised.options import Limits
from krplan.funding.itemised.problem import ItemProblem
from krplan.funding.itemised.relaxation import Relaxed

# A smaller share of an item is the relaxation's noise.
_TRACE = 0.02


class Draft:
    """A plan that is within the limits, and stays so."""

    def __init__(self, problem: ItemProblem, plan: Ints) -> None:
        self.plan = plan.copy()
        self._problem, self._options = problem, problem.options
        self._limits = problem.limits
        if problem.allowed is not None:
            self._limits += problem.waiting
        self._left = self._limits.left(plan)

    def follow(self, relaxed: Relaxed, among: Bools) -> None:
        """Start unfunded items as the relaxation does, and about as many with each contractor."""
        options, share = self._options, relaxed.share
        contractors = len(options.pool.contractor_row)
        so_far = np.zeros(len(self.plan))
        one_place = np.array([need.per_year == 1 for need in options.pool])
        for year in range(options.pool.years):
            own = options.of_year[year]
            # One that found no room in its own year is tried again in the next.
            missed = so_far[options.item[own]] > 0.5
            own = own[among[own] & ((share[own] > _TRACE) | missed)]
            so_far += np.bincount(options.item[own], share[own], len(so_far))
            quota = np.bincount(options.contractor[own], share[own], contractors)
            own = own[~options.funded[self.plan[options.item[own]]]]
            sure = so_far[options.item[own]]
            # Items that split their platoon's one place evenly are together as sure as one.
            queue = options.pool.queue[options.item[own]]
            together = np.bincount(queue, share[own])[queue] * one_place[options.row[own]]
            keys = share[own], sure, np.maximum(sure, together)
            own = own[np.lexsort([-(key * 50).round().astype(np.int16) for key in keys])]
            self._take(own, options.contractor, np.floor(quota + 0.5).astype(np.int64))
            own = own[~options.funded[self.plan[options.item[own]]]]
            self._take(own[so_far[options.item[own]] > 0.5])

    def fill(self, regret: Floats, among: Bools) -> None:
        """Bring forward all that fits. Then every wait is due to a limit that can be named."""
        options = self._options
        for year in range(options.pool.years):
            own = options.of_year[year]
            own = own[among[own] & (options.year[self.plan[options.item[own]]] > year)]
            own = self._with_room(own)
            self._take(own[np.lexsort((regret[own].round(3), ~options.in_backlog[own]))])

    def shorten_queues(self, regret: Floats) -> None:
        """Start just enough more, and as late as possible, for no more to wait than is allowed."""
        options, years = self._options, self._options.pool.years
        for year in range(years):
            for start in range(year, -1, -1):
                left = self._left[len(self._problem.limits.room) :].reshape(-1, years)[:, year]
                own = options.of_year[start]
                later = options.year[self.plan[options.item[own]]] > year
                own = own[later & (left[options.row[own]] < 0)]
                self._take(own[regret[own].argsort(kind="stable")], options.row, -left)

    def economise(self) -> None:
        """Take cheaper contractors. Under a limit on waiting, also drop or put off what can be."""
        options, price = self._options, self._problem.price
        while True:
            present = self.plan[options.item]
            saving, delay = price[present] - price, options.year - options.year[present]
            if self._problem.allowed is None:
                better = self._with_room(np.flatnonzero((saving > 0) & (delay == 0)))
            else:
                better = np.flatnonzero((saving > 0) | ((saving == 0) & (delay > 0)))
            keys = -options.year[better], options.in_backlog[better], -saving[better]
            if not self._take(better[np.lexsort(keys)]):
                break

    def _with_room(self, own: Ints) -> Ints:
        """Without those that plainly do not fit, which is quicker to see here than in `_take`."""
        options, years = self._options, self._options.pool.years
        own = own[
            options.schedule(self.plan).contractors_free[options.contractor[own], options.year[own]]
        ]
        if self._problem.budgets is not None:
            present, year = self.plan[options.item[own]], options.year[own]
            more = options.price[own] - options.price[present] * (options.year[present] == year)
            own = own[more <= self._left[-years:][year]]
        return own

    def deal_contractors(self) -> None:
        """Among a type's starts of a year, the cheapest contractor gets those it saves most on."""
        options, plan = self._options, self.plan
        same_year = options.year == options.year[plan][options.item]
        price = self._problem.price.astype(float)
        dearest = -options.least(np.where(same_year, -price, np.inf))
        spread = dearest - options.least(np.where(same_year, price, np.inf))
        group = options.row[plan] * (options.pool.years + 1) + options.year[plan]
        had, dealt = options.contractor[plan], np.empty_like(plan)
        dealt[np.lexsort((had, -spread, group))] = had[np.lexsort((had, group))]
        other = options.find(options.year[plan], dealt)
        cheaper = self._problem.measure(other, "cost") < self._problem.measure(plan, "cost")
        if cheaper and self._problem.allows(other):
            self.plan, self._left = other, self._limits.left(other)

    def _take(self, wanted: Ints, group: Ints | None = None, quota: Ints | None = None) -> bool:
        """Give each item the first of its `wanted` options that fits, the earlier ones first.

        At most `quota` are taken of each `group`, which is by option. True if any item moved.
        """
        item, moved = self._options.item, False
        if not len(wanted):
            return False
        change = Limits(
            self._limits.use[:, wanted] - self._limits.use[:, self.plan[item[wanted]]], self._left
        )
        if group is not None and quota is not None:
            change += Limits.of(group[wanted], quota)
        entries = change.use.tocsr().tocoo()
        row, move, amount, left = entries.row, entries.col, entries.data, change.room
        is_open = np.ones(len(wanted), dtype=bool)
        while True:
            is_open[move[(amount > 0) & (amount > left[row])]] = False
            if not len(open_moves := np.flatnonzero(is_open)):
                break
            still = is_open[move]
            row, move, amount = row[still], move[still], amount[still]
            # Each item's first choice goes ahead if it would fit after all those before it.
            taken = np.zeros_like(is_open)
            taken[open_moves[np.unique(item[wanted[open_moves]], return_index=True)[1]]] = True
            asked = np.maximum(amount, 0) * taken[move]
            taken[move[(asked > 0) & (_running_total(asked, row) > left[row])]] = False
            np.subtract.at(left, row, amount * taken[move])
            self.plan[item[wanted[taken]]] = wanted[taken]
            is_open &= ~np.isin(item[wanted], item[wanted[taken]], kind="table")
            moved = True
        self._left = left[: len(self._left)]
        return moved


def tidied(problem: ItemProblem, plan: Ints, regret: Floats | None = None) -> Ints:
    """No single item could then do better. `regret` says which options to try first."""
    options, draft = problem.options, Draft(problem, plan)
    if regret is None:
        regret = problem.price / options.weight[options.item]
    if problem.allowed is not None:
        draft.shorten_queues(regret)
        draft.economise()
        draft.deal_contractors()
        return draft.plan
    everything = np.ones(len(options), dtype=bool)
    draft.fill(regret, everything)
    draft.economise()
    draft.deal_contractors()
    while True:
        before = draft.plan.copy()
        draft.fill(regret, everything)
        draft.economise()
        if np.array_equal(before, draft.plan):
            return before


def _running_total(values: Ints, group: Ints) -> Ints:
    """Within each group, whose members stand together. Each value is at most 2^63."""
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    total = values.cumsum()
    total -= (total - values)[starts].repeat(np.diff(starts, append=len(values)))
    # A total that has overflowed, and any after it, is more than any room.
    return np.where(np.minimum.accumulate(total) < 0, np.iinfo(np.int64).max, total)
