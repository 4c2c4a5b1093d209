"""The `norm` strategy: a KR falls due a fixed number of years, or of hours, into a life."""

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Floats, Ints
from krplan.years import round_half_up

__all__ = ["due_by_use", "due_years", "window"]


def due_years(start_year: ArrayLike, norm_years: ArrayLike) -> Ints:
    """t0 + the norm, rounded half up. Usage and climate do not scale a norm.

    >>> due_years([2015, 2018], norm_years=7.5).tolist()
    [2023, 2026]
    """
    return np.asarray(start_year, dtype=np.int64) + round_half_up(norm_years)


def due_by_use(year: int, life_use: ArrayLike, rate: ArrayLike, norm_meter: ArrayLike) -> Floats:
    """The year in which use reaches the norm: ⌈`year` + (norm − use) / rate⌉.

    `life_use` is that on 31 December of `year`. NaN where a value is missing, and infinite for an
    idle item that is short of the norm.

    >>> due_by_use(2025, [7000, 7000, 9500], rate=[1000, 0, 1000], norm_meter=9000).tolist()
    [2027.0, inf, 2025.0]
    """
    left = np.subtract(norm_meter, life_use, dtype=np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        years = np.where((np.asarray(rate) == 0) & (left <= 0), 0, left / rate)
    # So that 0.1 + 0.2 is not a year later than 0.3.
    return year + np.ceil(years.round(9))


def window(period: range, norm_years: float) -> range:
    """The start years whose KR falls due within `period`.

    >>> window(range(2026, 2029), norm_years=8)
    range(2018, 2021)
    """
    years = int(round_half_up(norm_years))
    return range(period.start - years, period.stop - years)
