"""Which items to name for a forecast of counts."""

import numpy as np

from krplan.arrays import Floats, Ints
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
            probability = by_then[:, year]
            probability[named] = 0
            wanted = min(total - len(named), np.count_nonzero(probability))
            named = np.r_[named, np.argsort(-probability, kind="stable")[:wanted]]
            years = np.r_[years, np.full(wanted, year)]
    return named, years
