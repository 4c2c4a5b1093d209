import numpy as np

from tasks.forecasting.intervals import interval


def test_a_twentieth_is_cut_from_each_end():
    assert interval(np.random.default_rng(1).permutation(200) + 1, np.array(100.5)) == (11, 190)


def test_the_interval_holds_the_expected_count():
    draws = np.array([[0, 1, 0]] * 196 + [[1, 0, 0]] * 4)
    low, high = interval(draws, np.array([0.02, 0.98, 0]))
    assert (low.tolist(), high.tolist()) == ([0, 0, 0], [1, 1, 0])
