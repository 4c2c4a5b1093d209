"""The best schedule without a budget, within one, and within a limit on waiting."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from time import monotonic
from typing import Literal

import numpy as np

from krplan.funding.dispatch import fill, place, trim
from krplan.funding.model import Goal, Model, Problem
from krplan.funding.need import Need
from krplan.funding.platoons import Queues
from krplan.funding.program import WHOLE_TOLERANCE, Effort
from krplan.funding.schedule import Budgets, Schedule, within
from krplan.funding.search import Found, Search

Status = Literal["optimal", "near_optimal", "time_limit"]

# A problem is large if it has more pairs of type and year than this, and more items or years.
_EXACT_TYPE_YEARS = 60
_EXACT_ITEMS = 2000
_EXACT_YEARS = 5
# A large problem, and an estimate, stop at this gap.
_GOOD_GAP = 0.01
# Branch-and-bound nodes × types × years²: a limit that is the same on every machine.
_WORK = 1_500_000
_ESTIMATE_NODES = 20


@dataclass(frozen=True)
class Solution:
    """No plan is better than `schedule` by more than the share `gap` of its main objective."""

    schedule: Schedule
    status: Status
    gap: float


class Planner:
    """Solves variants of one need, giving each at most `seconds`.

    It remembers its schedules and never returns one that is worse than an earlier one that fits.
    So once the clock has stopped a search, later answers may not repeat either: they too have
    the status `time_limit`.
    """

    def __init__(self, needs: Sequence[Need], seconds: float = 60) -> None:
        self._needs = needs
        self._queues = [Queues(need) for need in needs]
        self._seconds = seconds
        self._known: list[Schedule] = []
        self._stopped = False
        years = max((need.years for need in needs), default=1)
        type_years = years * sum(len(need) > 0 for need in needs)
        self._nodes = max(_WORK // max(type_years * years, 1), 1)
        self._large = type_years > _EXACT_TYPE_YEARS and (
            sum(map(len, needs)) > _EXACT_ITEMS or years > _EXACT_YEARS
        )

    @cached_property
    def required(self) -> Solution:
        """The least wait, and then the least cost, with no limit on money."""
        effort = self._effort()
        parts = [_without_budget(queues, effort) for queues in self._queues]
        return self._join(parts, "wait", effort)

    def minimum(self, allowed: Sequence[int]) -> Solution:
        """The cheapest plan with at most `allowed` items of each type waiting in each year.

        Where there is none, the cheapest of those with the fewest item-years beyond that.
        """
        fullest = self.required.schedule.starts
        effort = self._effort()
        parts = [
            _within_waiting(queues, limit, Schedule([queues.need], [starts]), effort)
            for queues, limit, starts in zip(self._queues, allowed, fullest, strict=True)
        ]
        return self._join(parts, "cost", effort)

    def within(self, budgets: Budgets, *, estimate: bool = False) -> Solution:
        """The least wait, and then the least cost, within yearly budgets.

        An `estimate` searches only briefly, and not for the last per cent.
        """
        if within(self.required.schedule.costs, budgets):
            return self.required
        effort = self._effort()
        problem = Problem(self._queues, ("wait", "cost"), budgets)
        found = self._rounded(problem, budgets, effort)
        if self._large or estimate:
            problem, effort = replace(problem, goals=("wait",)), replace(effort, gap=_GOOD_GAP)
        if estimate:
            effort = replace(effort, nodes=_ESTIMATE_NODES)
        if not effort.gap or _gap(found.schedule.wait, found.bounds["wait"]) > effort.gap:
            better = Search(problem, found.schedule, effort).run()
            found = Found(
                fill(better.schedule, budgets),
                {"wait": max(found.bounds["wait"], better.bounds["wait"])},
                better.optimal and not effort.gap,
            )
        return self._join([found], "wait", effort)

    def _effort(self) -> Effort:
        return Effort(monotonic() + self._seconds, nodes=self._nodes)

    def _rounded(self, problem: Problem, budgets: Budgets, effort: Effort) -> Found:
        """The relaxed optimum rounded down and topped up: off by a few items at any size."""
        needs = self._needs
        model = Model(problem)
        relaxed = model.program.relax(model.objective("wait"), effort)
        counts = np.zeros((len(needs), len(budgets)), dtype=np.int64)
        if relaxed.values is not None:
            counts += np.floor(model.counts(relaxed.values) + WHOLE_TOLERANCE).astype(np.int64)
        rounded = Schedule(needs, list(map(place, needs, trim(needs, counts, budgets))))
        fitting = [known for known in self._known if within(known.costs, budgets)]
        starts = [rounded, *sorted(fitting, key=problem.score)[:1]]
        best = min((fill(each, budgets) for each in starts), key=problem.score)
        least = float(sum(need.wait(need.earliest) for need in needs))
        bound = max(relaxed.bound * float(model.unit("wait")), least)
        return Found(best, {"wait": bound}, optimal=False)

    def _join(self, parts: Sequence[Found], goal: Goal, effort: Effort) -> Solution:
        schedule = Schedule(self._needs, [each for part in parts for each in part.schedule.starts])
        self._known.append(schedule)
        optimal = all(part.optimal for part in parts)
        self._stopped |= effort.expired and not optimal
        if optimal and not self._stopped:
            return Solution(schedule, "optimal", 0.0)
        value = schedule.wait if goal == "wait" else schedule.cost
        gap = _gap(value, sum(part.bounds[goal] for part in parts))
        return Solution(schedule, "time_limit" if self._stopped else "near_optimal", gap)


def _gap(value: Fraction | int, bound: float) -> float:
    return round(max(1 - bound / value, 0.0), 6) if value else 0.0


def _without_budget(queues: Queues, effort: Effort) -> Found:
    need = queues.need
    least = float(need.wait(need.earliest))
    greedy = Schedule([need], [place(need, np.full(need.years, need.yearly_capacity))])
    if greedy.wait == need.wait(need.earliest) or not need.yearly_capacity:
        return Found(greedy, {"wait": float(greedy.wait)}, optimal=True)
    found = Search(Problem([queues], ("wait", "cost")), greedy, effort).run()
    # Only a search that was cut short leaves anything to fill.
    unlimited = [int(need.prices.max()) * len(need)] * need.years
    bound = max(found.bounds["wait"], least)
    return Found(fill(found.schedule, unlimited), {"wait": bound}, found.optimal)


def _within_waiting(queues: Queues, allowed: int, fullest: Schedule, effort: Effort) -> Found:
    need = queues.need
    idle = Schedule([need], [need.unfunded()])
    if not fullest.counts.any() or (need.prices.all() and not idle.excess([allowed]).any()):
        return Found(idle, {"cost": 0.0}, optimal=True)
    problem = Problem([queues], ("excess", "cost", "wait"), allowed=[allowed])
    return Search(problem, fullest, effort).run()
