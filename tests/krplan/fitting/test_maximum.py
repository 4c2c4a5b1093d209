import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from krplan.fitting import FitError, compare_aic, fit_weibull, kaplan_meier
from tests.krplan.fitting.tables import from_rows, searched, small_tables, weibull_log_likelihood

pytestmark = pytest.mark.filterwarnings("error")
RUNNING = math.inf


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ({"time": []}, "holds no lives"),
        ({"time": [1, 2], "count": [0, 0]}, "holds no lives"),
        ({"time": np.ones(2000), "count": 0}, "holds no lives"),
        ({"time": [1, 2, 3], "event": 0}, "No life has ended"),
        ({"time": [1, 2, 3], "event": [1, 0, 0], "count": [0, 1, 1]}, "No life has ended"),
        ({"time": [7]}, "no spread"),
        ({"time": [1, 2, 3], "event": [0, 0, 1]}, "no spread"),
        ({"time": [5, 5, 5]}, "no spread"),
        ({"time": [0.1 + 0.2, 0.3]}, "no spread"),
        ({"time": [5, 5, 5, 4], "event": [1, 1, 0, 0]}, "no spread"),
        ({"time": [4.5, 4.5, 3.5], "upper": [5.5, 5.5, None]}, "no spread"),
        ({"time": [1, 2], "upper": [2, 3]}, "no spread"),
        ({"time": [0, 5], "upper": [5, None], "count": [3, 10]}, "no spread"),
        (from_rows((1, 3, RUNNING, 6), (0, 0, 11, 5)), "no spread"),
        ({"time": [0, 0], "upper": [1, 4]}, "survived any time"),
        ({"time": [2, 3], "entry": [2, 3]}, "survived any time"),
        ({"time": [1e-300, 1e300]}, "too far apart"),
        # More had failed in the younger batch than in the older.
        (from_rows((0, 0, 1, 5), (0, 1, RUNNING, 5), (0, 0, 9, 1), (0, 9, RUNNING, 9)), "falls"),
        (from_rows((1, 1.1, 1.1, 1), (1, 1.2, 1.2, 1), (1, 50, RUNNING, 1)), "falls"),
    ],
)
def test_no_finite_estimate_is_a_plain_refusal(table, reason):
    with pytest.raises(FitError, match=reason):
        fit_weibull(**table)


def test_one_event_is_enough_when_an_item_ran_longer():
    table = from_rows((0, 5, 5, 1), (0, 6, RUNNING, 1))
    fit = fit_weibull(**table)
    assert (fit.shape, fit.scale) == approx(searched(stats.weibull_min, table, 1, 5)[:2], rel=1e-5)


def test_late_entry_can_give_an_estimate_to_an_event_at_the_longest_age():
    table = from_rows((0, 5, 10, 1), (9, 10, RUNNING, 100))
    fit = fit_weibull(**table)
    assert (fit.shape, fit.scale) == approx(searched(stats.weibull_min, table, 1, 5)[:2], rel=1e-4)


def test_a_lower_peak_is_not_given_as_the_estimate():
    table = from_rows(
        (0.22, 0.22, 7.4, 5), (0.82, 11.5, 11.5, 1), (3, 7.4, RUNNING, 30), (0.5, 7.4, 7.4, 1)
    )
    shape, _, lower_peak = searched(stats.weibull_min, table, 5, 10)
    assert shape > 4
    scales = np.geomspace(1e-60, 1, 60)
    assert max(weibull_log_likelihood(0.05, scale, table) for scale in scales) > lower_peak
    with pytest.raises(FitError, match="falls with age"):
        fit_weibull(**table)


@settings(max_examples=100)
@given(small_tables(st.sampled_from([3, 1, 10, 0, 2, 5, 11, 30]), st.sampled_from([1, 2, 30, 1e3])))
def test_the_maximum_beats_its_neighbours_near_and_far(table):
    try:
        fit = fit_weibull(**table)
    except FitError as error:
        assert "to compute with" not in str(error)
        return
    top = weibull_log_likelihood(fit.shape, fit.scale, table)
    assert fit.log_likelihood == approx(top, rel=1e-7, abs=1e-7)
    for by_shape, by_scale in itertools.product([0.1, 0.999, 1, 1.001, 4], [0.5, 0.999, 1.001, 2]):
        assert (
            weibull_log_likelihood(fit.shape * by_shape, fit.scale * by_scale, table) < top + 1e-6
        )


WILD_AGES = st.floats(0, 1e300) | st.floats(1e-9, 1e9) | st.floats(1, 1 + 1e-9)


@settings(max_examples=120, report_multiple_bugs=False)
@given(small_tables(WILD_AGES, st.floats(1e-6, 1e12) | st.integers(1, 10**9)))
def test_any_sound_table_gives_numbers_or_a_refusal_and_never_nan(table):
    survival = kaplan_meier(**table).survival
    assert np.all(np.diff(survival, prepend=1) <= 0) and np.all(survival >= 0)
    assert all(aic is None or math.isfinite(aic) for aic in vars(compare_aic(**table)).values())
    try:
        fit = fit_weibull(**table)
    except FitError as error:
        assert str(error).endswith(".")
        return
    assert 0 < fit.scale < math.inf and 0 < fit.shape < math.inf
    assert math.isfinite(fit.log_likelihood)
    assert fit.scale_interval()[0] <= fit.scale <= fit.scale_interval()[1]
    assert fit.shape_interval()[0] <= fit.shape <= fit.shape_interval()[1]
    assert 0 <= fit.expected_events(1) <= fit.censored * (1 + 1e-12)
