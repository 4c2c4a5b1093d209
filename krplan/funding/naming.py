"""Which items to name for a forecast of counts."""

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.years import round_half_up

# An approved name gives up its year only to an item whose probability is higher by more than this.
CLEARLY_LIKELIER = 0.35


def likeliest(
    next_kr: Floats, expected: Floats, approved: Floats | None = None
) -> tuple[Ints, Ints]:
    """Items to name, in the order of naming, and the year that each is named for.

    `next_kr` is by [item, year]. Each year takes the items likeliest to have needed KR by its
    end, until the number named reaches the rounded running total of `expected`. Ties go to the
    earlier row. `approved` is the year that an earlier plan named each item for, or NaN.

    >>> next_kr, expected = np.array([[0.4], [0.5]]), np.array([0.9])
    >>> likeliest(next_kr, expected)[0], likeliest(next_kr, expected, np.array([0, np.nan]))[0]
    (array([1]), array([0]))
    """
    by_then = np.cumsum(next_kr, axis=1).round(12)
    named = np.empty(0, dtype=np.int64)
    years = np.empty(0, dtype=np.int64)
    for year, total in enumerate(round_half_up(np.cumsum(expected))):
        if expected[year] > 0:
            claim = by_then[:, year]
            claim[named] = 0
            if approved is not None:
                claim[(claim > 0) & (approved == year)] += CLEARLY_LIKELIER
            wanted = min(total - len(named), np.count_nonzero(claim))
            named = np.concatenate([named, np.argsort(-claim, kind="stable")[:wanted]])
            years = np.concatenate([years, np.full(wanted, year)])
    return named, years
