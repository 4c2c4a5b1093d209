import random

import numpy as np
import pytest

from benchmarks.renewal_fleets import Kind, model_of, simulate
from krplan.renewal.intervals import bounds, simulate_counts
from krplan.renewal.model import Spending
from krplan.renewal.projection import project
from krplan.renewal.questions import (
    clearing_backlog,
    holding_backlog,
    keeping_serviceable,
    level_money,
)


def steady(**more):
    """Ten KRs at 100 fall due each year. The 30 that wait come due again only after year 9."""
    ages = [age + 0.5 for age in range(10)] * 10
    return model_of([Kind(ages, 10, None, waiting_ages=[12.5] * 30, **more)], 10, inflation=0.05)


def test_holding_the_backlog_takes_what_falls_due():
    model = steady()
    assert level_money(model, holding_backlog(model)).money == pytest.approx(1000, abs=10)


def test_clearing_it_takes_its_price_as_well_spread_over_the_years():
    # 29.5 of the 30 over five years, on top of the ten a year.
    assert level_money(steady(), clearing_backlog(5)).money == pytest.approx(1590, abs=10)


def test_a_share_that_allows_a_longer_queue_takes_less():
    # Half of 130 may wait, so the queue may grow by 3.5 a year.
    assert level_money(steady(), keeping_serviceable(0.5)).money == pytest.approx(650, abs=1)


def test_no_money_is_enough_where_the_shops_are_short():
    answer = level_money(steady(capacity=12), clearing_backlog(5))
    assert answer.money is None
    assert answer.projection.waiting[4, 0] == pytest.approx(20)


def test_a_goal_that_is_met_anyway_takes_nothing():
    assert level_money(steady(), keeping_serviceable(0)).money == 0


def test_intervals_of_the_queue_hold_most_simulated_fleets_and_widen():
    kinds, years = [Kind([age + 0.5 for age in range(10)] * 15, 10, 1.5)], 15
    model, spending = model_of(kinds, years), Spending(np.full(years, 1300.0))
    free = [simulate(kinds, years, random.Random(seed))["kr_due"] for seed in range(150)]
    expected, course = project(model).kr_due, project(model, spending)
    counts = simulate_counts(expected, expected, np.array(free, int)[..., None], np.ones(1), 1)
    low, high = bounds(model, spending, course, counts).waiting
    runs = [simulate(kinds, years, random.Random(-seed), 1300)["waiting"] for seed in range(1, 150)]
    assert 0.82 < np.mean((np.floor(low) <= runs) & (runs <= np.ceil(high))) < 0.98
    assert (high - low)[-1] > 1.5 * (high - low)[0]
