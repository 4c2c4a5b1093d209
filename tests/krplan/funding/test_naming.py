import numpy as np
import pytest

from krplan.funding.naming import likeliest


@pytest.mark.parametrize("seed", range(10))
def test_named_items_follow_the_running_total_and_none_left_out_is_likelier(seed):
    next_kr = np.random.default_rng(seed).dirichlet([1, 1, 1, 4], size=40)[:, :3]
    named, years = likeliest(next_kr, next_kr.sum(axis=0))
    assert len(set(named)) == len(named)
    for year in range(3):
        by_then = next_kr[:, : year + 1].sum(axis=1)
        assert abs(np.count_nonzero(years <= year) - by_then.sum()) <= 0.5
        assert by_then[named[years == year]].min() >= np.delete(by_then, named[years <= year]).max()


def test_an_item_with_no_probability_is_never_named():
    named, years = likeliest(np.array([[0.0, 0.0], [0.9, 0.1]]), np.array([0.9, 1.1]))
    assert (named.tolist(), years.tolist()) == ([1], [0])
