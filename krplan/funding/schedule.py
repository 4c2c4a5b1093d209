"""A schedule for several types, measured exactly."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from krplan.arrays import Ints
from krplan.funding.need import Need

Budgets = Sequence[int]
# For each type, how many items may wait: one number, or one for each year.
Allowed = Sequence[int | Ints]


def yearly_costs(needs: Sequence[Need], counts: Sequence[Ints]) -> list[int]:
    by_type = (need.costs(each) for need, each in zip(needs, counts, strict=True))
    return [sum(year) for year in zip(*by_type, strict=True)]


def within(costs: Sequence[int], budgets: Budgets | None) -> bool:
    return budgets is None or all(c <= b for c, b in zip(costs, budgets, strict=True))


@dataclass(frozen=True, eq=False)
class Schedule:
    needs: Sequence[Need]
    starts: Sequence[Ints]

    def parts(self) -> list[tuple[Need, Ints]]:
        return list(zip(self.needs, self.starts, strict=True))

    @cached_property
    def counts(self) -> Ints:
        """Starts by [type, year]."""
        return np.array([need.counts(starts) for need, starts in self.parts()])

    @cached_property
    def waiting(self) -> Ints:
        """Items waiting at the end of the year, by [type, year]."""
        return np.array([need.waiting(starts) for need, starts in self.parts()])

    @cached_property
    def costs(self) -> list[int]:
        return yearly_costs(self.needs, list(self.counts))

    @property
    def cost(self) -> int:
        return sum(self.costs)

    @cached_property
    def wait(self) -> Fraction:
        return sum((need.wait(starts) for need, starts in self.parts()), Fraction(0))

    @cached_property
    def backlog_wait(self) -> Fraction:
        return sum((need.backlog_wait(starts) for need, starts in self.parts()), Fraction(0))

    def excess(self, allowed: Allowed) -> Ints:
        """Items waiting beyond each type's `allowed` number, by [type, year]."""
        parts = zip(self.needs, self.starts, allowed, strict=True)
        return np.array([need.excess(starts, most) for need, starts, most in parts])
