from dataclasses import replace

import numpy as np
import pytest

from krplan.funding.chance import chance_suffices, likeliest, simulated_costs
from tests.krplan.funding.cases import need


@pytest.mark.parametrize("seed", range(10))
def test_named_items_follow_the_running_total_and_none_left_out_is_likelier(seed):
    next_kr = np.random.default_rng(seed).dirichlet([1, 1, 1, 4], size=40)[:, :3]
    named, years = likeliest(next_kr, next_kr.sum(axis=0))
    assert len(set(named)) == len(named)
    for year in range(3):
        by_then = next_kr[:, : year + 1].sum(axis=1)
        assert abs(np.count_nonzero(years <= year) - by_then.sum()) <= 0.5
        assert by_then[named[years == year]].min() >= np.delete(by_then, named[years <= year]).max()


def test_an_item_with_no_chance_is_never_named():
    named, years = likeliest(np.array([[0.0, 0.0], [0.9, 0.1]]), np.array([0.9, 1.1]))
    assert (named.tolist(), years.tolist()) == ([1], [0])


def test_simulated_work_fills_the_cheapest_contractor_and_overflows_to_the_dearest():
    prices = np.array([[10, 11, 12], [20, 22, 24]])
    two = replace(need([0], capacity=[2, 1], obsolete_from=2), prices=prices)
    counts = np.array([[[1, 9], [5, 9], [4, 9]]])
    costs = simulated_costs([two, need([0], capacity=[])], counts)
    assert costs.tolist() == [[10, 2 * 11 + 3 * 22, 0]]


def test_unpaid_work_passes_on_at_later_prices_and_unspent_money_does_not():
    costs = np.array([[110.0, 89], [110, 90], [0, 101], [100, 100]])
    assert chance_suffices(costs, [100, 100], np.array([1, 1.1])).tolist() == [0.5, 0.5]
