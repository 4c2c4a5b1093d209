import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from krplan import FitError, fit_weibull_regression
from krplan.errors import DataError, UsageError
from krplan.fitting import RowError
from tests.krplan.fitting.tables import FORMS, simulated, weibull_log_likelihood


def fleet(form, seed, lives=150):
    random = np.random.default_rng([seed, 1])
    load, site = random.normal(3, 1, lives), random.choice(["coast", "hills", "plain"], lives)
    scale = 30 * np.exp(-0.3 * load + 0.4 * (site == "plain"))
    return simulated(form, seed, lives, scale), {"load": load, "site": site}


def design(covariates):
    site = covariates["site"]
    return np.column_stack([covariates["load"], site == "hills", site == "plain"])


@pytest.mark.filterwarnings("ignore:Starting with pandas")
def test_agrees_with_lifelines_on_censored_and_truncated_lives():
    from lifelines import WeibullAFTFitter

    table, covariates = fleet("exact", 1, 400)
    ended = table["upper"] < np.inf
    frame = pd.DataFrame(covariates).assign(time=table["time"], entry=table["entry"], ended=ended)
    peer = WeibullAFTFitter().fit(frame, "time", "ended", entry_col="entry", formula="load + site")
    fit = fit_weibull_regression(**table, covariates=covariates)
    names = ["load", "site[T.hills]", "site[T.plain]"]
    assert list(fit.coefficients) == ["load", "site=hills", "site=plain"]
    assert [*fit.coefficients.values()] == approx(peer.params_["lambda_"][names].values, abs=1e-4)
    errors = peer.standard_errors_["lambda_"][names].values
    assert [*fit.standard_errors.values()] == approx(errors, abs=1e-4)
    for name, interval in (("lambda_", fit.scale_interval()), ("rho_", fit.shape_interval())):
        assert np.log(interval) == approx(
            peer.confidence_intervals_.loc[name, "Intercept"], abs=1e-4
        )
    assert (fit.log_likelihood, fit.aic) == approx((peer.log_likelihood_, peer.AIC_))


@pytest.mark.parametrize("form", FORMS)
def test_the_estimate_is_the_top_of_the_plain_likelihood_with_its_curvature(form):
    table, covariates = fleet(form, 2)
    fit = fit_weibull_regression(**table, covariates=covariates)
    best = np.array([math.log(fit.shape), math.log(fit.scale), *fit.coefficients.values()])

    def height(at):
        scale = np.exp(at[1] + design(covariates) @ at[2:])
        return weibull_log_likelihood(math.exp(at[0]), scale, table)

    def curvature(a, b):
        return sum(i * j * height(best + i * a + j * b) for i in (1, -1) for j in (1, -1)) / 4e-8

    steps = 1e-4 * np.eye(5)
    assert fit.log_likelihood == approx(height(best))
    assert [height(best + step) - height(best - step) for step in steps] == approx(
        [0] * 5, abs=1e-6
    )
    errors = np.sqrt(np.diag(np.linalg.inv([[-curvature(a, b) for a in steps] for b in steps])))
    assert [*fit.standard_errors.values()] == approx(errors[2:], rel=1e-3)


@settings(max_examples=6)
@given(st.sampled_from(FORMS), st.integers(0, 1000), st.sampled_from([1e-6, 7, 1e9]))
def test_units_origins_and_counts_leave_the_effects_as_they_are(form, seed, unit):
    table, covariates = fleet(form, seed)
    count = np.random.default_rng(seed).integers(0, 4, 150)
    fit = fit_weibull_regression(**table | {"count": count}, covariates=covariates)
    ages = {name: np.repeat(table[name], count) * unit for name in ("time", "entry", "upper")}
    moved = pd.DataFrame(covariates).assign(load=lambda frame: (frame["load"] + 2000) * unit)
    other = fit_weibull_regression(**ages, covariates=moved.loc[moved.index.repeat(count)])
    assert other.shape == approx(fit.shape, rel=1e-6)
    assert other.coefficients["load"] * unit == approx(fit.coefficients["load"], rel=1e-6)
    assert other.expected_events(2 * unit) == approx(fit.expected_events(2), rel=1e-5)


def test_each_item_is_forecast_by_its_own_covariates():
    table, covariates = fleet("mixed", 3)
    fit = pickle.loads(pickle.dumps(fit_weibull_regression(**table, covariates=covariates)))
    scale = fit.scale * np.exp(design(covariates) @ [*fit.coefficients.values()])
    life, age = stats.weibull_min(fit.shape, scale=scale), table["time"]
    assert fit.survival(9, covariates, since=4) == approx(life.sf(9) / life.sf(4))
    ends = 1 - life.sf(age + 3) / life.sf(age)
    assert fit.expected_events(3) == approx(ends[table["upper"] == np.inf].sum())
    coast, plain = (fit.survival([5], {"load": 3, "site": each}) for each in ("coast", "plain"))
    assert np.log(plain) / np.log(coast) == approx(fit.hazard_ratio("site=plain"))
    with pytest.raises(RowError, match="'moon' was not fitted"):
        fit.survival(5, {"load": 3, "site": "moon"})
    with pytest.raises(DataError, match="`site` is missing"):
        fit.survival(5, {"load": 3})


def test_a_pandas_category_keeps_its_order_even_of_numbers():
    depot = pd.Series(pd.Categorical([7, 7, 7, 2, 2, 2], categories=[9, 7, 2]))
    fit = fit_weibull_regression([4, 5, 7, 12, 15, 21], covariates={"depot": depot})
    assert (fit.references, fit.life_ratio("depot=2")) == ({"depot": "7"}, approx(3))


def test_a_prior_gives_a_level_without_events_an_estimate_and_shrinks_it():
    table = {"time": [1, 2, 3, 4, 5, 6], "event": [1, 1, 1, 0, 0, 0]}
    covariates = {"coated": [False] * 3 + [True] * 3}
    with pytest.raises(FitError, match="no finite estimate for `coated`"):
        fit_weibull_regression(**table, covariates=covariates)
    ratios = [
        fit_weibull_regression(**table, covariates=covariates, prior_sd=sd).hazard_ratio("coated")
        for sd in (2, 0.5, 1e-4)
    ]
    assert 0 < ratios[0] < ratios[1] < ratios[2] == approx(1)
    with pytest.raises(UsageError, match="prior_sd"):
        fit_weibull_regression(**table, covariates=covariates, prior_sd=0)


@pytest.mark.parametrize(
    ("covariates", "words"),
    [
        ({"a": [0, 1, "l", 5, 1]}, r"row 3 .* 'l' is not a number"),
        ({"a": [0, 1, None, 5, 1]}, "row 3 .* missing"),
        ({"a": [0, 1, np.nan, 5, 1]}, "row 3 .* missing"),
        ({"a": ["x", "y", " ", "x", "y"]}, "row 3 .* missing"),
        ({"a": [0, 1]}, "has 2 values"),
        ({"a": ["x", "y"]}, "has 2 values"),
        ({"a": [3] * 5}, "same in every row"),
        ({"a": ["x"] * 5}, "same in every row"),
        ({"a": [0, 1, 2, 5, 1], "b": [1, 3, 5, 11, 3]}, "for `a`, `b`"),
        ({"a": np.log([1, 2, 4, 3, 7])}, "explain the lives exactly"),
        ({}, "named columns"),
        (np.ones((5, 2)), "named columns"),
    ],
)
def test_unusable_covariates_are_refused_by_name(covariates, words):
    with pytest.raises(DataError, match=words):
        fit_weibull_regression([1, 2, 4, 3, 7], covariates=covariates)
