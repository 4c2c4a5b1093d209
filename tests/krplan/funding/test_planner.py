import os
from dataclasses import replace
from fractions import Fraction
from itertools import count, pairwise

import numpy as np
import pytest

from benchmarks.funding import item_by_item
from krplan import solver_output
from krplan.funding import planner, program
from krplan.funding.planner import Planner
from tests.krplan.funding.cases import (
    best_minimum,
    best_within,
    checked,
    large_case,
    medium_case,
    need,
    outcome,
    small_case,
    thrift,
)

# Prices of a few cents, and of a million and 1e13 whole units that lie a cent apart.
SMALL = [(seed, 0) for seed in range(40)]
SMALL += [(seed, base) for seed in range(56, 68) for base in (10**8, 10**15)]


@pytest.mark.parametrize(("seed", "base"), SMALL)
def test_each_variant_is_the_optimum_of_an_exhaustive_search(seed, base):
    needs, budgets = small_case(seed, base=base)
    allowed = [(seed + row) % 3 for row in range(len(needs))]
    plans = Planner(needs)
    required, within, minimum = plans.required, plans.within(budgets), plans.minimum(allowed)

    assert {(each.status, each.gap) for each in (required, within, minimum)} == {("optimal", 0)}
    assert checked(required.schedule) == best_within(needs)
    assert checked(within.schedule, budgets) == best_within(needs, budgets)
    checked(minimum.schedule)
    for (each, starts), most in zip(minimum.schedule.parts(), allowed, strict=True):
        assert thrift(each, most, *outcome(each, starts)) == best_minimum(each, most)


@pytest.mark.parametrize("seed", range(12))
def test_grouping_items_loses_nothing_against_a_variable_for_each(seed):
    needs, budgets = medium_case(seed)
    solution = Planner(needs).within(budgets)
    assert solution.status == "optimal"
    backlog, wait, _ = checked(solution.schedule, budgets)
    peer = item_by_item(needs, budgets, gap=0, backlog_weight=10_000)
    assert wait + 10_000 * backlog == pytest.approx(peer.wait, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_more_money_is_never_worse(seed):
    needs, budgets = medium_case(seed)
    steps = np.cumsum(np.random.default_rng(seed).integers(8, size=(3, len(budgets))), axis=0)
    ladder = [budgets, *(budgets + steps).tolist()]
    scores = [checked(Planner(needs).within(each).schedule, each) for each in ladder]
    scores.append(checked(Planner(needs).required.schedule))
    assert all(richer <= poorer for poorer, richer in pairwise(scores))


def test_more_money_is_never_worse_where_the_search_stops_short():
    needs, budgets = large_case(1)
    plans = Planner(needs)
    schedules = [plans.within([each + more for each in budgets]).schedule for more in range(12)]
    waits = [(each.backlog_wait, each.wait) for each in schedules]
    assert waits == sorted(waits, reverse=True)
    assert waits[-1] < waits[0]


def test_a_large_case_keeps_every_limit_and_repeats():
    needs, budgets = large_case(2)
    solution, again = (Planner(needs).within(budgets) for _ in range(2))
    checked(solution.schedule, budgets)
    assert solution.status == "near_optimal"
    assert solution.gap <= 0.01
    assert all(map(np.array_equal, solution.schedule.starts, again.schedule.starts))


@pytest.mark.parametrize("seed", range(6))
def test_an_estimate_is_within_its_gap_of_the_optimum(seed):
    needs, budgets = medium_case(seed)
    estimate = Planner(needs).within(budgets, estimate=True)
    assert_within_gap(estimate, Planner(needs).within(budgets), budgets)


def assert_within_gap(solution, best, budgets):
    own, least = checked(solution.schedule, budgets), checked(best.schedule, budgets)
    assert least <= own
    for wait, bound in zip(own[:2], least[:2], strict=True):
        assert wait * (1 - solution.gap - 1e-6) <= bound


@pytest.mark.parametrize(("short", "done"), [(0, [1, 1]), (1, [2, 0]), (2, [0, 1])])
def test_one_cent_in_a_budget_of_1e13_decides(short, done):
    half = 5 * 10**14
    needs = [
        need([0, 0], years=1, price=half - 1, priority=Fraction(10)),
        need([0, 0], years=1, price=half, priority=Fraction(11)),
    ]
    budget = 2 * half - 1 - short
    schedule = Planner(needs).within([budget]).schedule
    assert schedule.counts.ravel().tolist() == done
    assert schedule.cost <= budget


def test_work_that_costs_nothing_needs_no_money():
    plans = Planner([need([0, 1], price=0), need([0])])
    assert plans.within([0, 0, 0]).schedule.counts.tolist() == [[1, 1, 0], [0, 0, 0]]


def test_an_item_that_waits_goes_before_any_number_that_are_only_forecast_to():
    needs = [need([0], price=1000, backlog=1), need([0] * 10, price=100)]
    assert Planner(needs).within([1000] * 3).schedule.counts.tolist() == [[1, 0, 0], [0, 10, 0]]


def test_inflation_does_not_bring_the_minimum_forward():
    flat = need([0, 0, 0, 1, 2])
    rising = replace(flat, prices=np.array([[100, 110, 121]]), constant_prices=flat.prices)
    schedule = Planner([rising]).minimum([3]).schedule
    assert (schedule.counts.tolist(), schedule.costs) == ([[0, 1, 1]], [0, 110, 121])


@pytest.mark.parametrize("factor", [Fraction(1, 10**9), Fraction(10**9)])
def test_only_the_ratios_of_priorities_matter(factor):
    needs, budgets = medium_case(4)
    scaled = [replace(each, priority=each.priority * factor) for each in needs]
    first, wait, cost = checked(Planner(needs).within(budgets).schedule)
    assert checked(Planner(scaled).within(budgets).schedule) == (
        first * factor,
        wait * factor,
        cost,
    )


def test_wherever_the_clock_strikes_the_plan_is_the_same_or_says_so(monkeypatch):
    needs, budgets = medium_case(4)

    def solved(seconds):
        plans = Planner(needs, seconds)
        return plans.required, plans.minimum([2] * len(needs)), plans.within(budgets)

    unhurried = solved(1e9)
    # Each look at this clock takes a minute.
    ticks = count(step=60)
    for module in (planner, program):
        monkeypatch.setattr(module, "monotonic", lambda: next(ticks))
    statuses = set()
    for minutes in (1, 3, 5, 7, 9, 13, 21, 1000):
        hurried = solved(60 * minutes + 30)
        for own, full in zip(hurried, unhurried, strict=True):
            statuses.add(own.status)
            if own.status != "time_limit":
                assert (own.status, own.gap) == (full.status, full.gap)
                assert all(map(np.array_equal, own.schedule.starts, full.schedule.starts))
        assert_within_gap(hurried[-1], unhurried[-1], budgets)
    assert statuses == {"optimal", "time_limit"}


def test_the_solver_keeps_off_standard_output(monkeypatch, capfd):
    monkeypatch.setitem(program._TUNING, "disp", True)
    with solver_output.solver_off_standard_output():
        assert Planner([need([0, 0, 0], price=7)]).within([10, 10, 10]).status == "optimal"
    # The C library may hold text back.
    solver_output._C_LIBRARY.fflush(None)
    os.write(1, b"results")
    assert capfd.readouterr() == ("results", "")
