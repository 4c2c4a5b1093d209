"""The probability that money suffices, from the forecast's simulations."""

from collections.abc import Sequence

import numpy as np

from krplan.arrays import Floats
from krplan.funding.need import Need


def simulated_costs(needs: Sequence[Need], counts: Floats, factors: Floats | None = None) -> Floats:
    """What `counts` by [simulation, year, type] cost, by [simulation, year].

    The cheapest contractors are filled first, and work beyond all capacity is priced as the
    dearest one's. Work that is not allowed or that nobody takes costs nothing. `factors`, in the
    shape of `counts`, are the prices paid over those of the type's mean item.
    """
    costs = np.zeros(counts.shape[:2])
    for row, need in enumerate(needs):
        left = counts[:, :, row] * need.current
        for number, (prices, capacity) in enumerate(zip(need.prices, need.capacity, strict=True)):
            taken = left if number == len(need.capacity) - 1 else np.minimum(left, capacity)
            costs += taken * prices.astype(float) * (1 if factors is None else factors[:, :, row])
            left = left - taken
    return costs


def probability_suffices(costs: Floats, money: Sequence[int], price_index: Floats) -> Floats:
    """By year, the share of simulations in which all that has fallen due so far is paid for.

    Unpaid work passes to the next year, at that year's prices. Unspent money does not.
    """
    owed = np.zeros(len(costs))
    shares = []
    for year, amount in enumerate(money):
        unpaid = np.maximum(owed * price_index[year] + costs[:, year] - amount, 0)
        shares.append(np.mean(unpaid < 0.5))
        owed = unpaid / price_index[year]
    return np.array(shares)


def money_that_suffices(costs: Floats, probability: float, price_index: Floats) -> list[int]:
    """The least money, year after year, for which `probability_suffices` is `probability`.

    >>> money_that_suffices(np.array([[10.0, 10], [20, 10], [40, 0]]), 0.6, np.array([1, 1]))
    [20, 10]
    """
    owed, money = np.zeros(len(costs)), []
    for year, index in enumerate(price_index):
        due = owed * index + costs[:, year]
        money.append(round(np.quantile(due, probability, method="inverted_cdf")))
        owed = np.maximum(due - float(money[-1]), 0) / index
    return money
