"""The funding problem as an integer program over numbers of starts, not over items."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.funding.need import Need
from krplan.funding.platoons import Queues
from krplan.funding.program import Program
from krplan.funding.schedule import Allowed, Budgets, Schedule

# `backlog` is the backlog's part of the wait. `excess` is the item-years waited beyond the number
# allowed. `haste` is the years left in the period at each start, summed.
Goal = Literal["backlog", "wait", "cost", "excess", "haste"]

# Cents. Small enough for the solver to count them singly.
_MOST_SAVED = 2**18


@dataclass(frozen=True)
class Problem:
    """Minimise the first of `goals`, among equals the second, and so on through `ties`.

    Ties are not worth a search below the optimum. What is `settled` comes before all the goals,
    and the search begins from a plan that is good enough on it.
    """

    queues: Sequence[Queues]
    goals: tuple[Goal, ...]
    ties: tuple[Goal, ...] = ()
    settled: tuple[Goal, ...] = ()
    budgets: Budgets | None = None
    allowed: Allowed = ()

    @property
    def needs(self) -> list[Need]:
        return [each.need for each in self.queues]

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
        if goal != "backlog":
            return Fraction(0)
        waits = (
            need.priority * int((need.backlog - need.most_started(slice(need.backlog))).sum())
            for need in self.needs
        )
        return sum(waits, Fraction(0))

    def score(self, schedule: Schedule) -> list[Fraction]:
        return [self.measure(schedule, goal) for goal in self.order]


class Model:
    """Variables are the starts by type, contractor and year, and the backlog's among them.

    The one-at-a-time rule is exact for the types whose rows are `detailed`; the others only keep
    under their ceilings. Either way the optimum is a lower bound, and is the true one if its
    numbers of starts can be placed.
    """

    def __init__(
        self, problem: Problem, detailed: Collection[int] = (), *, exact_money: bool = False
    ) -> None:
        self.program = Program()
        self._exact_money = exact_money
        needs = problem.needs
        self._starts: list[Ints] = []
        # By type, for those that have a backlog.
        self._backlog: dict[int, Ints] = {}
        for row, queues in enumerate(problem.queues):
            self._add_type(row, queues, detailed=row in detailed)
        starts = np.concatenate(self._starts)
        prices = np.concatenate([need.prices for need in needs])
        for year, budget in enumerate(problem.budgets or ()):
            self.program.limit_money(starts[:, year], prices[:, year], budget, exact=exact_money)

        # Waits are in units of the least priority, so that tolerances mean the same at any scale.
        self._wait_unit = min(need.priority for need in needs)
        weights = np.array([float(need.priority / self._wait_unit) for need in needs])
        years_left = np.arange(needs[0].years, 0, -1)
        saved = np.outer(np.repeat(weights, [len(need.capacity) for need in needs]), years_left)
        backlog_saved = np.outer(weights[list(self._backlog)], years_left)
        # A variable fixed at 1 carries the wait of the empty plan, so that gaps are true ones.
        one = self.program.variables([1])
        self.program.limit(one, 1, 1, 1)
        idle = Schedule(needs, [need.unfunded() for need in needs])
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

    def _add_type(self, row: int, queues: Queues, *, detailed: bool) -> None:
        need, program = queues.need, self.program
        starts = program.variables(np.minimum(need.spare, len(need)) * need.current)
        self._starts.append(starts)
        if detailed:
            by_kind, served = queues.add_to(program)
            signs = np.r_[np.ones(len(starts)), -np.ones(len(by_kind))]
            program.limit(np.concatenate([starts, by_kind]).T, signs, 0, 0)
        else:
            sets, most = queues.ceilings
            program.limit(starts.ravel(), np.tile(sets, len(starts)), most)
        if need.backlog:
            backlog = self._backlog[row] = program.variables(need.backlog * need.current)
            program.limit(backlog, *queues.of_backlog.ceilings)
            program.limit(np.vstack([backlog, starts]).T, np.r_[1, -np.ones(len(starts))], 0)
            if detailed:
                weights = np.hstack([np.tri(need.years), -np.tile(np.eye(need.years), len(served))])
                program.limit(np.r_[backlog, served.ravel()], weights, 0)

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
