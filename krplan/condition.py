"""The `condition` strategy: a KR falls due at the likeliest length of a completed first life."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Floats, Ints
from krplan.chain import Transitions, likeliest_step
from krplan.moments import Moments, Weibull, moments, weibull_by_moments
from krplan.years import round_half_up

__all__ = [
    "LEAST_LIVES",
    "ConditionFit",
    "due_years",
    "durations",
    "fit",
    "life_span",
    "likeliest_life",
    "window",
]

LEAST_LIVES = 5
_TAIL = 0.001


@dataclass(frozen=True)
class ConditionFit:
    """`law`, the distribution, is None where lives are too few or all equal: the norm serves."""

    moments: Moments
    law: Weibull | None


def fit(lives: ArrayLike) -> ConditionFit:
    """The method of moments, for one type's completed first lives divided by G·E.

    >>> round(fit([7, 8, 9, 10, 11, 12]).law.shape, 2)
    5.9
    """
    sample = moments(lives)
    usable = sample.count >= LEAST_LIVES and sample.has_spread
    return ConditionFit(sample, weibull_by_moments(sample) if usable else None)


def life_span(law: Weibull) -> tuple[float, float]:
    """t_min and t_max: the 0.1% and 99.9% quantiles.

    >>> [round(age, 1) for age in life_span(Weibull(scale=10, shape=3))]
    [1.0, 19.0]
    """
    return law.quantile(_TAIL), law.quantile(1 - _TAIL)


def window(period: range, law: Weibull) -> range:
    """The start years of the lives that may well end within `period`.

    >>> window(range(2026, 2029), Weibull(scale=10, shape=3))
    range(2007, 2027)
    """
    t_min, t_max = life_span(law)
    return range(ceil(period[0] - t_max), floor(period[-1] - t_min) + 1)


def likeliest_life(
    law: Weibull,
    group_size: int = 1,
    transitions: Transitions = "conditional",
    initial: ArrayLike | None = None,
) -> float:
    """t_v: the mode for a lone item, and for a group the step at which one most likely needs KR.

    >>> round(likeliest_life(Weibull(scale=10, shape=3)), 2)
    8.74
    """
    if group_size == 1:
        return law.mode
    return float(likeliest_step(law, group_size, transitions, initial))


def durations(
    law: Weibull,
    group_size: ArrayLike,
    group_place: ArrayLike,
    kr_duration_years: float = 1,
    transitions: Transitions = "conditional",
) -> Floats:
    """Each item's years to KR, t_v + place × `kr_duration_years`, with places 0, 1, … in a group.

    >>> durations(Weibull(scale=10, shape=3), group_size=[8, 8], group_place=[0, 1]).tolist()
    [5.0, 6.0]
    """
    sizes = np.asarray(group_size, np.int64)
    first = np.zeros(sizes.max(initial=0) + 1)
    for size in np.flatnonzero(np.bincount(sizes.ravel())).tolist():
        first[size] = likeliest_life(law, size, transitions)
    return first[sizes] + np.asarray(group_place) * kr_duration_years


def due_years(start_year: ArrayLike, duration: ArrayLike, factor: ArrayLike = 1) -> Ints:
    """t0 + G·E·duration, rounded half up. `factor` is G·E.

    >>> due_years([2015], duration=8.74, factor=0.9).tolist()
    [2023]
    """
    return np.asarray(start_year, dtype=np.int64) + round_half_up(np.multiply(factor, duration))
