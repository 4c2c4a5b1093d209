"""The exact search: one goal after another, each answer checked in whole items and cents."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from krplan.arrays import Ints
from krplan.funding.dispatch import place, trim
from krplan.funding.model import Goal, Model, Problem
from krplan.funding.need import Need
from krplan.funding.platoons import Queues
from krplan.funding.program import Effort, Program
from krplan.funding.schedule import Schedule, within

# From this price in cents on, the solver's tolerance on an objective nears a cent.
BLURRED_PRICE = 2**36
# Counting cents is slow, and what it does not prove in a few nodes it seldom proves at all.
_CENT_NODES = 500


@dataclass(frozen=True)
class Found:
    """`bounds` are what no plan can beat, for each goal given the ones before it."""

    schedule: Schedule
    bounds: dict[Goal, float]
    optimal: bool


class Search:
    """Improves a feasible schedule. It starts on the small model, and adds what proves needed."""

    def __init__(self, problem: Problem, start: Schedule, effort: Effort) -> None:
        self._problem = problem
        self._best = start
        self._effort = effort
        self._bounds: dict[Goal, float] = dict.fromkeys(problem.order, 0.0)
        self._detailed: set[int] = set()
        self._exact_money = False

    def run(self) -> Found:
        problem, proven = self._problem, True
        for stage, goal in enumerate(problem.order):
            earlier = problem.order[:stage]
            if goal in problem.goals or (proven and goal in problem.ties):
                proven &= self._improve(goal, earlier)
            if proven and goal == "cost":
                proven = self._save_last_cents(earlier)
        return Found(self._best, self._bounds, proven)

    def _save_last_cents(self, earlier: tuple[Goal, ...]) -> bool:
        """True if no plan is even a cent cheaper, which a float objective cannot always show."""
        dearest = self._problem.needs.joined("prices").max(initial=0)
        if dearest < BLURRED_PRICE and self._best.cost - self._bounds["cost"] < 0.5:
            return True
        while True:
            before = self._best.cost
            if not self._improve("cost", earlier, by_cents=True):
                return False
            if self._best.cost == before:
                return True

    def _improve(self, goal: Goal, earlier: tuple[Goal, ...], *, by_cents: bool = False) -> bool:
        """True if the best schedule is now known to be optimal on `goal`."""
        problem = self._problem
        effort = replace(self._effort, nodes=_CENT_NODES) if by_cents else self._effort
        while problem.measure(self._best, goal) > problem.floor(goal):
            held = {each: problem.measure(self._best, each) for each in earlier}
            model = Model(problem, self._detailed, exact_money=self._exact_money)
            for each, value in held.items():
                model.hold(each, value)
            objective = model.saving_on(self._best.cost) if by_cents else model.objective(goal)
            outcome = model.program.minimise(objective, effort)
            if not by_cents:
                bound = outcome.bound * float(model.unit(goal))
                self._bounds[goal] = max(self._bounds[goal], bound)
            if outcome.values is None:
                return False
            counts = model.counts(outcome.values).round().astype(np.int64)
            overspent = self._overspent(counts, held.get("cost"))
            if problem.budgets is not None:
                counts = trim(problem.needs, counts, problem.budgets)
            backlog = model.backlog_counts(outcome.values).round().astype(np.int64)
            unplaced = self._adopt(counts, backlog * ("backlog" in (*earlier, goal)))
            if unplaced - self._detailed or (overspent and not self._exact_money):
                self._detailed |= unplaced
                self._exact_money |= overspent
            else:
                return outcome.optimal and not (overspent or unplaced)
        return True

    def _overspent(self, counts: Ints, total: Fraction | None) -> bool:
        costs = self._problem.needs.costs(counts)
        return not within(costs, self._problem.budgets) or (
            total is not None and sum(costs) > total
        )

    def _adopt(self, counts: Ints, backlog: Ints) -> set[int]:
        """Keep the schedule for `counts` if it is the best yet. Gives the types that fell short."""
        problem = self._problem
        starts, short = list(place(problem.needs, counts).starts), set()
        for row, queues in enumerate(problem.types.queues):
            if not _delivers(queues.need, starts[row], counts[row], backlog[row]):
                starts[row] = _place_exactly(queues, counts[row], starts[row], self._effort)
                if not _delivers(queues.need, starts[row], counts[row], backlog[row]):
                    short.add(row)
        self._best = min(Schedule(problem.needs, starts), self._best, key=problem.score)
        return short


def _delivers(need: Need, starts: Ints, counts: Ints, backlog: Ints) -> bool:
    """Whether there are `counts` starts, and the backlog waits no longer than with `backlog`."""
    ahead = np.cumsum(need.counts(starts[: need.backlog]) - backlog).sum()
    return bool((need.counts(starts) == counts).all() and ahead >= 0)


def _place_exactly(queues: Queues, counts: Ints, fallback: Ints, effort: Effort) -> Ints:
    """With at most `counts` starts a year, the least wait, and then the backlog's least."""
    need = queues.need
    program = Program()
    by_kind, served = queues.add_to(program)
    program.limit(by_kind.T, 1, counts)
    objective = np.zeros(program.size)
    objective[by_kind] = np.arange(-need.years, 0) * (need.backlog * need.years + 1)
    objective[served] = -1
    values = program.minimise(objective, replace(effort, gap=0.0)).values
    return fallback if values is None else queues.deal(values[by_kind].round().astype(np.int64))
