"""How well a list of items, ranked by probability, told those that then needed KR."""

import numpy as np

from krplan.arrays import Bools, Floats, Ints

# Probabilities closer than this differ only by rounding.
_DECIMALS = 12


def auc(probability: Floats, needed: Bools) -> float:
    """The probability that an item which needed KR ranked above one which did not; ties count ½.

    It is the area under the ROC curve, and NaN unless there are items of both kinds.

    >>> auc(np.array([0.9, 0.5, 0.5, 0.1]), np.array([True, True, False, False]))
    0.875
    """
    place = np.unique(probability.round(_DECIMALS), return_inverse=True)[1]
    hits, misses = np.bincount(place, needed), np.bincount(place, ~needed)
    pairs = hits.sum() * misses.sum()
    return float(hits @ (np.cumsum(misses) - misses / 2) / pairs) if pairs else np.nan


def named_share(probability: Floats, kind: Ints, counts: Ints) -> Floats:
    """1 for each type's `counts` likeliest items. Those tied at the edge share what is left.

    >>> named_share(np.array([0.9, 0.5, 0.5, 0.1]), np.zeros(4, int), np.array([2])).tolist()
    [1.0, 0.5, 0.5, 0.0]
    """
    rank = 2 * kind + (1 - probability).round(_DECIMALS - 4)
    _, place, tied = np.unique(rank, return_inverse=True, return_counts=True)
    sizes = np.bincount(kind, minlength=len(counts))
    ahead = (np.cumsum(tied) - tied)[place] - (np.cumsum(sizes) - sizes)[kind]
    return np.clip((counts[kind] - ahead) / tied[place], 0, 1)
