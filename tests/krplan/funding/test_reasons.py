from math import ceil, floor

import numpy as np
import pytest

from krplan.funding.planner import Planner
from krplan.funding.reasons import REASONS, obstacles, reasons
from tests.krplan.funding.cases import (
    breaks_a_rule,
    costs_of,
    large_case,
    medium_case,
    need,
    outcomes,
    small_case,
)


def check_reasons(schedule, budgets=None):
    """Test each reason against the last year that the item missed. Gives the reasons seen."""
    seen = set()
    numbers = reasons(schedule, budgeted=budgets is not None)
    names = schedule.pool.split(np.array([*REASONS, None])[numbers])
    for (each, starts), own in zip(schedule.parts(), names, strict=True):
        for item, reason in enumerate(own):
            assert (reason is None) == (starts[item] == each.due[item])
            if reason:
                limit, until, _ = reason.partition("_until_obsolete")
                lost = starts[item] == each.years and each.obsolete_from < each.years
                assert bool(until) == (lost and limit not in ("obsolete", "no_contractor"))
                assert is_true(limit, each, starts, item, schedule.costs, budgets), reason
                seen.add(limit)
    return seen


def is_true(limit, need, starts, item, costs, budgets):
    year = min(starts[item], need.obsolete_from) - 1
    if limit == "obsolete":
        return need.due[item] >= need.obsolete_from
    if limit == "no_contractor":
        return len(need.capacity) == 0
    if limit == "capacity":
        return list(starts).count(year) == sum(need.capacity)
    if limit == "platoon":
        mates = np.delete(starts, item)[np.delete(need.platoon, item) == need.platoon[item]]
        in_kr = sum(abs(start - year) < ceil(need.duration) for start in mates[mates < need.years])
        return year < need.clear_from[item] or in_kr >= max(1, floor(1 / need.duration))
    sooner = starts.copy()
    sooner[item] = year
    more = np.subtract(costs_of(need, sooner), costs_of(need, starts))
    money_forbids = (
        costs[year] + more[year] > budgets[year] if limit == "budget" else sum(more) >= 0
    )
    return money_forbids and not breaks_a_rule(need, sooner)


def test_every_wait_has_a_true_reason():
    seen = set()
    for seed in range(20, 45):
        needs, budgets = medium_case(seed)
        plans = Planner(needs)
        assert not check_reasons(plans.required.schedule) & {"budget", "saving"}
        seen |= check_reasons(plans.within(budgets).schedule, budgets)
        seen |= check_reasons(plans.minimum([seed % 5] * len(needs)).schedule)
    assert seen == {"budget", "capacity", "no_contractor", "obsolete", "platoon", "saving"}


@pytest.mark.parametrize("seconds", [0, 60])
def test_reasons_stay_true_where_the_search_stops_short(seconds):
    needs, budgets = large_case(3)
    plans = Planner(needs, seconds)
    assert not check_reasons(plans.required.schedule) & {"budget", "saving"}
    assert "budget" in check_reasons(plans.within(budgets).schedule, budgets)


def test_a_limit_blamed_alone_is_enough_to_prevent_the_minimum():
    blamed = set()
    for seed in range(60):
        for each in small_case(seed)[0]:
            waiting = Planner([each]).required.schedule.waiting[0]
            for year, limit in obstacles(each, waiting, allowed=0):
                kept = {
                    "platoon": {"platoon": each.platoon, "clear_from": each.clear_from.tolist()},
                    "capacity": {"capacity": each.capacity},
                }
                if limit in kept:
                    alone = need(each.due, years=each.years, duration=each.duration, **kept[limit])
                    assert min(left[year] for _, left, _ in outcomes(alone)) > 0
                    blamed.add(limit)
    assert blamed == {"platoon", "capacity"}
