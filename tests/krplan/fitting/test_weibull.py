import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from krplan.errors import UsageError
from krplan.fitting import fit_weibull
from tests.krplan.fitting.tables import (
    FORMS,
    published,
    searched,
    simulated,
    weibull_log_likelihood,
)
from tests.outside_data import PUBLISHED_FITS, shipped_by

HEAVILY_CENSORED = {"time": [1, 2, 3, 4, 5, 6], "event": [1] * 5 + [0], "count": [1] * 5 + [100]}
forms, seeds = st.sampled_from(FORMS), st.integers(0, 10_000)


def estimates(**table):
    fit = fit_weibull(**table)
    return fit.shape, fit.scale, fit.log_likelihood


@pytest.mark.parametrize(("name", "expected"), PUBLISHED_FITS)
def test_published_sets(name, expected):
    assert estimates(**published(name)) == approx(expected, rel=1e-5)


def test_bearing_cages_expect_the_published_events_in_300_hours():
    fit = fit_weibull(**published("bearing_cage"))
    assert (fit.events, fit.censored) == (6, 1697)
    assert fit.expected_events(300) == approx(5.058, abs=5e-4)


def test_shock_absorbers_have_the_published_interval():
    fit = fit_weibull(**published("shock_absorber"))
    assert fit.shape_interval() == approx((2.0087, 4.9726), abs=1e-4)


def test_few_events_under_heavy_censoring():
    assert estimates(**HEAVILY_CENSORED)[:2] == approx((1.21554, 71.832), rel=1e-5)


def test_only_wide_intervals():
    found = estimates(time=[1, 10, 100], upper=[10, 100, 1000])
    assert found[:2] == approx((0.65306, 73.393), rel=1e-5)


def test_waltons_flies_have_the_fit_in_lifelines_manual():
    flies = pd.read_csv(shipped_by("lifelines", "waltons_dataset.csv"))
    fit = fit_weibull(flies["T"], flies["E"])
    assert fit.log_likelihood == approx(-672.062, abs=5e-4)
    assert fit.shape == approx(3.45, abs=5e-3)


@pytest.mark.parametrize("form", FORMS)
def test_agrees_with_scipy_on_censored_lives(form):
    table = simulated(form, 1, late=False)
    data = stats.CensoredData.interval_censored(table["time"], table["upper"])
    shape, _, scale = stats.weibull_min.fit(data, 2, floc=0, scale=10)
    assert estimates(**table)[:2] == approx((shape, scale), rel=1e-4)


@pytest.mark.parametrize("form", FORMS)
def test_agrees_with_a_general_minimiser_under_late_entry(form):
    table = simulated(form, 2)
    assert estimates(**table) == approx(searched(stats.weibull_min, table, 1, 5), rel=1e-5)


@pytest.mark.parametrize("shape", [0.05, 0.5, 60, 2000])
@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_extreme_shapes_and_ages_solve_the_likelihood_equations(shape, scale):
    ages = scale * np.random.default_rng(3).weibull(shape, 400)
    fit = fit_weibull(ages)
    log_hazards = fit.shape * np.log(ages / fit.scale)
    assert np.exp(log_hazards).mean() == approx(1)
    assert (log_hazards * np.expm1(log_hazards)).mean() == approx(1)
    assert fit.shape == approx(shape, rel=0.15)


def test_every_item_truncated_far_into_old_age():
    random = np.random.default_rng(4)
    entry = random.uniform(10, 25, 20_000)
    time = 12 * ((entry / 12) ** 4 + random.exponential(size=entry.size)) ** (1 / 4)
    assert estimates(time=time, entry=entry)[:2] == approx((4, 12), rel=0.02)


def test_millions_running_beside_five_events():
    # So rare an event follows a power law, whose exponent has a closed form.
    fit = fit_weibull(**HEAVILY_CENSORED | {"count": [1] * 5 + [5e8]})
    shape = 5 / sum(math.log(6 / age) for age in range(1, 6))
    assert (fit.shape, fit.scale) == approx((shape, 6 * 1e8 ** (1 / shape)), rel=1e-6)


def test_two_inspections_are_met_exactly():
    # 10% had failed by age 2, and 60% of another batch by age 5.
    fit = fit_weibull([0, 2, 0, 5], upper=[2, None, 5, None], count=[10, 90, 60, 40])
    assert fit.survival([-1, 0, 2, 5, 1e300]) == approx([1, 1, 0.9, 0.4, 0])
    assert fit.survival([1, 2, 5], since=2) == approx([1, 1, 0.4 / 0.9])


@given(forms, seeds, st.sampled_from([1e-7, 1 / 3, 8760, 1e9]))
def test_the_unit_of_age_changes_only_the_scale(form, seed, unit):
    table = simulated(form, seed)
    shape, scale, _ = estimates(**table)
    rescaled = table | {name: table[name] * unit for name in ("time", "entry", "upper")}
    assert estimates(**rescaled)[:2] == approx((shape, scale * unit), rel=1e-8, abs=0)


@given(forms, seeds)
def test_counts_equal_repeated_rows_in_any_order(form, seed):
    random = np.random.default_rng(seed)
    table = simulated(form, seed) | {"count": random.integers(0, 40, 80)}
    rows = random.permutation(np.repeat(np.arange(80), table["count"]))
    repeated = {name: table[name][rows] for name in ("time", "entry", "upper")}
    assert estimates(**repeated) == approx(estimates(**table), rel=1e-8)


@given(forms, seeds)
def test_counts_in_the_millions_narrow_the_interval_and_keep_the_estimate(form, seed):
    table = simulated(form, seed)
    few, many = fit_weibull(**table), fit_weibull(**table | {"count": 4e6})
    assert (many.shape, many.scale) == approx((few.shape, few.scale), rel=1e-8)
    few_reach, many_reach = (math.log(fit.scale_interval()[1] / fit.scale) for fit in (few, many))
    assert many_reach == approx(few_reach / 2000, rel=1e-5)


@pytest.mark.parametrize("form", FORMS)
def test_intervals_follow_from_the_curvature_of_the_plain_likelihood(form):
    table = simulated(form, 5)
    fit = fit_weibull(**table)
    best, steps = np.log([fit.shape, fit.scale]), 1e-3 * np.eye(2)

    def bend(one, other):
        corners = [(i * j, best + i * one + j * other) for i in (1, -1) for j in (1, -1)]
        return sum(sign * weibull_log_likelihood(*np.exp(at), table) for sign, at in corners) / 4e-6

    errors = np.sqrt(np.diag(np.linalg.inv([[-bend(a, b) for a in steps] for b in steps])))
    expected = np.exp(best[:, None] + 1.644854 * np.outer(errors, [-1, 1]))
    assert [fit.shape_interval(0.9), fit.scale_interval(0.9)] == approx(expected, rel=1e-4)


def test_intervals_cover_the_truth_as_often_as_they_claim():
    fits = [fit_weibull(**simulated("whole years", seed)) for seed in range(800)]
    shapes = np.array([fit.shape_interval(0.9) for fit in fits])
    scales = np.array([fit.scale_interval(0.9) for fit in fits])
    for bounds, truth in ((shapes, 3), (scales, 12)):
        assert np.mean((bounds[:, 0] < truth) & (truth < bounds[:, 1])) == approx(0.9, abs=0.04)


def test_expected_events_count_each_running_item_from_its_own_age():
    table = simulated("mixed", 6)
    table["time"][0], table["entry"][0], table["upper"][0] = 0, 0, np.inf
    fit = fit_weibull(**table)
    ages = table["time"][table["upper"] == np.inf]
    law = stats.weibull_min(fit.shape, scale=fit.scale)
    assert fit.expected_events(3) == approx(np.sum(1 - law.sf(ages + 3) / law.sf(ages)))
    assert fit.expected_events(0) == 0
    assert fit.expected_events(1e300) == ages.size
    assert fit_weibull([1, 2, 3]).expected_events(5) == 0


@pytest.mark.parametrize("value", [-1, math.inf, math.nan])
def test_a_senseless_horizon_or_confidence_is_a_wrong_call(value):
    fit = fit_weibull(**HEAVILY_CENSORED)
    with pytest.raises(UsageError, match="horizon"):
        fit.expected_events(value)
    with pytest.raises(UsageError, match="confidence"):
        fit.shape_interval(value)


def test_a_fit_is_a_value_of_its_own():
    table = simulated("exact", 7)
    fit = fit_weibull(**table)
    expected = fit.expected_events(2)
    table["time"] *= 2
    table["count"] *= 2
    assert fit.expected_events(2) == expected
    assert pickle.loads(pickle.dumps(fit)) == fit
