"""What `risk` adds to funding: which items to name, and the chance that money suffices."""

from collections.abc import Sequence

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.funding.need import Need
from krplan.years import round_half_up


def likeliest(next_kr: Floats, expected: Floats) -> tuple[Ints, Ints]:
    """Items to name, in the order of naming, and the year that each is named for.

    `next_kr` is by [item, year]. Each year takes the items likeliest to have needed KR by its
    end, until the number named reaches the rounded running total of `expected`. Ties go to the
    earlier row.
    """
    by_then = np.cumsum(next_kr, axis=1).round(12)
    named = np.empty(0, dtype=np.int64)
    years = np.empty(0, dtype=np.int64)
    for year, total in enumerate(round_half_up(np.cumsum(expected))):
        if expected[year] > 0:
            chance = by_then[:, year]
            chance[named] = 0
            wanted = min(total - len(named), np.count_nonzero(chance))
            named = np.r_[named, np.argsort(-chance, kind="stable")[:wanted]]
            years = np.r_[years, np.full(wanted, year)]
    return named, years


def simulated_costs(needs: Sequence[Need], counts: Ints) -> Floats:
    """What `counts` by [simulation, year, type] cost, by [simulation, year].

    The cheapest contractors are filled first, and work beyond all capacity is priced as the
    dearest one's. Work that is not allowed or that nobody takes costs nothing.
    """
    costs = np.zeros(counts.shape[:2])
    for row, need in enumerate(needs):
        left = counts[:, :, row] * (np.arange(need.years) < need.obsolete_from)
        for number, (prices, capacity) in enumerate(zip(need.prices, need.capacity, strict=True)):
            taken = left if number == len(need.capacity) - 1 else np.minimum(left, capacity)
            costs += taken * prices.astype(float)
            left = left - taken
    return costs


def chance_suffices(costs: Floats, money: Sequence[int], price_index: Floats) -> Floats:
    """By year, the share of simulations in which all that has fallen due so far is paid for.

    Unpaid work passes to the next year, at that year's prices. Unspent money does not.
    """
    owed = np.zeros(len(costs))
    chances = []
    for year, amount in enumerate(money):
        unpaid = np.maximum(owed * price_index[year] + costs[:, year] - amount, 0)
        chances.append(np.mean(unpaid < 0.5))
        owed = unpaid / price_index[year]
    return np.array(chances)
