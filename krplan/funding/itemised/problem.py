"""What a variant asks of the options."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.funding.itemised.options import Limits, Options
from krplan.funding.model import Goal
from krplan.funding.schedule import Budgets


@dataclass(frozen=True, eq=False)
class ItemProblem:
    """Minimise the first of `goals`, among equals the second, and so on.

    With `allowed`, the items that may wait by [type, year], cost is at constant prices.
    """

    options: Options
    goals: tuple[Goal, ...]
    budgets: Budgets | None = None
    allowed: Ints | None = None

    @cached_property
    def limits(self) -> Limits:
        """Those that no plan may break."""
        own = self.options.limits
        return own if self.budgets is None else own + self.options.money(self.budgets)

    @cached_property
    def waiting(self) -> Limits:
        assert self.allowed is not None
        return self.options.waiting(self.allowed)

    @property
    def price(self) -> Ints:
        return self.options.price if self.allowed is None else self.options.constant_price

    def objective(self, goal: Goal) -> Floats:
        """By option. `excess` has none: it is what a plan overdraws on the rows of `waiting`."""
        options = self.options
        match goal:
            case "backlog":
                return options.backlog_wait
            case "wait":
                return options.wait
            case "cost":
                return self.price.astype(float)
            case "haste":
                return (options.pool.years - options.year).astype(float)
            case "excess":
                return np.zeros(len(options))

    def measure(self, plan: Ints, goal: Goal) -> float:
        if goal == "cost":
            return sum(self.price[plan].tolist())
        if goal == "excess":
            return int(np.maximum(-self.waiting.left(plan), 0).sum())
        # Rounded, so that three waits of a third equal one of a whole.
        return round(float(self.objective(goal)[plan].sum()), 6)

    def floor(self, goal: Goal) -> float:
        """What no plan can beat, since it gives each item its best option."""
        return round(float(self.options.least(self.objective(goal)).sum()), 6)

    def score(self, plan: Ints) -> list[float]:
        return [self.measure(plan, goal) for goal in self.goals]

    def allows(self, plan: Ints) -> bool:
        spent = np.bincount(self.options.year[plan], self.options.price[plan])
        return bool(spent[: self.options.pool.years].max(initial=0) < 2.0**63) and bool(
            (self.limits.left(plan) >= 0).all()
        )
