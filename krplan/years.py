"""Whole calendar years from durations."""

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Ints

__all__ = ["round_half_up"]

# In binary, 0.7 × 45 comes out just under 31.5.
_FLOAT_NOISE = 1e-9


def round_half_up(years: ArrayLike) -> Ints:
    """⌊years + ½⌋, as a planner rounds.

    >>> round_half_up([2.5, 0.7 * 45]).tolist()
    [3, 32]
    """
    return np.floor(np.asarray(years, dtype=float) + (0.5 + _FLOAT_NOISE)).astype(np.int64)
