"""Items' own prices and worth, and shared shops, against every plan there is."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import product

import numpy as np
import pytest

from benchmarks.funding import programme_budgets, synthetic_needs, with_own_prices
from krplan.funding.decisions import DecidedPlanner, Fix
from krplan.funding.itemised import solving
from krplan.funding.itemised.planner import ItemPlanner
from krplan.funding.need import Shop
from krplan.funding.planner import Planner
from krplan.funding.reasons import REASONS, reasons
from tests.krplan.funding.cases import breaks_a_rule, need, random_need, waiting_of, with_backlog


def own_case(seed, items=(2, 1, 1), base=0):
    """Needs at their own prices in two shared shops, and budgets that some plan just meets."""
    rng = np.random.default_rng(seed)
    years = int(rng.choice([2, 3, 3]))
    shops = [Shop(name, int(rng.integers(1, sum(items) // 3 + 2))) for name in "AB"]
    needs = []
    for count in items:
        each = random_need(rng, count, years, platoons=count + 1)
        offers = min(len(each.capacity), 2)
        prices = base + rng.integers(1, 12, size=(count, 1, 1)) * each.prices[:offers]
        own = {"prices": each.prices[:offers], "capacity": each.capacity[:offers] + 1}
        worth = rng.integers(1, 5, size=count) if seed % 3 == 0 else None
        shared = tuple([*shops, None][at] for at in rng.permutation(3)[:offers])
        needs.append(replace(each, **own, own_prices=prices, worth=worth, shops=shared))
    everything = np.concatenate(
        [each.own_prices.reshape(-1, years) for each in needs] + [[[1] * years]]
    )
    budgets = (everything * (rng.random(everything.shape) < 0.2)).sum(axis=0)
    return with_backlog(needs, seed), (budgets + rng.integers(-1, 2, size=years)).clip(0).tolist()


def measured(needs, plan, allowed):
    """Of a (year, contractor) for each item of each need; None if it breaks a rule."""
    costs, jobs, totals = [0] * needs[0].years, Counter(), Counter()
    for row, (each, own) in enumerate(zip(needs, plan, strict=True)):
        starts = [year for year, _ in own]
        if breaks_a_rule(each, starts):
            return None
        for item, (year, contractor) in enumerate(own):
            weight = each.priority * (1 if each.worth is None else int(each.worth[item]))
            totals["wait"] += weight * max(year - int(each.due[item]), 0)
            totals["backlog"] += weight * year * (item < each.backlog)
            totals["haste"] += each.years - year
            if year < each.years:
                costs[year] += int(each.own_prices[item, contractor, year])
                jobs[row, contractor, each.capacity[contractor], year] += 1
                if shop := each.shops[contractor]:
                    jobs[shop.name, shop.capacity, year] += 1
        queue = waiting_of(each, starts)[: each.obsolete_from]
        totals["excess"] += sum(max(count - allowed, 0) for count in queue)
    if any(count > key[-2] for key, count in jobs.items()):
        return None
    return {**totals, "cost": sum(costs), "costs": costs}


def every_plan(needs, allowed, fixes=()):
    fixed = {(fix.row, fix.item): fix.year for fix in fixes}

    def choices(row, each, item):
        years = (
            [fixed[row, item]] if (row, item) in fixed else range(each.due[item], each.years + 1)
        )
        offers = range(len(each.capacity))
        return [(year, at) for year in years for at in (offers if year < each.years else [-1])]

    by_need = [
        list(product(*(choices(row, each, item) for item in range(len(each)))))
        for row, each in enumerate(needs)
    ]
    return list(filter(None, (measured(needs, plan, allowed) for plan in product(*by_need))))


def checked(schedule, allowed=0, budgets=None):
    pool = schedule.pool
    own = schedule.contractors - np.searchsorted(pool.contractor_row, pool.row)
    plan = [
        list(zip(starts.tolist(), offers.tolist(), strict=True))
        for starts, offers in zip(schedule.starts, pool.split(own), strict=True)
    ]
    found = measured(pool, plan, allowed)
    assert found["costs"] == schedule.costs
    assert (found["wait"], found["backlog"]) == (schedule.wait, schedule.backlog_wait)
    assert fits(found, budgets)
    return found


def fits(found, budgets):
    return budgets is None or all(np.less_equal(found["costs"], budgets))


WAIT = ("backlog", "wait", "cost")
THRIFT = ("excess", "cost", "haste", "backlog")


def score(found, goals):
    return [found[goal] for goal in goals]


@pytest.mark.parametrize(
    ("seed", "base"), [*product(range(24), [0]), *product(range(30, 34), [10**9])]
)
def test_each_variant_is_the_optimum_of_an_exhaustive_search(seed, base):
    needs, budgets = own_case(seed, base=base)
    rng, allowed = np.random.default_rng(seed), seed % 2
    fixes = [Fix(row, 0, int(rng.integers(len(budgets) + 1))) for row in (0, 1) if seed % 4 == 1]
    plans, plans_with = DecidedPlanner(needs, fixes), cache(partial(every_plan, needs, allowed))
    for plan, goals, money in (
        (plans.required(), WAIT, None),
        (plans.within(budgets), WAIT, budgets),
        (plans.minimum([allowed] * 3), THRIFT, None),
    ):
        possible = [each for each in plans_with(plan.met) if fits(each, money)]
        found = checked(plan.solution.schedule, allowed, money)
        assert score(found, goals) == min(score(each, goals) for each in possible)
        assert plan.solution.status == "optimal"


@pytest.mark.parametrize("seed", range(6))
def test_the_gap_of_a_rounded_plan_is_true(seed, monkeypatch):
    needs, budgets = own_case(seed, items=(9, 7, 8))

    def solved():
        plans = ItemPlanner(needs)
        return plans.required, plans.within(budgets), plans.minimum([2] * 3)

    best = solved()
    monkeypatch.setattr(solving, "_EXACT_OPTIONS", 0)
    monkeypatch.setattr(solving, "_EXACT_OPTIONS_IN_BUDGET", 0)
    monkeypatch.setattr(solving.ItemSearch, "improve", lambda *_: False)
    cases = zip(solved(), best, (WAIT, WAIT, THRIFT), (None, budgets, None), strict=True)
    for rounded, exact, goals, money in cases:
        assert exact.status == "optimal"
        own, least = (checked(each.schedule, 2, money) for each in (rounded, exact))
        assert score(least, goals) <= score(own, goals)
        for goal in goals[:2]:
            assert own[goal] * (1 - rounded.gap - 1e-6) <= least[goal]


@pytest.fixture(scope="module")
def large():
    needs = with_own_prices(synthetic_needs(1500, 15, 3))
    plans = ItemPlanner(needs)
    return needs, plans, programme_budgets(plans.required)


def test_a_large_case_keeps_every_limit_within_one_per_cent_and_repeats(large):
    needs, plans, budgets = large
    within, minimum = plans.within(budgets), plans.minimum([45] * len(needs))
    checked(plans.required.schedule)
    checked(within.schedule, budgets=budgets)
    checked(minimum.schedule)
    assert max(plans.required.gap, within.gap, minimum.gap) <= 0.01
    again = ItemPlanner(needs).within(budgets).schedule
    assert np.array_equal(again.all_starts, within.schedule.all_starts)
    assert np.array_equal(again.contractors, within.schedule.contractors)


def test_an_item_that_waits_for_money_fits_at_no_contractor(large):
    needs, plans, budgets = large
    schedule = plans.within(budgets).schedule
    why = np.array([*REASONS, None])[reasons(schedule, budgeted=True)]
    pool, left = schedule.pool, np.subtract(budgets, schedule.costs)
    assert {"budget", "capacity", "platoon"} <= set(why)
    for row, (each, own) in enumerate(zip(needs, pool.split(why), strict=True)):
        for item in np.flatnonzero(own == "budget"):
            year = schedule.starts[row][item] - 1
            free = schedule.contractors_free[pool.contractor_row == row, year]
            assert each.own_prices[item, free, year].min() > left[year]
    unlimited = reasons(plans.required.schedule, budgeted=False)
    assert REASONS.index("saving") not in unlimited


def test_items_that_are_alike_get_the_counting_solvers_wait():
    needs = synthetic_needs(60, 4, 3)
    by_counts, by_items = Planner(needs), ItemPlanner(needs)
    budgets = programme_budgets(by_counts.required)
    for solve in (lambda plans: plans.required, lambda plans: plans.within(budgets)):
        theirs, own = solve(by_counts).schedule, solve(by_items).schedule
        assert (own.backlog_wait, own.wait) == (theirs.backlog_wait, theirs.wait)


def test_a_shop_has_one_capacity_for_all_its_types():
    shop = Shop("North", 30)
    needs = [need([0] * 25, years=1, capacity=[30], shops=(shop,)) for _ in range(3)]
    schedule = DecidedPlanner(needs).required().solution.schedule
    assert schedule.counts.sum() == 30
    assert set(reasons(schedule, budgeted=False)) == {-1, REASONS.index("capacity")}


def test_a_decision_gives_way_to_a_full_shop():
    needs = [need([0], shops=(Shop("North", 1),)) for _ in range(2)]
    plan = DecidedPlanner(needs, [Fix(0, 0, 1), Fix(1, 0, 1)]).required()
    assert plan.unmet == {Fix(1, 0, 1): "capacity"}


@pytest.mark.parametrize(("worth", "done"), [(None, [0, 3]), (np.array([10]), [1, 0])])
def test_worth_lets_a_dear_item_compete(worth, done):
    dear = need([0], years=1, price=1000, worth=worth, priority=Fraction(1))
    plans = DecidedPlanner([dear, need([0] * 3, years=1, price=100)])
    assert plans.within([1000]).solution.schedule.counts.ravel().tolist() == done


def test_an_item_at_its_own_price_starts_early_for_its_platoon():
    prices = np.array([5, 7]).reshape(2, 1, 1).repeat(3, axis=2)
    pair = need([2, 2], platoon=[5, 5], own_prices=prices)
    schedule = DecidedPlanner([pair], early_years=1).required().solution.schedule
    assert (schedule.starts[0].tolist(), schedule.costs, schedule.wait) == ([1, 2], [0, 5, 7], 0)


def test_a_need_without_items_has_an_empty_plan():
    plans = DecidedPlanner([need([], shops=(Shop("North", 1),))])
    for plan in (plans.required(), plans.within([0] * 3), plans.minimum([0])):
        assert (plan.solution.status, plan.solution.schedule.costs) == ("optimal", [0, 0, 0])
