from dataclasses import replace

import numpy as np

from krplan.funding.sufficiency import probability_suffices, simulated_costs
from tests.krplan.funding.cases import need


def test_simulated_work_fills_the_cheapest_contractor_and_overflows_to_the_dearest():
    prices = np.array([[10, 11, 12], [20, 22, 24]])
    two = replace(need([0], capacity=[2, 1], obsolete_from=2), prices=prices)
    counts = np.array([[[1, 9], [5, 9], [4, 9]]])
    costs = simulated_costs([two, need([0], capacity=[])], counts)
    assert costs.tolist() == [[10, 2 * 11 + 3 * 22, 0]]


def test_unpaid_work_passes_on_at_later_prices_and_unspent_money_does_not():
    costs = np.array([[110.0, 89], [110, 90], [0, 101], [100, 100]])
    assert probability_suffices(costs, [100, 100], np.array([1, 1.1])).tolist() == [0.5, 0.5]
