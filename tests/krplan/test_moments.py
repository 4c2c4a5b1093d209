from math import isnan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kurtosis, skew, weibull_min

from krplan.errors import DataError
from krplan.moments import Weibull, empirical_distribution, moments, weibull_by_moments

LIVES = np.repeat(range(8, 16), [2, 4, 7, 11, 13, 12, 8, 3])
uneven_lives = st.lists(st.integers(0, 60), min_size=2).filter(lambda lives: len(set(lives)) > 1)


def test_reference_sample():
    sample = moments(LIVES)
    law = weibull_by_moments(sample)
    found = (sample.mean, sample.variance, law.shape, law.scale, law.mode, sample.b1, sample.b2)
    expected = (11.86667, 2.99887, 8.14297, 12.58997, 12.38901, 0.06107, 1.39805)
    assert found == pytest.approx(expected, abs=5e-6)


def test_empirical_distribution_counts_a_life_at_its_own_length():
    assert empirical_distribution(LIVES, [7.9, 8, 9.5, 15]).tolist() == [0, 2 / 60, 6 / 60, 1]


@given(uneven_lives)
def test_moments_agree_with_scipy(lives):
    sample = moments(lives)
    assert sample.skewness == pytest.approx(skew(lives), abs=1e-9)
    assert sample.excess == pytest.approx(kurtosis(lives), abs=1e-9)


@given(uneven_lives)
def test_fitted_law_has_the_samples_mean_and_variance(lives):
    law = weibull_by_moments(moments(lives))
    found = weibull_min.stats(law.shape, scale=law.scale)
    assert found == pytest.approx((np.mean(lives), np.var(lives, ddof=1)), rel=1e-6)


@pytest.mark.parametrize("rare, common", [(11, 10), (50, 0)])
def test_one_odd_life_among_very_many_still_fits(rare, common):
    lives = np.append(np.full(100_000, common), rare)
    law = weibull_by_moments(moments(lives))
    assert weibull_min.std(law.shape, scale=law.scale) == pytest.approx(lives.std(ddof=1), rel=1e-4)


@pytest.mark.parametrize("lives", [[], [7], [0, 0], [21 / 0.7, 30, 27 / 0.9]])
def test_no_spread_gives_no_law(lives):
    sample = moments(lives)
    assert not sample.has_spread
    assert isnan(sample.skewness)
    with pytest.raises(DataError, match="different lengths"):
        weibull_by_moments(sample)


@pytest.mark.parametrize("bad", [-1, np.nan, np.inf])
def test_an_impossible_life_is_named(bad):
    with pytest.raises(DataError, match="Life 2 is"):
        moments([3, bad])


@pytest.mark.parametrize("shape", [0.4, 1])
def test_mode_is_zero_without_wear(shape):
    assert Weibull(10, shape).mode == 0


def test_a_law_needs_positive_parameters():
    with pytest.raises(DataError, match="above 0"):
        Weibull(0, 2)
