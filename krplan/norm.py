"""The `norm` strategy: a KR falls due a fixed number of years after the life started."""

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Ints
from krplan.years import round_half_up

__all__ = ["due_years", "window"]


def due_years(start_year: ArrayLike, norm_years: ArrayLike) -> Ints:
    """t0 + the norm, rounded half up. Usage and climate do not scale a norm.

    >>> due_years([2015, 2018], norm_years=7.5).tolist()
    [2023, 2026]
    """
    return np.asarray(start_year, dtype=np.int64) + round_half_up(norm_years)


def window(period: range, norm_years: float) -> range:
    """The start years whose KR falls due within `period`.

    >>> window(range(2026, 2029), norm_years=8)
    range(2018, 2021)
    """
    years = int(round_half_up(norm_years))
    return range(period.start - years, period.stop - years)
