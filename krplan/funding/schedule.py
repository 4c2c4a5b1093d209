"""A schedule for several types, measured exactly."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from krplan.arrays import Bools, Ints
from krplan.funding.need import Need
from krplan.funding.pool import Pool

Budgets = Sequence[int]
# For each type, how many items may wait: one number, or one for each year.
Allowed = Sequence[int | Ints]


def within(costs: Sequence[int], budgets: Budgets | None) -> bool:
    return budgets is None or all(c <= b for c, b in zip(costs, budgets, strict=True))


@dataclass(frozen=True, eq=False)
class Schedule:
    needs: Sequence[Need]
    starts: Sequence[Ints]
    # Each item's contractor in the pool, or -1. Without it, each type fills its cheapest first.
    assigned: Ints | None = None

    @classmethod
    def of(cls, pool: Pool, starts: Ints, assigned: Ints | None = None) -> "Schedule":
        """From the `starts` of all the pool's items."""
        return cls(pool, pool.split(starts), assigned)

    def parts(self) -> list[tuple[Need, Ints]]:
        return list(zip(self.needs, self.starts, strict=True))

    @cached_property
    def pool(self) -> Pool:
        return self.needs if isinstance(self.needs, Pool) else Pool(self.needs)

    @cached_property
    def all_starts(self) -> Ints:
        return np.concatenate(self.starts)

    @cached_property
    def counts(self) -> Ints:
        """Starts by [type, year]."""
        return self.pool.counts(self.all_starts)

    @cached_property
    def waiting(self) -> Ints:
        """Items waiting at the end of the year, by [type, year]."""
        return np.array([need.waiting(starts) for need, starts in self.parts()])

    @cached_property
    def contractors(self) -> Ints:
        """By item, numbered through the pool; -1 for an unfunded one."""
        return self.pool.contractors(self.all_starts) if self.assigned is None else self.assigned

    @cached_property
    def item_costs(self) -> Ints:
        """0 for an unfunded item."""
        pool, costs = self.pool, np.zeros(len(self.all_starts), dtype=np.int64)
        own = self.contractors - np.searchsorted(pool.contractor_row, pool.row)
        parts = zip(self.parts(), pool.split(own), pool.split(costs), strict=True)
        for (need, starts), contractor, cost in parts:
            funded = np.flatnonzero(starts < need.years)
            cost[funded] = need.item_prices()[funded, contractor[funded], starts[funded]]
        return costs

    @cached_property
    def contractors_free(self) -> Bools:
        """By [contractor, year], whether it could start one more."""
        pool, funded = self.pool, self.contractors >= 0
        spare = pool.joined("spare")
        cells = self.contractors[funded] * pool.years + self.all_starts[funded]
        taken = np.bincount(cells, minlength=spare.size).reshape(spare.shape)
        free = taken < spare
        shop, capacities = pool.shops
        for number, capacity in enumerate(capacities):
            free[shop == number] &= taken[shop == number].sum(axis=0) < capacity
        return free

    @cached_property
    def costs(self) -> list[int]:
        if self.assigned is None:
            return self.pool.costs(self.counts)
        years = range(self.pool.years)
        return [sum(self.item_costs[self.all_starts == year].tolist()) for year in years]

    @property
    def cost(self) -> int:
        return sum(self.costs)

    @cached_property
    def wait(self) -> Fraction:
        """Priority × years waited."""
        return self.pool.weighted(self.pool.years_waited(self.all_starts))

    @cached_property
    def backlog_wait(self) -> Fraction:
        """The backlog's part of `wait`."""
        return self.pool.weighted(self.pool.years_waited(self.all_starts * self.pool.in_backlog))

    def excess(self, allowed: Allowed) -> Ints:
        """Items waiting beyond each type's `allowed` number, by [type, year]."""
        parts = zip(self.needs, self.starts, allowed, strict=True)
        return np.array([need.excess(starts, most) for need, starts, most in parts])
