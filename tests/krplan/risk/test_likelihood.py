import numpy as np
import pytest
from scipy import stats

from krplan.risk.grouping import group_rows
from krplan.risk.likelihood import Likelihood, Sample

TYPES = 3
AT = np.log([[9.0, 2.5, 0.7], [14.0, 0.8, 1.3], [5.0, 4.0, 1.0]])


@pytest.fixture(scope="module")
def sample():
    """The last type has no lives."""
    random, size = np.random.default_rng(1), 300
    entry = np.maximum(random.integers(-3, 6, size) + 0.5, 0)
    time = np.where(entry > 0, entry + random.integers(0, 6, size), random.choice([0, 3.5], size))
    upper = np.floor(time + 0.5) + random.choice([0.5, 2.5, np.nan], size)
    kind, later = random.integers(0, 2, size), random.random(size) < 0.4
    return Sample(kind, later, random.choice([1, 0.8], size), entry, time, upper)


def test_value_matches_scipy_life_by_life(sample):
    expected = np.zeros(TYPES)
    for kind, later, factor, entry, time, upper in zip(*sample, strict=True):
        scale, shape, ratio = np.exp(AT[kind])
        ages = [entry, time, np.nan_to_num(upper, nan=np.inf)]
        lasts = stats.weibull_min.sf(ages, shape, scale=scale * factor * ratio**later)
        expected[kind] += np.log((lasts[1] - lasts[2]) / lasts[0])
    np.testing.assert_allclose(Likelihood(sample, TYPES)(AT).value, expected, rtol=1e-10)


@pytest.mark.parametrize("parameter", range(3))
def test_derivatives_match_differences(sample, parameter):
    likelihood, step = Likelihood(sample, TYPES), 1e-5 * np.eye(3)[parameter]
    here, above, below = (likelihood(AT + shift) for shift in (0, step, -step))
    slope = (above.value - below.value) / 2e-5
    bend = (above.score - below.score) / 2e-5
    np.testing.assert_allclose(here.score[:, parameter], slope, rtol=1e-6)
    np.testing.assert_allclose(here.information[:, parameter], -bend, rtol=1e-6)


@pytest.mark.parametrize("width", [2, 50, 10**6])
def test_grouping_matches_numpy(width):
    rows = np.random.default_rng(width).integers(-width, width, (100, 4)).repeat(2, axis=0)
    member, group = group_rows(*rows.T)
    distinct, inverse = np.unique(rows, axis=0, return_inverse=True)
    assert rows[member].tolist() == distinct.tolist()
    assert group.tolist() == inverse.tolist()
