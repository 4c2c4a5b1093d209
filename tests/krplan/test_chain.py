from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import weibull_min

from krplan.chain import chance_of_one, likeliest_step, state_probabilities
from krplan.errors import DataError, UsageError
from krplan.moments import Weibull

laws = st.builds(Weibull, st.floats(2, 20), st.floats(0.5, 8))
forms = st.sampled_from(["conditional", "printed"])
weights = st.lists(st.integers(0, 5), min_size=3, max_size=7).filter(any)


def by_matrices(law, size, steps, form, initial):
    """The chain as the paper multiplies it out."""
    log_sound = weibull_min.logsf(np.arange(steps + 1), law.shape, scale=law.scale)
    rows = [np.array(initial)]
    for k in range(1, steps + 1):
        q = -np.expm1(log_sound[k] - (log_sound[k - 1] if form == "conditional" else 0))
        matrix = np.zeros((size + 1, size + 1))
        for i, j in zip(*np.triu_indices(size + 1), strict=True):
            matrix[i, j] = comb(size - i, j - i) * q ** (j - i) * (1 - q) ** (size - j)
        rows.append(rows[-1] @ matrix)
    return np.array(rows)


@given(laws, forms, weights)
def test_closed_form_equals_the_product_of_matrices(law, form, weights):
    size, initial = len(weights) - 1, np.divide(weights, sum(weights))
    expected = by_matrices(law, size, 30, form, initial)
    assert state_probabilities(law, size, 30, form, initial) == pytest.approx(expected, abs=1e-12)
    assert chance_of_one(law, size, 30, form, initial) == pytest.approx(expected[:, 1], abs=1e-12)
    step = likeliest_step(law, size, form, initial)
    assert expected[step, 1] == pytest.approx(expected[:, 1].max(), abs=1e-12)


def test_a_group_of_thousands_peaks_where_one_item_in_n_is_worn():
    law = Weibull(200, 3)
    assert likeliest_step(law, 8000) == round(weibull_min.ppf(1 / 8000, 3, scale=200)) == 10


def test_a_peak_too_small_for_floats_is_still_found():
    assert likeliest_step(Weibull(2, 1), 100_000) == 1


def test_a_law_with_next_to_no_spread_does_not_overflow():
    assert likeliest_step(Weibull(10.00001, 1e6), 2) == 10


def test_a_group_that_starts_in_s1_is_due_at_once():
    assert likeliest_step(Weibull(12, 4), 2, initial=[0, 1, 0]) == 0


@pytest.mark.parametrize("initial", [[1, 0], [0.5, 0.2, 0.2], [1.5, -0.5, 0], [np.nan, 0, 1]])
def test_initial_must_be_a_distribution(initial):
    with pytest.raises(DataError, match="3 probabilities"):
        likeliest_step(Weibull(12, 4), 2, initial=initial)


def test_an_unknown_form_is_refused():
    with pytest.raises(UsageError, match="conditional"):
        likeliest_step(Weibull(12, 4), 2, "paper")
