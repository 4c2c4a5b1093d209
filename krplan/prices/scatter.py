"""How far single invoices lie from the usual price, on the log scale, and which lie too far."""

from dataclasses import dataclass
from math import log

import numpy as np
from scipy.special import ndtri, stdtrit

from krplan.arrays import Bools, Floats, Ints

# The standard deviation that is assumed without invoices, and how many invoices that is worth.
_PRIOR, _PRIOR_WEIGHT = 0.35, 3
# The invoices that the whole table's scatter is worth to one kind.
_POOLED_WEIGHT = 10
# Holds back the change of the scatter with size, as so many invoices would.
_SIZE_WEIGHT = 20
_LEAST = 0.005
# Of a standard normal variable.
_MEAN_ABSOLUTE = 0.7979
# An amount is wild beyond so many standard deviations, if it is also so many times off.
_WILD_DEVIATIONS, _WILD_TIMES = 4.5, 5
# More than this share, and two, are not slips but a part of the scatter.
_WILD_SHARE = 0.05
# The invoices that the normal distribution's shape is worth.
_SHAPE_WEIGHT = 40
_LEVELS = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True)
class Scatter:
    """A standard deviation for each kind, times size to a power."""

    by_kind: Floats
    power: float
    # By kind, what a 90% interval must gain because the deviation is itself an estimate.
    widening: Floats

    @classmethod
    def of(cls, residual: Floats, kind: Ints, size: Floats, kinds: int) -> "Scatter":
        """From mean absolute residuals, in which no one invoice counts for much.

        `size` is the log of size over its kind's mean.
        """
        away = abs(residual) / _MEAN_ABSOLUTE
        away = np.minimum(away, 6 * np.quantile(away, 0.6) + _LEAST)
        pooled = (away.sum() + _PRIOR * _PRIOR_WEIGHT) / (len(away) + _PRIOR_WEIGHT)
        count, power = np.bincount(kind, minlength=kinds), 0.0
        for _ in range(3):
            level = away / _by_size(size, power)
            by_kind = (np.bincount(kind, level, kinds) + _POOLED_WEIGHT * pooled) / (
                count + _POOLED_WEIGHT
            )
            beyond = level / by_kind[kind] - 1
            power += (beyond @ size - _SIZE_WEIGHT * power) / (size @ size + _SIZE_WEIGHT)
        degrees = count + min(len(away) + _PRIOR_WEIGHT, _POOLED_WEIGHT)
        return cls(np.maximum(by_kind, _LEAST), power, stdtrit(degrees, 0.95) / ndtri(0.95))

    def at(self, kind: Ints, size: Floats) -> Floats:
        return self.by_kind[kind] * _by_size(size, self.power)


def _by_size(size: Floats, power: float) -> Floats:
    return np.clip(np.exp(power * size), 1 / 3, 3)


def wild(residual: Floats, deviation: Floats) -> Bools:
    beyond = abs(residual) / np.maximum(_WILD_DEVIATIONS * deviation, log(_WILD_TIMES))
    worst = np.argsort(-beyond, kind="stable")[: 2 + int(_WILD_SHARE * len(beyond))]
    return (beyond > 1) & np.isin(np.arange(len(beyond)), worst)


def shape(standardised: Floats) -> Floats:
    """Evenly spaced quantiles: the residuals' own, drawn towards the normal where they are few."""
    own = len(standardised) / (len(standardised) + _SHAPE_WEIGHT)
    return own * np.quantile(standardised, _LEVELS) + (1 - own) * ndtri(_LEVELS)


def scatter_of_means(counts: Floats, variance: Floats, random: np.random.Generator) -> Floats:
    """Draws of the mean of so many prices over its expectation. `variance` is that of one."""
    varies = (counts > 0) & (variance > 0)
    shapes = np.where(varies, counts / np.maximum(variance, 1e-12), 1)
    return np.where(varies, random.gamma(shapes) / shapes, 1)
