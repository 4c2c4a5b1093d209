"""The best schedule without a budget, within one, and within a limit on waiting."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from time import monotonic
from typing import Literal

import numpy as np

from krplan.arrays import Ints
from krplan.funding.dispatch import fill, place, trim
from krplan.funding.model import Goal, Model, Problem, Types
from krplan.funding.need import Need
from krplan.funding.platoons import Queues
from krplan.funding.program import WHOLE_TOLERANCE, Effort
from krplan.funding.schedule import Allowed, Budgets, Schedule, within
from krplan.funding.search import Found, Search

Status = Literal["optimal", "near_optimal", "time_limit"]

# A problem is large if it has more pairs of type and year than this, and more items or years.
_EXACT_TYPE_YEARS = 60
_EXACT_ITEMS = 2000
_EXACT_YEARS = 5
# A large problem, and an estimate, stop at this gap.
GOOD_GAP = 0.01
# Branch-and-bound nodes × types × years²: a limit that is the same on every machine.
_WORK = 1_500_000
_ESTIMATE_NODES = 20


@dataclass(frozen=True)
class Solution:
    """No plan is better than `schedule` by more than the share `gap` of its main objective."""

    schedule: Schedule
    status: Status
    gap: float
    # That no plan keeps to the limit on waiting, where the search proved that but not the rest.
    infeasible: bool = False


class Planner:
    """Solves variants of one need, giving each at most `seconds`.

    The least wait means the backlog's least, and then the least of the rest.

    It remembers its schedules and never returns one that is worse than an earlier one that fits.
    So once the clock has stopped a search, later answers may not repeat either: they too have
    the status `time_limit`.
    """

    def __init__(self, needs: Sequence[Need], seconds: float = 60) -> None:
        self._types = Types([Queues(need) for need in needs])
        self._needs = self._types.needs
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
        greedy = place(self._needs, self._needs.yearly_capacity).starts
        pairs = zip(self._types.queues, greedy, strict=True)
        parts = [_without_budget(queues, starts, effort) for queues, starts in pairs]
        return self._join(parts, "wait", effort)

    def minimum(self, allowed: Allowed) -> Solution:
        """The cheapest plan at constant prices that leaves at most `allowed` items waiting.

        Where there is none, the cheapest of those with the fewest item-years beyond that. Among
        equals, the one that starts its work latest, and then the backlog's soonest.
        """
        fullest = self.required.schedule.starts
        effort = self._effort()
        pairs = zip(self._needs, allowed, strict=True)
        wanted = np.maximum.accumulate([need.excess(need.unfunded(), n) for need, n in pairs], 1)
        counts = np.minimum(np.diff(wanted, prepend=0), self._needs.yearly_capacity)
        lazy = place(self._needs, counts).starts
        cases = zip(self._needs, allowed, wanted, lazy, fullest, strict=True)
        parts = [_within_waiting(*case, effort) for case in cases]
        return self._join(parts, "cost", effort)

    def within(self, budgets: Budgets, *, estimate: bool = False) -> Solution:
        """The least wait, and then the least cost, within yearly budgets.

        An `estimate` searches only briefly, and not for the last per cent.
        """
        if within(self.required.schedule.costs, budgets):
            return self.required
        effort = self._effort()
        problem = Problem(self._types, ("wait",), ("cost",), ("backlog",), budgets)
        if self._large or estimate:
            problem, effort = replace(problem, ties=()), replace(effort, gap=GOOD_GAP)
        if estimate:
            effort = replace(effort, nodes=_ESTIMATE_NODES)
        first = self._backlog_alone(budgets, effort)
        seeds = [first.schedule, *(each for each in self._known if within(each.costs, budgets))]
        found = _least_wait(problem, budgets, min(seeds, key=problem.score), effort)
        found = replace(found, optimal=found.optimal and first.optimal)
        solution = self._join([found], "wait", effort)
        backlog_gap = gap_of(found.schedule.backlog_wait, first.bounds["wait"])
        return solution if found.optimal else replace(solution, gap=max(solution.gap, backlog_gap))

    def fork(self) -> "Planner":
        """One that knows the plans found so far, and keeps its later ones to itself."""
        other = copy(self)
        other._known = list(self._known)
        return other

    def _effort(self) -> Effort:
        return Effort(monotonic() + self._seconds, nodes=self._nodes)

    def _backlog_alone(self, budgets: Budgets, effort: Effort) -> Found:
        """The best plan that funds nothing else. No plan serves the backlog sooner."""
        problem = Problem(self._types.of_backlog, ("wait",), budgets=budgets)
        in_backlog = self._needs.in_backlog
        fullest = Schedule.of(problem.needs, self.required.schedule.all_starts[in_backlog])
        if within(fullest.costs, budgets):
            found = Found(fullest, {"wait": float(fullest.wait)}, self.required.status == "optimal")
        else:
            found = _least_wait(problem, budgets, problem.types.idle, effort)
        starts = self._needs.unfunded()
        starts[in_backlog] = found.schedule.all_starts
        return replace(found, schedule=Schedule.of(self._needs, starts))

    def _join(self, parts: Sequence[Found], goal: Goal, effort: Effort) -> Solution:
        schedule = Schedule(self._needs, [each for part in parts for each in part.schedule.starts])
        self._known.append(schedule)
        optimal = all(part.optimal for part in parts)
        self._stopped |= bool(effort.timeouts) or (effort.expired and not optimal)
        if optimal and not self._stopped:
            return Solution(schedule, "optimal", 0.0)
        value = schedule.wait if goal == "wait" else sum(part.schedule.cost for part in parts)
        gap = gap_of(value, sum(part.bounds[goal] for part in parts))
        return Solution(schedule, "time_limit" if self._stopped else "near_optimal", gap)


def gap_of(value: Fraction | float, bound: float) -> float:
    return round(max(1 - bound / value, 0.0), 6) if value else 0.0


def _least_wait(problem: Problem, budgets: Budgets, seed: Schedule, effort: Effort) -> Found:
    found = _rounded(problem, budgets, seed, effort)
    if effort.gap and gap_of(found.schedule.wait, found.bounds["wait"]) <= effort.gap:
        return found
    better = Search(problem, found.schedule, effort).run()
    bound = max(found.bounds["wait"], better.bounds["wait"])
    return Found(fill(better.schedule, budgets), {"wait": bound}, better.optimal and not effort.gap)


def _rounded(problem: Problem, budgets: Budgets, seed: Schedule, effort: Effort) -> Found:
    """The relaxed optimum rounded down and topped up: off by a few items at any size."""
    needs = problem.needs
    model = Model(problem)
    for goal in problem.settled:
        model.hold(goal, problem.measure(seed, goal))
    relaxed = model.program.relax(model.objective("wait"), effort)
    counts = np.zeros((len(needs), len(budgets)), dtype=np.int64)
    if relaxed.values is not None:
        counts += np.floor(model.counts(relaxed.values) + WHOLE_TOLERANCE).astype(np.int64)
    rounded = place(needs, trim(needs, counts, budgets))
    best = min((fill(each, budgets) for each in (rounded, seed)), key=problem.score)
    bound = max(relaxed.bound * float(model.unit("wait")), float(problem.types.least_wait))
    return Found(best, {"wait": bound}, optimal=False)


def _without_budget(queues: Queues, in_order: Ints, effort: Effort) -> Found:
    need = queues.need
    problem = Problem(Types([queues]), ("backlog", "wait"), ("cost",))
    greedy = Schedule(problem.needs, [in_order])
    fullest = (need.counts(in_order).cumsum() == need.most_started()).all()
    if fullest and greedy.backlog_wait == problem.floor("backlog"):
        return Found(greedy, {"wait": float(greedy.wait)}, optimal=True)
    found = Search(problem, greedy, effort).run()
    # Only a search that was cut short leaves anything to fill.
    unlimited = [int(need.prices.max()) * len(need)] * need.years
    bound = max(found.bounds["wait"], float(problem.types.least_wait))
    return Found(fill(found.schedule, unlimited), {"wait": bound}, found.optimal)


def _within_waiting(
    need: Need, allowed: Ints | int, wanted: Ints, latest: Ints, fullest: Ints, effort: Effort
) -> Found:
    """`wanted` are the running totals of starts that `allowed` asks for. `latest` aims at them."""
    priced = need if need.constant_prices is None else replace(need, prices=need.constant_prices)
    problem = Problem(
        Types([Queues(priced)]), ("excess", "cost"), ("haste", "backlog"), allowed=[allowed]
    )
    lazy = Schedule(problem.needs, [latest])
    if not need.counts(fullest).any() or (
        _just_in_time(need, latest, wanted)
        and lazy.cost == int(wanted[-1]) * int(priced.prices[:, need.current].min())
    ):
        return Found(lazy, {"cost": float(lazy.cost)}, optimal=True)
    seed = min(lazy, Schedule(problem.needs, [fullest]), key=problem.score)
    return Search(problem, seed, effort).run()


def _just_in_time(need: Need, starts: Ints, wanted: Ints) -> bool:
    """Whether it starts the running totals `wanted`, the backlog first."""
    backlog = np.minimum(wanted, need.most_started(slice(need.backlog)))
    return bool(
        (need.counts(starts).cumsum() == wanted).all()
        and (need.counts(starts[: need.backlog]).cumsum() == backlog).all()
    )
