"""What one life adds to a Weibull log-likelihood, with its derivatives. Every fit sums these.

The cumulative hazard is H(t) = exp(level + shape·ln t). A fit chooses the unit of age, and what the
level depends on. A life adds

    −(H(time) − H(entry))                   for the ages that it was watched to survive,
    ln H′(time)                             for an exact event,
    ln(1 − exp(−(H(upper) − H(time))))      for an event in an interval.
"""

from typing import NamedTuple

import numpy as np

from krplan.arrays import Floats

# Keeps the square of a hazard finite. No optimum lies anywhere near.
_MAX_LOG_HAZARD = 200.0
# Stands for ln(upper / 0): finite, so that 0 × width is 0.
_ENDLESS = 1e30
# An interval's hazard is kept where exp(hazard) and 1 / hazard are finite.
_LOG_HAZARD_RANGE = (-600.0, 6.0)


class Terms(NamedTuple):
    """By life: a value, and its first and second derivatives in the level and in ln shape."""

    value: Floats
    by_level: Floats
    by_shape: Floats
    by_level_twice: Floats
    by_both: Floats
    by_shape_twice: Floats


def cumulative_hazard(level: Floats | float, shape: Floats | float, log_age: Floats) -> Terms:
    """H at these ages."""
    rise = shape * log_age
    hazard = np.exp(np.minimum(level + rise, _MAX_LOG_HAZARD))
    by_shape = hazard * rise
    return Terms(hazard, hazard, by_shape, hazard, by_shape, by_shape * (1 + rise))


def exact_events(level: Floats | float, shape: float, log_age: Floats) -> Terms:
    """ln(t·H′(t)) at these ages. Taking off ln t is left to the fit, which knows its unit."""
    rise, none = shape * log_age, np.zeros_like(log_age)
    return Terms(level + np.log(shape) + rise, none + 1, rise + 1, none, none, rise)


class Intervals:
    """`count` events known only to lie in (time, upper], with ages taken in `unit`."""

    def __init__(self, time: Floats, upper: Floats, count: Floats, unit: Floats | float) -> None:
        self.count = count
        self.end = np.log(upper / unit)
        with np.errstate(divide="ignore"):
            self.width = np.minimum(np.log1p((upper - time) / time), _ENDLESS)

    def log_hazards(self, shape: Floats | float) -> tuple[Floats, Floats, Floats]:
        """ln(H(upper) − H(time)) at level 0, with its first two derivatives in the shape."""
        share = -np.expm1(-shape * self.width)
        excess = self.width / share - self.width
        return shape * self.end + np.log(share), self.end + excess, -excess * (excess + self.width)

    def values(self, log_hazard: Floats) -> Floats:
        """Each row's term, given the logarithm of its hazard."""
        kept = np.clip(log_hazard, *_LOG_HAZARD_RANGE)
        return self.count * (np.log(-np.expm1(-np.exp(kept))) + np.minimum(log_hazard - kept, 0))

    def responses(self, log_hazard: Floats) -> tuple[Floats, Floats]:
        """The first two derivatives of those terms in that logarithm."""
        least, most = _LOG_HAZARD_RANGE
        hazard = np.exp(np.minimum(np.maximum(log_hazard, least), most))
        ratio = hazard / np.expm1(hazard)
        first = self.count * ratio
        return first, first * (1 - hazard - ratio)

    def terms(
        self, level: Floats | float, shape: Floats | float, log_unit: Floats | float = 0.0
    ) -> Terms:
        """With ages taken in a unit that is e^`log_unit` times as long."""
        log_hazard, slope, curve = self.log_hazards(shape)
        log_hazard += level - shape * log_unit
        first, second = self.responses(log_hazard)
        rise = shape * (slope - log_unit)
        by_shape_twice = second * rise**2 + first * (rise + shape**2 * curve)
        return Terms(
            self.values(log_hazard), first, first * rise, second, second * rise, by_shape_twice
        )
