"""The moments of completed lives, and the Weibull distribution of the same mean and variance."""

from dataclasses import dataclass
from math import exp, lgamma, log1p, nan, sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from krplan.arrays import Floats
from krplan.errors import DataError
from krplan.laws import plane_point
from krplan.messages import Message

__all__ = ["Moments", "Weibull", "empirical_distribution", "moments", "weibull_by_moments"]

# Lives that differ by less are one life divided by different coefficients: 9/0.9 and 10/1.
_LEAST_VARIATION = 1e-6


@dataclass(frozen=True)
class Moments:
    """`variance` divides by n − 1; `skewness` and `excess` come from plain central moments.

    Whatever the sample cannot give is NaN: the variance of one life, the skewness of equal ones.
    """

    count: int
    mean: float = nan
    variance: float = nan
    variation: float = nan
    skewness: float = nan
    excess: float = nan

    @property
    def has_spread(self) -> bool:
        return self.variation > 0

    @property
    def b1(self) -> float:
        return plane_point(self.skewness, self.excess)[0]

    @property
    def b2(self) -> float:
        return plane_point(self.skewness, self.excess)[1]


@dataclass(frozen=True)
class Weibull:
    """F(t) = 1 − exp(−(t / scale)^shape)."""

    scale: float
    shape: float

    def __post_init__(self) -> None:
        if not (0 < self.scale < np.inf and 0 < self.shape < np.inf):
            raise DataError(
                Message("moments.positive_parameters", scale=self.scale, shape=self.shape)
            )

    @property
    def mode(self) -> float:
        if self.shape <= 1:
            return 0.0
        return self.scale * (1 - 1 / self.shape) ** (1 / self.shape)

    def quantile(self, probability: float) -> float:
        return self.scale * (-log1p(-probability)) ** (1 / self.shape)

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return (np.asarray(age, dtype=float) / self.scale) ** self.shape

    def survival(self, age: ArrayLike) -> Floats:
        return np.exp(-self.cumulative_hazard(age))


def empirical_distribution(lives: ArrayLike, ages: ArrayLike) -> Floats:
    """The share of `lives` that are no longer than each of `ages`.

    >>> empirical_distribution([7, 8, 8, 12], ages=[8]).tolist()
    [0.75]
    """
    ordered = np.sort(_checked(lives))
    return np.searchsorted(ordered, np.asarray(ages, dtype=float), side="right") / len(ordered)


def moments(lives: ArrayLike) -> Moments:
    """With central moments mₖ, the skewness is m₃ / m₂^1.5 and the excess m₄ / m₂² − 3.

    >>> moments([7, 8, 9]).variation
    0.125
    """
    sample = _checked(lives)
    count = len(sample)
    if count < 2:
        return Moments(count, *sample.tolist())
    mean = float(sample.sum()) / count
    centred = sample - mean
    square = centred * centred
    second, third, fourth = (
        np.array([square, square * centred, square**2]).sum(1) / count
    ).tolist()
    variance = second * count / (count - 1)
    if sqrt(variance) <= _LEAST_VARIATION * mean:
        return Moments(count, mean, variance=0.0, variation=0.0)
    return Moments(
        count,
        mean,
        variance,
        variation=sqrt(variance) / mean,
        skewness=third / second**1.5,
        excess=fourth / second**2 - 3,
    )


def weibull_by_moments(sample: Moments) -> Weibull:
    """Shape c from Γ(1 + 2/c) / Γ²(1 + 1/c) = 1 + variation², scale from mean / Γ(1 + 1/c).

    >>> round(weibull_by_moments(Moments(count=9, mean=5, variation=1)).shape, 6)
    1.0
    """
    if not sample.has_spread:
        raise DataError(Message("moments.too_few_lives"))

    spread = log1p(sample.variation**2)

    def mismatch(shape: float) -> float:
        return lgamma(1 + 2 / shape) - 2 * lgamma(1 + 1 / shape) - spread

    # Shape × variation is least, about 1, at the exponential, and tends to π / √6 for large shapes.
    shape = float(brentq(mismatch, 0.9 / sample.variation, 1.5 / sample.variation + 1, maxiter=500))
    return Weibull(sample.mean / exp(lgamma(1 + 1 / shape)), shape)


def _checked(lives: ArrayLike) -> Floats:
    sample = np.asarray(lives, dtype=float).ravel()
    if not (good := (sample >= 0) & (sample < np.inf)).all():
        bad = good.argmin()
        raise DataError(Message("moments.negative_life", number=bad + 1, length=sample[bad]))
    return sample
