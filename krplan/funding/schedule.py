"""A schedule for several types, measured exactly."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from krplan.arrays import Ints
from krplan.funding.need import Need, Pool

Budgets = Sequence[int]
# For each type, how many items may wait: one number, or one for each year.
Allowed = Sequence[int | Ints]


def within(costs: Sequence[int], budgets: Budgets | None) -> bool:
    return budgets is None or all(c <= b for c, b in zip(costs, budgets, strict=True))


@dataclass(frozen=True, eq=False)
class Schedule:
    needs: Sequence[Need]
    starts: Sequence[Ints]

    @classmethod
    def of(cls, pool: Pool, starts: Ints) -> "Schedule":
        """From the `starts` of all the pool's items."""
        return cls(pool, pool.split(starts))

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
    def costs(self) -> list[int]:
        return self.pool.costs(self.counts)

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
        return self.pool.weighted(self.pool.per_type(self.all_starts * self.pool.in_backlog))

    def excess(self, allowed: Allowed) -> Ints:
        """Items waiting beyond each type's `allowed` number, by [type, year]."""
        parts = zip(self.needs, self.starts, allowed, strict=True)
        return np.array([need.excess(starts, most) for need, starts, most in parts])
