import numpy as np
import pytest
from pytest import approx
from scipy import stats

from krplan.fitting import Aic, RowError, compare_aic
from tests.krplan.fitting.tables import FORMS, from_rows, searched, simulated

LAWS = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma}


@pytest.mark.parametrize("shape", [0.1, 1, 4, 200])
def test_complete_lives_agree_with_scipys_fits(shape):
    ages = 1e4 * np.random.default_rng(1).weibull(shape, 50)
    found = compare_aic(ages)
    for name in ("lognormal", "gamma"):
        law = LAWS[name]
        expected = 4 - 2 * law.logpdf(ages, *law.fit(ages, floc=0)).sum()
        assert getattr(found, name) == approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "table",
    [
        *(simulated(form, 2) for form in FORMS),
        from_rows((0, 1, 10, 1), (0, 10, 100, 1), (0, 100, 1000, 1)),
        from_rows(*((0, age, age, 1) for age in range(1, 6)), (0, 6, np.inf, 1e6)),
    ],
)
def test_censored_and_truncated_lives_agree_with_a_general_minimiser(table):
    expected = {name: 4 - 2 * searched(law, table, 2, 8)[2] for name, law in LAWS.items()}
    assert vars(compare_aic(**table)) == approx(expected, abs=1e-5)


@pytest.mark.parametrize(("name", "shape"), [("weibull", 3), ("lognormal", 0.6), ("gamma", 3)])
def test_the_law_that_made_the_lives_wins(name, shape):
    scores = vars(compare_aic(LAWS[name].rvs(shape, size=3000, random_state=3)))
    assert min(scores, key=scores.get) == name


def test_a_survivor_beyond_the_end_of_floats_in_the_gamma_tail():
    ages = stats.gamma.rvs(400, size=40, random_state=4) / 40
    table = {"time": [*ages, 60], "count": [1e7] * 40 + [1]}
    shape, _, scale = stats.gamma.fit(ages, floc=0)
    assert stats.gamma.sf(60, shape, scale=scale) == 0
    failed, running = (compare_aic(**table, event=[1] * 40 + [last]).gamma for last in (1, 0))
    # The two differ by the hazard at 60, which so far out is the density's rate of decay.
    assert running - failed == approx(2 * np.log(1 / scale - (shape - 1) / 60), abs=0.02)


def test_without_a_fit_there_are_no_scores_but_a_faulty_row_is_still_refused():
    assert compare_aic([1, 2], 0) == compare_aic([]) == Aic(None, None, None)
    with pytest.raises(RowError):
        compare_aic([1, -2])
