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
    """`law` is None where the lives are too few or all equal; the type then goes by its norm."""

    moments: Moments
    law: Weibull | None


def fit(lives: ArrayLike) -> ConditionFit:
    """`lives` are one type's completed first lives, in whole years divided by G·E."""
    sample = moments(lives)
    usable = sample.count >= LEAST_LIVES and sample.has_spread
    return ConditionFit(sample, weibull_by_moments(sample) if usable else None)


def life_span(law: Weibull) -> tuple[float, float]:
    """t_min and t_max: the ages before and after which next to no life ends."""
    return law.quantile(_TAIL), law.quantile(1 - _TAIL)


def window(period: range, law: Weibull) -> range:
    """The start years of the lives that may well end within `period`."""
    t_min, t_max = life_span(law)
    return range(ceil(period[0] - t_max), floor(period[-1] - t_min) + 1)


def likeliest_life(
    law: Weibull,
    group_size: int = 1,
    transitions: Transitions = "conditional",
    initial: ArrayLike | None = None,
) -> float:
    """t_v: the mode for a lone item, and for a group the step at which one most likely needs KR."""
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
    """Each item's years to KR. A group goes one at a time, in places 0, 1, …"""
    sizes, size_of_item = np.unique(np.asarray(group_size), return_inverse=True)
    first = np.array([likeliest_life(law, int(size), transitions) for size in sizes])
    return first[size_of_item] + np.asarray(group_place) * kr_duration_years


def due_years(start_year: ArrayLike, duration: ArrayLike, factor: ArrayLike = 1) -> Ints:
    """t0 + G·E·duration, rounded half up. `factor` is G·E."""
    return np.asarray(start_year, dtype=np.int64) + round_half_up(np.multiply(factor, duration))
