"""The exact search: one goal after another, each answer checked in whole items and cents."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from krplan.arrays import Ints
from krplan.funding.dispatch import place, trim
from krplan.funding.model import Goal, Model, Problem
from krplan.funding.platoons import Queues
from krplan.funding.program import Effort, Program
from krplan.funding.schedule import Schedule, within, yearly_costs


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
        proven = [self._improve(goal, goals[:stage]) for stage, goal in enumerate(goals)]
        return Found(self._best, self._bounds, all(proven))

    def _improve(self, goal: Goal, earlier: tuple[Goal, ...]) -> bool:
        """True if the best schedule is now known to be optimal on `goal`."""
        problem = self._problem
        while problem.measure(self._best, goal) > 0:
            held = {each: problem.measure(self._best, each) for each in earlier}
            model = Model(problem, self._detailed, exact_money=self._exact_money)
            for each, value in held.items():
                model.hold(each, value)
            outcome = model.program.minimise(model.objective(goal), self._effort)
            self._bounds[goal] = max(self._bounds[goal], outcome.bound * float(model.unit(goal)))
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
