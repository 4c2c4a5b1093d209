"""One problem's best plan: exact where it is small, and else within a known gap."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import islice
from math import ceil
from typing import NamedTuple

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.funding.itemised.draft import tidied
from krplan.funding.itemised.problem import ItemProblem
from krplan.funding.itemised.relaxation import Relaxed
from krplan.funding.itemised.search import ItemSearch
from krplan.funding.model import Goal
from krplan.funding.need import rank_within
from krplan.funding.planner import GOOD_GAP, gap_of
from krplan.funding.program import Effort

# Up to so many options the search is exact. Budgets make it a knapsack problem, and much harder.
_EXACT_OPTIONS = 3000
_EXACT_OPTIONS_IN_BUDGET = 300
# Options × rounds of the relaxation before the first rounding, and the least and most rounds.
_FIRST_WORK = 400_000
_FIRST_ROUNDS = (4, 8)
_DOUBTFUL_NODES = 20


class Aim(NamedTuple):
    """The gap at which to stop, and what to try in turn until then."""

    gap: float
    # The further rounds of the relaxation before each later rounding.
    later_rounds: tuple[int, ...]
    # How many options each search among the most doubtful items takes.
    doubtful_options: tuple[int, ...]


GOOD = Aim(GOOD_GAP, (1, 2, 4, 8), (120, 500, 2500))
ESTIMATE = Aim(3 * GOOD_GAP, (1, 2), (120,))
# Whatever the backlog's plan is short of its best, the bound on the others' wait loses many times.
BACKLOG = Aim(GOOD_GAP / 10, (2, 4), (120, 400))


@dataclass(frozen=True)
class BestSoFar:
    """`bounds` are what no plan can beat, for each goal given the ones before it."""

    plan: Ints
    bounds: dict[Goal, float]
    optimal: bool = False
    relaxed: Relaxed | None = None

    def gap(self, problem: ItemProblem) -> float:
        return max(gap_of(problem.measure(self.plan, g), b) for g, b in self.bounds.items())


def is_small(problem: ItemProblem) -> bool:
    most = _EXACT_OPTIONS if problem.budgets is None else _EXACT_OPTIONS_IN_BUDGET
    return len(problem.options) <= most


def exact(problem: ItemProblem, found: BestSoFar, effort: Effort) -> BestSoFar:
    """The goals that `found` has no bounds for break ties, once the others are proven best."""
    search, proven = ItemSearch(problem, found.plan, np.arange(len(found.plan)), effort), True
    for goal in problem.goals:
        if goal in found.bounds:
            reached = problem.measure(search.plan, goal) <= found.bounds[goal]
            proven &= reached or search.improve(goal)
        elif proven:
            proven = search.improve(goal)
    bounds = {g: max(bound, search.bounds.get(g, bound)) for g, bound in found.bounds.items()}
    return BestSoFar(search.plan if proven else tidied(problem, search.plan), bounds, proven)


def approximate(
    problem: ItemProblem,
    found: BestSoFar,
    relaxation: Iterable[Relaxed],
    rounded: Callable[[Relaxed], Ints],
    effort: Effort,
    aim: Aim = GOOD,
) -> BestSoFar:
    """Rounds the relaxation of the last goal in `found.bounds`, then searches, to a good gap."""
    *_, goal = found.bounds
    answers, a_year = iter(relaxation), problem.options.weight.mean()

    def is_good(years: int = 1) -> bool:
        value, bound = problem.measure(found.plan, goal), found.bounds[goal]
        # In a small plan 1% is less than an item's year or two, which is slow to rule out.
        is_near = gap_of(value, bound) <= aim.gap or (
            goal == "wait" and value - bound <= years * a_year
        )
        first = problem.goals[0]
        # An item too many in a queue fails the variant, however small a share of them it is.
        held = first != "excess" or problem.measure(found.plan, first) <= found.bounds[first]
        return effort.expired or (is_near and held)

    relaxed, latest = None, found.plan
    first_rounds = int(np.clip(_FIRST_WORK // max(len(problem.options), 1), *_FIRST_ROUNDS))
    for rounds in (first_rounds, *aim.later_rounds):
        if is_good():
            return found
        bound = found.bounds[goal]
        for relaxed in islice(answers, rounds):
            bound = max(bound, relaxed.bound)
        assert relaxed is not None
        latest = rounded(relaxed)
        plan = min(found.plan, latest, key=problem.score)
        bounds = found.bounds | {goal: _attainable(bound, problem.objective(goal))}
        found = BestSoFar(plan, bounds, relaxed=relaxed)

    assert relaxed is not None
    brief = replace(effort, gap=aim.gap / 4, nodes=_DOUBTFUL_NODES)
    for tried, most in enumerate(aim.doubtful_options):
        if is_good(years=max(tried, 1)):
            break
        # A rounding that leaves a few too many waiting is mended, and then beats any other plan.
        start = latest if problem.allowed is not None else found.plan
        free = _doubtful(problem, start, relaxed, most)
        whole = len(free) == len(found.plan)
        search = ItemSearch(problem, start, free, replace(brief, gap=aim.gap) if whole else brief)
        for each, bound in found.bounds.items():
            if problem.measure(search.plan, each) > bound:
                search.improve(each)
        latest = tidied(problem, search.plan)
        found = replace(found, plan=min(latest, found.plan, key=problem.score))
        if whole:
            bounds = {g: max(b, search.bounds.get(g, b)) for g, b in found.bounds.items()}
            return replace(found, bounds=bounds)
    return found


def _attainable(bound: float, objective: Floats) -> float:
    """A sum of whole numbers is whole."""
    return ceil(bound - 1e-6) if np.array_equal(objective, objective.round()) else bound


def _doubtful(problem: ItemProblem, plan: Ints, relaxed: Relaxed, most: int) -> Ints:
    """Items with about `most` options in all: those that the relaxation is least sure of.

    Each contractor's year, and each type's unfunded, give theirs in turn, so that any can trade.
    """
    options = problem.options
    others = relaxed.regret.copy()
    others[plan] = np.inf
    order = (options.least(others) - relaxed.regret[plan] + relaxed.share[plan]).argsort(
        kind="stable"
    )
    own = plan[order]
    cell = np.where(options.funded[own], options.contractor[own], options.row[own])
    turn = rank_within(cell * (options.pool.years + 1) + options.year[own])
    order = order[
        np.minimum(turn * len(np.unique(cell)) * 4, np.arange(len(order))).argsort(kind="stable")
    ]
    sizes = (options.last - options.first + 1)[order]
    return np.sort(order[sizes.cumsum() <= most])
