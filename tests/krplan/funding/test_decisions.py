import numpy as np
import pytest

from krplan.funding.crowding import out_of_service
from krplan.funding.decisions import DecidedPlanner, Fix
from krplan.funding.schedule import Schedule
from tests.krplan.funding.cases import (
    best_minimum,
    best_within,
    checked,
    medium_case,
    need,
    outcome,
    small_case,
    thrift,
)


def random_fixes(needs, seed, share=0.35):
    rng = np.random.default_rng(seed)
    return [
        Fix(row, item, int(rng.integers(each.years + 1)))
        for row, each in enumerate(needs)
        for item in range(len(each))
        if rng.random() < share
    ]


@pytest.mark.parametrize("seed", range(40))
def test_around_decisions_each_variant_is_the_optimum_of_an_exhaustive_search(seed):
    needs, budgets = small_case(seed)
    fixes = random_fixes(needs, seed)
    plans = DecidedPlanner(needs, fixes)
    for plan, money in ((plans.required(), None), (plans.within(budgets), budgets)):
        schedule = plan.solution.schedule
        assert all(schedule.starts[fix.row][fix.item] == fix.year for fix in plan.met)
        assert checked(schedule, money, on_time=False) == best_within(needs, money, plan.met)
        assert {*plan.met, *plan.unmet} == set(fixes)
        for fix in plan.unmet:
            assert best_within(needs, money, [*plan.met, fix]) is None

    minimum = plans.minimum([seed % 3] * len(needs))
    for row, (each, starts) in enumerate(minimum.solution.schedule.parts()):
        fixed = {fix.item: fix.year for fix in minimum.met if fix.row == row}
        assert thrift(each, seed % 3, *outcome(each, starts)) == best_minimum(each, seed % 3, fixed)


@pytest.mark.parametrize(
    ("limit", "fields"),
    [
        ("obsolete", {"obsolete_from": 1}),
        ("no_contractor", {"capacity": []}),
        ("platoon", {"platoon": [7, 7]}),
        ("capacity", {"capacity": [1]}),
        ("budget", {}),
    ],
)
def test_of_two_decisions_in_conflict_the_later_gives_way_and_names_the_limit(limit, fields):
    first, second = Fix(0, 1, 1), Fix(0, 0, 1)
    plan = DecidedPlanner([need([0, 0], **fields)], [first, second]).within([100] * 3)
    assert plan.unmet[second] == limit
    assert (first in plan.met) == (limit not in ("obsolete", "no_contractor"))


@pytest.mark.parametrize(
    ("early_years", "starts", "awaiting"),
    [(0, [2, 3, 3], [0, 0, 2]), (1, [1, 2, 3], [0, 0, 1]), (2, [0, 1, 2], [0, 0, 0])],
)
def test_a_platoon_due_at_once_starts_early_as_far_as_allowed(early_years, starts, awaiting):
    platoon = need([2, 2, 2, 2], platoon=[5, 5, 5, 6])
    [found] = DecidedPlanner([platoon], (), early_years).required().solution.schedule.starts
    assert found.tolist() == [*starts, 2]
    assert out_of_service(Schedule([platoon], [found]))[1].tolist() == [awaiting, [0, 0, 0]]


def test_an_item_goes_early_to_make_way_for_a_decided_one():
    plans = DecidedPlanner([need([1, 1], platoon=[5, 5])], [Fix(0, 0, 1)], early_years=1)
    assert plans.required().solution.schedule.starts[0].tolist() == [1, 0]


def test_a_kr_under_way_counts_and_an_obsolete_type_awaits_nothing():
    each = need([0, 0], platoon=[5, 5], clear_from=[1, 1], duration=2, obsolete_from=2)
    in_kr, awaiting = out_of_service(Schedule([each], [np.array([1, 3])]))
    assert (in_kr.tolist(), awaiting.tolist()) == ([[1, 1, 1]], [[2, 1, 0]])


@pytest.mark.parametrize("seed", range(8))
def test_early_starts_keep_every_limit(seed):
    needs, budgets = medium_case(seed)
    plan = DecidedPlanner(needs, random_fixes(needs, seed, 0.1), early_years=1).within(budgets)
    checked(plan.solution.schedule, budgets, on_time=False)
    for row, (each, starts) in enumerate(plan.solution.schedule.parts()):
        free = np.delete(starts - each.due, [fix.item for fix in plan.met if fix.row == row])
        assert free.min(initial=0) >= -1
