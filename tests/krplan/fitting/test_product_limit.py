import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from krplan.fitting import kaplan_meier
from tests.krplan.fitting.tables import simulated


def test_agrees_with_scipy_on_tied_and_censored_lives():
    random = np.random.default_rng(1)
    time, event = random.integers(1, 15, 200), random.random(200) < 0.6
    expected = stats.ecdf(stats.CensoredData.right_censored(time, ~event)).sf
    ages = np.arange(0, 16, 0.5)
    assert kaplan_meier(time, event).at(ages) == approx(expected.evaluate(ages))


def test_an_item_is_at_risk_only_after_its_entry():
    # At risk: two at age 3, since the third enters just then; three at 5; two at 6.
    curve = kaplan_meier([3, 5, 6, 8], [1, 1, 1, 0], entry=[1, 2, 3, 4])
    assert curve.ages.tolist() == [3, 5, 6]
    assert curve.survival == approx([1 / 2, 1 / 3, 1 / 6])
    assert (curve.start, curve.end) == (1, 8)


@given(st.sampled_from(["exact", "whole years"]), st.integers(0, 10_000))
def test_is_the_product_of_the_shares_that_survive(form, seed):
    table = simulated(form, seed) | {"count": np.random.default_rng(seed).integers(1, 5, 80)}
    exits = np.where(table["upper"] < np.inf, table["upper"], table["time"])
    ages = np.unique(table["upper"][table["upper"] < np.inf])[:, None]
    ending = (table["upper"] == ages) @ table["count"]
    at_risk = ((table["entry"] < ages) & (ages <= exits)) @ table["count"]
    assert kaplan_meier(**table).at(ages[:, 0]) == approx(np.cumprod(1 - ending / at_risk))


@pytest.mark.parametrize("seed", range(4))
def test_overlapping_intervals_agree_with_turnbulls_iteration(seed):
    random = np.random.default_rng(seed)
    time = random.integers(0, 8, 60)
    upper = np.where(random.random(60) < 0.8, time + random.integers(1, 4, 60), np.inf)
    ages = np.arange(1, 12)
    inside = (time[:, None] < ages) & (ages <= upper[:, None])
    masses = np.full(ages.size, 1 / ages.size)
    for _ in range(5000):
        masses *= (1 / (inside @ masses)) @ inside / 60
    curve = kaplan_meier(time, upper=upper)
    assert curve.at(ages[:7]) == approx(1 - np.cumsum(masses)[:7], abs=1e-3)


def test_without_events_the_curve_stays_at_one():
    curve = kaplan_meier([2, 4], 0)
    assert (curve.ages.size, curve.at(9), curve.end) == (0, 1, 4)
