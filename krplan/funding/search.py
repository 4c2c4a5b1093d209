"""The exact search: one goal after another, each answer checked in whole items and cents."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from krplan.arrays import Ints
from krplan.funding.dispatch import place, trim
from krplan.funding.model import Goal, Model, Problem
from krplan.funding.platoons import Queues
from krplan.funding.program import Effort, Program
from krplan.funding.schedule import Schedule, within, yearly_costs

# From this price in cents on, the solver's tolerance on an objective nears a cent.
_BLURRED_PRICE = 2**36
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
        self._bounds: dict[Goal, float] = dict.fromkeys(problem.goals, 0.0)
        self._detailed: set[int] = set()
        self._exact_money = False

    def run(self) -> Found:
        goals = self._problem.goals
        proven = True
        for stage, goal in enumerate(goals):
            # The last goal only breaks ties, which is not worth a search below the optimum.
            if proven or goal != goals[-1]:
                proven &= self._improve(goal, goals[:stage])
            if proven and goal == "cost":
                proven = self._save_last_cents(goals[:stage])
        return Found(self._best, self._bounds, proven)

    def _save_last_cents(self, earlier: tuple[Goal, ...]) -> bool:
        """True if no plan is even a cent cheaper, which a float objective cannot always show."""
        dearest = max(need.prices.max(initial=0) for need in self._problem.needs)
        if dearest < _BLURRED_PRICE and self._best.cost - self._bounds["cost"] < 0.5:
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
        while problem.measure(self._best, goal) > 0:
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
            unplaced = self._adopt(counts)
            if unplaced - self._detailed or (overspent and not self._exact_money):
                self._detailed |= unplaced
                self._exact_money |= overspent
            else:
                return outcome.optimal and not (overspent or unplaced)
        return True

    def _overspent(self, counts: Ints, total: Fraction | None) -> bool:
        costs = yearly_costs(self._problem.needs, list(counts))
        return not within(costs, self._problem.budgets) or (
            total is not None and sum(costs) > total
        )

    def _adopt(self, counts: Ints) -> set[int]:
        """Keep the schedule for `counts` if it is the best yet. Gives the types that fell short."""
        problem = self._problem
        starts = [
            _place_exactly(queues, own, self._effort)
            for queues, own in zip(problem.queues, counts, strict=True)
        ]
        schedule = Schedule(problem.needs, starts)
        self._best = min(schedule, self._best, key=problem.score)
        return set(np.flatnonzero((schedule.counts != counts).any(axis=1)).tolist())


def _place_exactly(queues: Queues, counts: Ints, effort: Effort) -> Ints:
    """The schedule with the least wait among those with at most `counts` starts a year."""
    need = queues.need
    starts = place(need, counts)
    if (need.counts(starts) == counts).all():
        return starts
    program = Program()
    by_kind = queues.add_to(program)
    program.limit(by_kind.T, 1, counts)
    objective = np.zeros(program.size)
    objective[by_kind] = np.arange(-need.years, 0)
    values = program.minimise(objective, Effort(effort.deadline, nodes=effort.nodes)).values
    return starts if values is None else queues.deal(values[by_kind].round().astype(np.int64))
