"""The funding problem as an integer program over numbers of starts, not over items."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.funding.platoons import Queues
from krplan.funding.pool import Pool
from krplan.funding.program import Program
from krplan.funding.schedule import Allowed, Budgets, Schedule

# `backlog` is the backlog's part of the wait. `excess` is the item-years waited beyond the number
# allowed. `haste` is the years left in the period at each start, summed.
Goal = Literal["backlog", "wait", "cost", "excess", "haste"]

# Cents. Small enough for the solver to count them singly.
_MOST_SAVED = 2**18


@dataclass(frozen=True, eq=False)
class Types:
    """The types to plan for, and what every problem about them shares."""

    queues: Sequence[Queues]

    @cached_property
    def needs(self) -> Pool:
        return Pool(each.need for each in self.queues)

    @cached_property
    def of_backlog(self) -> "Types":
        return Types([each.of_backlog for each in self.queues])

    @cached_property
    def idle(self) -> Schedule:
        return Schedule.of(self.needs, self.needs.unfunded())

    @cached_property
    def least_wait(self) -> Fraction:
        """If money and contractors' capacity were unlimited."""
        return self.needs.weighted(self.needs.years_waited(self.needs.joined("earliest")))

    @cached_property
    def least_backlog_wait(self) -> Fraction:
        left = [need.backlog - need.most_started(slice(need.backlog)) for need in self.needs]
        return self.needs.weighted(np.sum(left, axis=1))

    @cached_property
    def wait_weights(self) -> tuple[Fraction, Floats]:
        """The least priority, and each in that unit, so that tolerances suit any scale."""
        unit = min(need.priority for need in self.needs)
        return unit, np.array([float(need.priority / unit) for need in self.needs])

    @cached_property
    def limits(self) -> "_Limits":
        """With no type in detail."""
        return _Limits(self.queues, ())


@dataclass(frozen=True)
class Problem:
    """Minimise the first of `goals`, among equals the second, and so on through `ties`.

    Ties are not worth a search below the optimum. What is `settled` comes before all the goals,
    and the search begins from a plan that is good enough on it.
    """

    types: Types
    goals: tuple[Goal, ...]
    ties: tuple[Goal, ...] = ()
    settled: tuple[Goal, ...] = ()
    budgets: Budgets | None = None
    allowed: Allowed = ()

    @property
    def needs(self) -> Pool:
        return self.types.needs

    @property
    def order(self) -> tuple[Goal, ...]:
        return (*self.settled, *self.goals, *self.ties)

    def measure(self, schedule: Schedule, goal: Goal) -> Fraction:
        match goal:
            case "backlog":
                return schedule.backlog_wait
            case "wait":
                return schedule.wait
            case "cost":
                return Fraction(schedule.cost)
            case "excess":
                return Fraction(int(schedule.excess(self.allowed).sum()))
            case "haste":
                return Fraction(int(schedule.counts.cumsum(axis=1).sum()))

    def floor(self, goal: Goal) -> Fraction:
        """What no plan can beat, as far as is plain without a search."""
        return self.types.least_backlog_wait if goal == "backlog" else Fraction(0)

    def score(self, schedule: Schedule) -> list[Fraction]:
        return [self.measure(schedule, goal) for goal in self.order]


class _Limits:
    """The part of a `Model` that is about neither money nor goals."""

    def __init__(self, queues: Sequence[Queues], detailed: Collection[int]) -> None:
        self.program = Program()
        self.starts: list[Ints] = []
        # By type, for those that have a backlog.
        self.backlog: dict[int, Ints] = {}
        for row, each in enumerate(queues):
            self._add_type(row, each, detailed=row in detailed)
        self.program = self.program.copy()

    def _add_type(self, row: int, queues: Queues, *, detailed: bool) -> None:
        need, program = queues.need, self.program
        starts = program.variables(np.minimum(need.spare, len(need)) * need.current)
        self.starts.append(starts)
        if detailed:
            by_kind, served = queues.add_to(program)
            signs = np.r_[np.ones(len(starts)), -np.ones(len(by_kind))]
            program.limit(np.concatenate([starts, by_kind]).T, signs, 0, 0)
        else:
            sets, most = queues.ceilings
            program.limit(starts.ravel(), np.tile(sets, len(starts)), most)
        if need.backlog:
            backlog = self.backlog[row] = program.variables(need.backlog * need.current)
            program.limit(backlog, *queues.of_backlog.ceilings)
            program.limit(np.vstack([backlog, starts]).T, np.r_[1, -np.ones(len(starts))], 0)
            if detailed:
                weights = np.hstack([np.tri(need.years), -np.tile(np.eye(need.years), len(served))])
                program.limit(np.r_[backlog, served.ravel()], weights, 0)


class Model:
    """Variables are the starts by type, contractor and year, and the backlog's among them.

    The one-at-a-time rule is exact for the types whose rows are `detailed`; the others only keep
    under their ceilings. Either way the optimum is a lower bound, and is the true one if its
    numbers of starts can be placed.
    """

    def __init__(
        self, problem: Problem, detailed: Collection[int] = (), *, exact_money: bool = False
    ) -> None:
        types, needs = problem.types, problem.needs
        limits = _Limits(types.queues, detailed) if detailed else types.limits
        self.program = limits.program.copy()
        self._starts, self._backlog = limits.starts, limits.backlog
        self._exact_money = exact_money
        starts = np.concatenate(self._starts)
        prices = needs.joined("prices")
        for year, budget in enumerate(problem.budgets or ()):
            self.program.limit_money(starts[:, year], prices[:, year], budget, exact=exact_money)

        self._wait_unit, weights = types.wait_weights
        years_left = np.arange(needs.years, 0, -1)
        saved = np.outer(weights[needs.contractor_row], years_left)
        backlog_saved = np.outer(weights[list(self._backlog)], years_left)
        # A variable fixed at 1 carries the wait of the empty plan, so that gaps are true ones.
        one = self.program.variables([1])
        self.program.limit(one, 1, 1, 1)
        idle = types.idle
        self._goals: dict[Goal, tuple[Ints, Floats | Ints]] = {
            "cost": (starts.ravel(), prices.ravel()),
            "haste": (starts.ravel(), np.tile(years_left, len(starts))),
            "backlog": (
                np.concatenate([*self._backlog.values(), one]),
                np.r_[-backlog_saved.ravel(), float(idle.backlog_wait / self._wait_unit)],
            ),
            "wait": (
                np.r_[starts.ravel(), one],
                np.r_[-saved.ravel(), float(idle.wait / self._wait_unit)],
            ),
        }
        if problem.allowed:
            excess = self._add_excess(idle.excess(problem.allowed))
            self._goals["excess"] = (excess, np.ones(len(excess)))

    def _add_excess(self, if_idle: Ints) -> Ints:
        excess = self.program.variables(if_idle)
        so_far = np.tri(if_idle.shape[1])
        for starts, own, wanted in zip(self._starts, excess, if_idle, strict=True):
            weights = np.hstack([np.tile(so_far, len(starts)), np.eye(len(own))])
            self.program.limit(np.r_[starts.ravel(), own], weights, np.inf, wanted)
        return excess.ravel()

    def unit(self, goal: Goal) -> Fraction:
        """What 1 in the objective stands for."""
        return self._wait_unit if goal in ("wait", "backlog") else Fraction(1)

    def objective(self, goal: Goal) -> Floats:
        columns, weights = self._goals[goal]
        objective = np.zeros(self.program.size)
        objective[columns] = weights
        return objective

    def saving_on(self, cost: int) -> Floats:
        """Allow only plans of at most `cost`. The objective is minus the cents saved on it.

        Unlike the cost itself, it tells plans a cent apart however large the prices are.
        """
        columns, prices = self._goals["cost"]
        saved = self.program.variables([_MOST_SAVED])
        self.program.limit_money(
            np.r_[columns, saved], np.r_[prices, 1].astype(np.int64), cost, exact=True
        )
        objective = np.zeros(self.program.size)
        objective[saved] = -1
        return objective

    def hold(self, goal: Goal, value: Fraction) -> None:
        """Allow only plans that do at least as well on `goal`."""
        columns, weights = self._goals[goal]
        if goal == "cost":
            prices = weights.astype(np.int64)
            self.program.limit_money(columns, prices, int(value), exact=self._exact_money)
        else:
            self.program.limit(columns, weights, float(value / self.unit(goal)))

    def counts(self, values: Floats) -> Floats:
        """A solution's starts by [type, year]."""
        return np.array([values[starts].sum(axis=0) for starts in self._starts])

    def backlog_counts(self, values: Floats) -> Floats:
        """The backlog's starts that a solution counts on, by [type, year]."""
        counts = np.zeros((len(self._starts), self._starts[0].shape[1]))
        for row, columns in self._backlog.items():
            counts[row] = values[columns]
        return counts
