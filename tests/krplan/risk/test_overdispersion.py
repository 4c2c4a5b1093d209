from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from krplan.lives import rebuild_lives
from krplan.risk import Note, fit_risk
from krplan.risk.levels import filter_levels
from krplan.risk.overdispersion import estimate_overdispersion
from krplan.risk.probabilities import Distributions
from krplan.risk.yearly import YearlyCounts, yearly_counts
from krplan.simulation import FleetDesign, simulate_fleet
from tests.krplan.histories import history, regular, through

DESIGN = FleetDesign(np.full(8, 10.0), np.full(8, 3.0), items=500)


def spread_of(multiplier, seed=1):
    expected = np.full(multiplier.shape, 100.0)
    actual = np.random.default_rng(seed).poisson(expected * multiplier).astype(float)
    return estimate_overdispersion(YearlyCounts(actual, expected, expected))


def fit_of(reports):
    return fit_risk(rebuild_lives(reports), np.full(8, 9.0))


def test_yearly_counts_by_hand():
    years = through(2018, 2020)
    lives = rebuild_lives(history(regular(2010, years, [2019]), regular(2020, [2020])))
    counts = yearly_counts(lives, Distributions(np.array([10.0]), np.array([1.0]), np.array([5.0])))
    first, first_half, later, later_half = 1 - np.exp([-0.1, -0.05, -0.2, -0.1])
    assert counts.actual.ravel().tolist() == [0, 1, 0]
    assert counts.expected.ravel() == pytest.approx([first, first + later_half, later + first_half])
    assert counts.variance[0, 0] == pytest.approx(first * (1 - first))


def test_the_filter_agrees_with_the_joint_normal_law():
    residual, size, noise = np.array([[3.0, -2, 4, 6], [20, 25, 30, 20], [15, 20, 25, 15]])
    levels = filter_levels(residual[:, None], size[:, None], noise[:, None])
    prior = filter_levels(*np.zeros((3, 4, 1))).weight
    steps = np.minimum.outer(*[np.arange(1, 5)] * 2)
    density, latest = [], []
    for transient, drift in zip(levels.transient, levels.drift, strict=True):
        level = 1 + drift**2 * steps
        covariance = np.outer(size, size) * (level + transient**2 * np.eye(4)) + np.diag(noise)
        density.append(stats.multivariate_normal.pdf(residual, cov=covariance))
        latest.append(level[-1] * size @ np.linalg.solve(covariance, residual))
    weight = prior * density / (prior @ density)
    np.testing.assert_allclose(levels.weight, weight, rtol=1e-6)
    assert levels.level[0] == pytest.approx(weight @ latest - latest[0])


def test_chance_alone_adds_next_to_nothing():
    spread = spread_of(np.ones((13, 10)))
    assert max(spread.fleet, spread.type, np.abs(spread.hazard_multiplier - 1).max()) < 0.02


def test_common_and_own_shocks_are_told_apart():
    shocks = 1 + 0.2 * np.random.default_rng(2).normal(size=(40, 10))
    common, own = spread_of(shocks[:, :1].repeat(10, axis=1)), spread_of(shocks)
    assert (common.fleet, common.type) == pytest.approx((0.2, 0), abs=0.04)
    assert (own.fleet, own.type) == pytest.approx((0, 0.2), abs=0.04)
    draws = own.draw(4000, 3, np.random.default_rng(1))
    assert draws.mean() == pytest.approx(1, abs=0.01)
    assert draws.std() == pytest.approx(0.2, abs=0.04)


@pytest.mark.parametrize("types", [1, 10])
def test_a_lasting_change_sets_the_pace(types):
    multiplier = np.repeat([0.8, 1.4], [8, 4])[:, None].repeat(types, axis=1)
    assert spread_of(multiplier).hazard_multiplier == pytest.approx(np.full(types, 1.4), rel=0.1)


def test_two_years_show_no_spread():
    spread = spread_of(np.array([[0.5], [1.5]]))
    assert (spread.draw(5, 3, np.random.default_rng(1)) == 1).all()


def test_the_scale_follows_the_pace_and_says_so():
    reports = simulate_fleet(DESIGN)
    # From 2021 on, no report shows another KR of every second item.
    unseen = (reports.item % 2 == 0) & (reports.year >= 2021)
    shown = np.maximum.accumulate(np.where(unseen & ~reports.opens_item(), 0, range(len(reports))))
    slowed = replace(
        reports, last_kr_year=reports.last_kr_year[shown], kr_count=reports.kr_count[shown]
    )
    fit = fit_of(slowed)
    assert all({Note.SLOWER, Note.WIDENED} <= set(notes) for notes in fit.notes)
    assert (fit.scale > 11.5).all()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda reports: reports,
        lambda reports: reports.take(~np.isin(reports.year, [2016, 2017, 2021])),
        lambda reports: replace(reports, last_kr_year=np.full(len(reports), np.nan)),
        lambda reports: replace(reports, kr_count=np.full(len(reports), np.nan)),
    ],
    ids=["whole", "missing years", "no last_kr_year", "no kr_count"],
)
def test_the_way_of_reporting_is_not_taken_for_spread(spoil):
    fit = fit_of(spoil(simulate_fleet(replace(DESIGN, waiting=0.5))))
    assert fit.spread.fleet < 0.04
    assert fit.notes == ((),) * 8
