import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from krplan.errors import DataError
from krplan.laws import laws, nearest_law, pearson_chi2, plane_point
from tasks.texts import catalogue


def point(law):
    return plane_point(*map(float, law.stats(moments="sk")))


def stages_point(start, rates):
    """A law made of exponential stages has the moments k!·start·(−rates)^−k·1."""
    stays = np.linalg.inv(-np.array(rates))
    m1, m2, m3, m4 = (
        math.factorial(k) * (start @ np.linalg.matrix_power(stays, k)).sum() for k in range(1, 5)
    )
    k2, k3 = m2 - m1**2, m3 - 3 * m2 * m1 + 2 * m1**3
    k4 = m4 - 4 * m3 * m1 - 3 * m2**2 + 12 * m2 * m1**2 - 6 * m1**4
    return plane_point(k3 / k2**1.5, k4 / k2**2)


# In the paper's order.
CURVES = {
    "nakagami": [point(stats.nakagami(m)) for m in (0.7, 2, 9)],
    "weibull": [point(stats.weibull_min(c)) for c in (0.8, 1.5, 3, 8, 40)],
    "gamma": [point(stats.gamma(k)) for k in (0.5, 3, 20)],
    "generalised_erlang": [stages_point([1, 0], [[-1, 1], [0, -rate]]) for rate in (2, 5)],
    "hyperexponential": [stages_point([p, 1 - p], np.diag([-p, p - 1])) for p in (0.1, 0.3)],
    "pareto": [point(stats.pareto(index)) for index in (6, 20)],
    "inverse_gaussian": [point(stats.invgauss(mean)) for mean in (0.1, 1)],
    "lognormal": [point(stats.lognorm(sigma)) for sigma in (0.2, 0.7)],
}
POINTS = {
    "normal": stats.norm,
    "logistic": stats.logistic,
    "champernowne": stats.hypsecant,
    "laplace": stats.laplace,
    "rayleigh": stats.rayleigh,
    "half_normal": stats.halfnorm,
    "extreme_value": stats.gumbel_r,
    "exponential": stats.expon,
}
BY_NAME = {law.name: law for law in laws()}
YEARS = np.repeat(np.arange(8, 16), [2, 4, 7, 11, 13, 12, 8, 3])


def test_the_sixteen_laws_are_in_the_papers_order_and_named_in_both_languages():
    assert list(BY_NAME) == [*CURVES, *POINTS]
    assert all(catalogue()[f"law.{name}"].keys() == {"en", "ru"} for name in BY_NAME)


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_passes_through_its_laws(name):
    for b1, b2 in CURVES[name]:
        assert BY_NAME[name].distance(b1, b2) < 2e-4
        assert nearest_law(b1, b2) == name


@pytest.mark.parametrize("name", POINTS)
def test_a_point_is_scipys_and_wins_over_the_curves_through_it(name):
    assert BY_NAME[name].is_point
    assert BY_NAME[name].distance(*point(POINTS[name])) < 1e-9
    assert nearest_law(*point(POINTS[name])) == name


def test_the_worked_example_lies_nearest_to_weibull():
    b1, b2 = plane_point(stats.skew(YEARS), stats.kurtosis(YEARS))
    assert (b1, b2) == approx((0.06107, 1.39805), abs=1e-5)
    assert nearest_law(b1, b2) == "weibull"


def test_a_point_off_the_plane_is_refused():
    with pytest.raises(DataError, match="finite"):
        nearest_law(math.nan, 2)


def test_chi_square_agrees_with_scipy_on_bins_merged_by_hand():
    # Up to 9, then 10, 11, 12 and 13, then 14 and more.
    shares = np.diff(
        stats.weibull_min.cdf([0, 9.5, 10.5, 11.5, 12.5, 13.5, 99], 8.143, scale=12.59)
    )
    expected = stats.chisquare([6, 7, 11, 13, 12, 11], 60 * shares, ddof=2)
    found = pearson_chi2(YEARS, 12.59, 8.143)
    assert (found.statistic, found.df, found.p_value) == approx((expected[0], 3, expected[1]))


def test_chi_square_rejects_two_kinds_of_item_unless_their_factors_explain_it():
    factors = np.repeat([0.5, 1.0], 400)
    years = np.round(factors * 14 * np.random.default_rng(1).weibull(8, 800))
    assert pearson_chi2(years, 14, 8, factors).p_value > 0.01
    shape, _, scale = stats.weibull_min.fit(years, floc=0)
    assert pearson_chi2(years, scale, shape).p_value < 1e-6


@pytest.mark.parametrize("years", [[], YEARS[::4]])
def test_too_few_lives_cannot_be_tested(years):
    assert pearson_chi2(years, 12.59, 8.143) is None


@pytest.mark.parametrize(
    "arguments", [([1.5], 9, 2), ([-1], 9, 2), ([1], 0, 2), ([1], 9, math.nan), ([1], 9, 2, 0)]
)
def test_chi_square_refuses_senseless_input(arguments):
    with pytest.raises(DataError, match="Pearson"):
        pearson_chi2(*arguments)
