"""The variants, for items that have their own prices or worth, or share shops."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import islice
from time import monotonic

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.funding.itemised.draft import Draft, tidied
from krplan.funding.itemised.options import Options
from krplan.funding.itemised.problem import ItemProblem
from krplan.funding.itemised.relaxation import Relaxation, Relaxed
from krplan.funding.itemised.solving import (
    BACKLOG,
    ESTIMATE,
    GOOD,
    Aim,
    BestSoFar,
    approximate,
    exact,
    is_small,
)
from krplan.funding.need import Need
from krplan.funding.planner import GOOD_GAP, Solution, Status
from krplan.funding.pool import Pool
from krplan.funding.program import Effort
from krplan.funding.schedule import Allowed, Budgets

# Of branch and bound: a limit that is the same on every machine.
_NODES = 2000
# In the relaxation, how many times a year's wait of the backlog outweighs another's: least, most.
_BACKLOG_WEIGHT = (20, 100)
# Where money is short even for the backlog, its items' shadow prices have so much further to go.
_SHORT_BACKLOG_SCALE = 8
# The rounds after which a relaxation shows what it tends to.
_SETTLING_ROUNDS = 4
# What an item-year of waiting beyond the limit is worth, in the dearest type's mean prices.
_EXCESS_PRICE = 8


class ItemPlanner:
    """Answers as `Planner` does.

    `booked` is a year and a contractor for each item, or -1 twice for one that is free. They must
    keep the limits. A booked item keeps its year, but may be given another contractor.
    """

    def __init__(
        self, needs: Sequence[Need], seconds: float = 60, booked: tuple[Ints, Ints] | None = None
    ) -> None:
        pool = Pool(needs)
        free = np.full(len(pool.row), -1)
        fixed, contractors = booked or (free, free)
        self._options = Options(pool, fixed)
        self._booked = np.where(fixed < 0, pool.years, fixed), contractors
        self._seconds = seconds
        self._known: list[Ints] = []
        self._stopped = False

    @cached_property
    def required(self) -> Solution:
        return self._solution(*self._required)

    def within(self, budgets: Budgets, *, estimate: bool = False) -> Solution:
        unlimited, fullest, _ = self._required
        problem = replace(unlimited, budgets=budgets)
        if problem.allows(fullest.plan):
            return self.required
        effort, aim = self._effort(), ESTIMATE if estimate else GOOD
        return self._solution(problem, self._least_wait(problem, effort, aim), effort)

    def minimum(self, allowed: Allowed) -> Solution:
        options, effort = self._options, self._effort()
        most = np.array([np.broadcast_to(each, options.pool.years) for each in allowed])
        # Waiting that no plan can avoid is allowed too: an excess is then what might be avoided.
        unavoidable = np.maximum(_least_waiting(options) - most, 0)
        problem = ItemProblem(
            options, ("excess", "cost", "haste", "backlog"), None, most + unavoidable
        )
        found = BestSoFar(tidied(problem, self._idle(options)), {"excess": 0, "cost": 0})
        found = (exact if is_small(problem) else self._cheapest)(problem, found, effort)
        infeasible = bool(unavoidable.any() or found.bounds["excess"] > 0.5)
        return replace(self._solution(problem, found, effort), infeasible=infeasible)

    def fork(self) -> "ItemPlanner":
        """One that knows the plans found so far, and keeps its later ones to itself."""
        other = copy(self)
        other._known = list(self._known)
        return other

    def _idle(self, options: Options) -> Ints:
        return options.find(*self._booked)

    def _effort(self) -> Effort:
        return Effort(monotonic() + self._seconds, nodes=_NODES)

    @cached_property
    def _required(self) -> tuple[ItemProblem, BestSoFar, Effort]:
        problem, effort = ItemProblem(self._options, ("backlog", "wait", "cost")), self._effort()
        return problem, self._least_wait(problem, effort, GOOD), effort

    def _least_wait(self, problem: ItemProblem, effort: Effort, aim: Aim) -> BestSoFar:
        options = self._options
        floors = {goal: problem.floor(goal) for goal in problem.goals[:2]}
        seeds = [each for each in self._known if problem.allows(each)]
        if is_small(problem):
            seed = tidied(problem, min([self._idle(options), *seeds], key=problem.score))
            found = exact(problem, BestSoFar(seed, floors), effort)
        else:
            first = self._backlog_alone(problem.budgets, effort)
            alone = self._backlog.options
            plan = options.find(alone.year[first.plan], alone.contractor[first.plan])
            found = BestSoFar(min([plan, *seeds], key=problem.score), floors | first.bounds)
            relaxation = self._after_backlog(problem, found, first)
            found = self._rounded(problem, found, relaxation, effort, aim)
        self._known.append(found.plan)
        return found

    @cached_property
    def _backlog(self) -> ItemProblem:
        """To fund nothing but the backlog and the booked, with no limit on money."""
        pool, fixed = self._options.pool, self._options.fixed
        shut_out = np.where(pool.in_backlog | (fixed >= 0), fixed, pool.years)
        return ItemProblem(Options(pool, shut_out), ("backlog",))

    @cached_property
    def _soonest(self) -> BestSoFar:
        return self._serve_backlog(self._backlog, self._effort())

    def _backlog_alone(self, budgets: Budgets | None, effort: Effort) -> BestSoFar:
        problem = replace(self._backlog, budgets=budgets)
        if problem.allows(self._soonest.plan):
            return self._soonest
        return self._serve_backlog(problem, effort)

    def _serve_backlog(self, problem: ItemProblem, effort: Effort) -> BestSoFar:
        options = problem.options
        found = BestSoFar(
            tidied(problem, self._idle(options)), {"backlog": problem.floor("backlog")}
        )
        relaxation = Relaxation(
            options, problem.objective("backlog"), problem.limits, _wait_scale(options)
        )
        return self._rounded(problem, found, relaxation, effort, BACKLOG)

    def _after_backlog(
        self, problem: ItemProblem, found: BestSoFar, first: BestSoFar
    ) -> Iterator[Relaxed]:
        """Relaxes the wait, among plans that serve the backlog as soon as `found` does.

        The backlog's wait is added many times over, and the shadow prices start from that many
        times those of `first`, the backlog's own plan. Any weight gives a true bound. A great
        one is spoilt by whatever `found` may be short of the backlog's best, so the weight is
        raised only where the relaxation still gives the backlog up.
        """
        options, held = self._options, problem.measure(found.plan, "backlog")
        proven = first.relaxed.bound if first.relaxed else first.bounds["backlog"]
        tolerated = GOOD_GAP / 5 * problem.measure(found.plan, "wait")
        weight = float(np.clip(tolerated / max(held - proven, 1e-9), *_BACKLOG_WEIGHT))
        own = np.zeros(len(problem.limits.room))
        if first.relaxed:
            names, theirs = options.limit_names, self._backlog.options.limit_names
            own[np.searchsorted(names, theirs)] = first.relaxed.prices[: len(theirs)]
            money = first.relaxed.prices[len(theirs) :]
            own[len(names) : len(names) + len(money)] = money
        short = options.pool.in_backlog & (first is not self._soonest)
        scale = _wait_scale(options) * np.where(short, _SHORT_BACKLOG_SCALE, 1)
        prices, shares = weight * own, None
        while True:
            objective = options.wait + weight * options.backlog_wait
            relaxation = Relaxation(
                options, objective, problem.limits, scale, prices, less=weight * held, shares=shares
            )
            for rounds, relaxed in enumerate(relaxation, 1):
                yield relaxed
                given_up = (relaxed.share * options.backlog_wait).sum() - held
                if rounds >= _SETTLING_ROUNDS and weight * given_up > tolerated:
                    break
            prices, shares, weight = relaxed.prices + 2 * weight * own, relaxed.share, 3 * weight
            scale = scale * np.where(options.pool.in_backlog, 3, 1)

    def _rounded(
        self,
        problem: ItemProblem,
        found: BestSoFar,
        relaxation: Iterable[Relaxed],
        effort: Effort,
        aim: Aim,
    ) -> BestSoFar:
        """The least wait, among plans that serve the backlog as soon as `found` does."""
        options, idle = problem.options, self._idle(problem.options)
        held = problem.measure(found.plan, "backlog")
        fallback = np.where(options.pool.in_backlog | (options.fixed >= 0), found.plan, idle)

        def rounded(relaxed: Relaxed) -> Ints:
            draft = Draft(problem, idle)
            draft.follow(relaxed, options.in_backlog)
            draft.fill(relaxed.regret, options.in_backlog)
            if problem.measure(draft.plan, "backlog") > held:
                draft = Draft(problem, fallback)
            draft.follow(relaxed, ~options.in_backlog)
            return tidied(problem, draft.plan, relaxed.regret)

        better = approximate(problem, found, relaxation, rounded, effort, aim)
        untouched = better.plan is found.plan
        return replace(better, plan=tidied(problem, better.plan)) if untouched else better

    def _cheapest(self, problem: ItemProblem, found: BestSoFar, effort: Effort) -> BestSoFar:
        options, limits = self._options, problem.limits + problem.waiting
        soft = np.arange(len(limits.room)) >= len(problem.limits.room)

        unit, once = np.ones(len(found.plan)), np.where(soft, 1, np.inf)
        least_excess = Relaxation(options, problem.objective("excess"), limits, unit, most=once)

        def rounded(relaxed: Relaxed) -> Ints:
            draft = Draft(problem, self._idle(options))
            draft.follow(relaxed, options.funded)
            return tidied(problem, draft.plan, relaxed.regret)

        def mended(relaxed: Relaxed) -> Ints:
            """Where too many still wait, the shares move to the nearest that keep the limit."""
            plan = rounded(relaxed)
            if problem.measure(plan, "excess") <= problem.measure(found.plan, "excess"):
                return plan
            *_, nearest = islice(replace(least_excess, shares=relaxed.share), _SETTLING_ROUNDS)
            return min(plan, rounded(replace(relaxed, share=nearest.share)), key=problem.score)

        if problem.measure(found.plan, "excess"):
            first = BestSoFar(found.plan, {"excess": 0})
            first = approximate(problem, first, least_excess, rounded, effort)
            found = BestSoFar(first.plan, found.bounds | first.bounds)
        scale = _mean_prices(problem)[options.pool.row]
        penalty = _EXCESS_PRICE * scale.max()
        relaxation = Relaxation(
            options,
            problem.objective("cost"),
            limits,
            scale,
            most=np.where(soft, penalty, np.inf),
            less=penalty * problem.measure(found.plan, "excess"),
        )
        return approximate(problem, found, relaxation, mended, effort)

    def _solution(self, problem: ItemProblem, found: BestSoFar, effort: Effort) -> Solution:
        schedule = self._options.schedule(found.plan)
        self._stopped |= effort.expired and not found.optimal
        if found.optimal and not self._stopped:
            return Solution(schedule, "optimal", 0.0)
        status: Status = "time_limit" if self._stopped else "near_optimal"
        return Solution(schedule, status, found.gap(problem))


def _wait_scale(options: Options) -> Floats:
    """By item. Waits grow with the period; the steps were settled on one of three years."""
    return options.weight * max(options.pool.years / 3, 1)


def _mean_prices(problem: ItemProblem) -> Floats:
    """By type, and at least a cent."""
    row, types = problem.options.row, len(problem.options.pool)
    priced = np.maximum(np.bincount(row, problem.options.funded, types), 1)
    return np.maximum(np.bincount(row, problem.price, types) / priced, 1)


def _least_waiting(options: Options) -> Ints:
    """By [type, year], as far as each type's own limits show it."""
    rows = []
    for need, fixed in zip(options.pool, options.pool.split(options.fixed), strict=True):
        free = need.without(fixed)
        free = free.only(free.due.argsort(kind="stable"))
        waiting = free.waiting(free.unfunded()) - free.most_started() + need.waiting(fixed)
        rows.append(waiting * need.current)
    return np.array(rows)
