"""The choice of a distribution for completed lives: the (b1, b2) plane, then Pearson's χ².

With skewness Sk and excess Ex, b1 = Sk² and b2 = Ex − Sk² + 2. Neither depends on location or
scale, so a distribution without a shape parameter is a point of the plane, and with one a curve.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from krplan.arrays import Floats
from krplan.errors import DataError
from krplan.messages import Message

__all__ = ["ChiSquare", "Law", "laws", "nearest_law", "pearson_chi2", "plane_point"]

_CURVE_POINTS = 600
_LEAST_EXPECTED = 5
_FITTED_PARAMETERS = 2


@dataclass(frozen=True, eq=False)
class Law:
    """A distribution's place in the plane. A curve's points are in order, and may run far out."""

    name: str
    b1: Floats
    b2: Floats

    @property
    def is_point(self) -> bool:
        return self.b1.size == 1

    def distance(self, b1: float, b2: float) -> float:
        """From (b1, b2) to the point, or to the nearest point of its curve."""
        x, y = b1 - self.b1, b2 - self.b2
        if self.is_point:
            return math.hypot(x[0], y[0])
        x, y, (dx, dy, length_squared) = x[:-1], y[:-1], self._segments
        along = ((x * dx + y * dy) / length_squared).clip(0, 1)
        return math.sqrt(((x - along * dx) ** 2 + (y - along * dy) ** 2).min())

    @cached_property
    def _segments(self) -> tuple[Floats, Floats, Floats]:
        dx, dy = np.diff(self.b1), np.diff(self.b2)
        return dx, dy, dx * dx + dy * dy


@dataclass(frozen=True)
class ChiSquare:
    statistic: float
    df: int
    p_value: float


def plane_point(skewness: float, excess: float) -> tuple[float, float]:
    """(b1, b2) = (Sk², Ex − Sk² + 2) of a sample or a distribution.

    >>> plane_point(skewness=2, excess=6)
    (4, 4)
    """
    return skewness**2, excess - skewness**2 + 2


@cache
def laws() -> tuple[Law, ...]:
    """The sixteen distributions in the paper's order: eight curves, then eight points.

    >>> [law.name for law in laws()][:2]
    ['nakagami', 'weibull']
    """
    order = np.arange(1, 5)[:, None]
    nakagami_m = np.geomspace(0.5, 500, _CURVE_POINTS)
    weibull_shape = np.geomspace(0.25, 300, 2 * _CURVE_POINTS)
    gamma_shape = np.geomspace(1e-3, 1e6, _CURVE_POINTS)
    # Two exponential stages in a row, with means 1 and `stage`.
    stage = np.linspace(0, 1, _CURVE_POINTS)
    # Two exponential branches, taken with probabilities p and 1 − p, that add equally to the mean.
    p = np.geomspace(1e-3, 0.5, _CURVE_POINTS)
    pareto_index = 4 + np.geomspace(1e-2, 300, _CURVE_POINTS)
    variation = np.geomspace(1e-3, 20, _CURVE_POINTS)
    w = 1 + variation**2
    return (
        _from_moments("nakagami", special.poch(nakagami_m, order / 2)),
        _from_moments("weibull", special.gamma(1 + order / weibull_shape)),
        _from_shape("gamma", 2 / np.sqrt(gamma_shape), 6 / gamma_shape),
        _from_shape(
            "generalised_erlang",
            2 * (1 + stage**3) / (1 + stage**2) ** 1.5,
            6 * (1 + stage**4) / (1 + stage**2) ** 2,
        ),
        _from_moments(
            "hyperexponential",
            special.factorial(order) * (p ** (1 - order) + (1 - p) ** (1 - order)),
        ),
        _from_moments("pareto", pareto_index / (pareto_index - order)),
        _from_shape("inverse_gaussian", 3 * variation, 15 * variation**2),
        _from_shape("lognormal", (w + 2) * variation, w**4 + 2 * w**3 + 3 * w**2 - 6),
        _from_shape("normal", 0, 0),
        _from_shape("logistic", 0, 1.2),
        _from_shape("champernowne", 0, 2),
        _from_shape("laplace", 0, 3),
        _from_moments("rayleigh", special.poch(1, order / 2)),
        _from_moments("half_normal", special.poch(0.5, order / 2)),
        _from_shape("extreme_value", 12 * math.sqrt(6) * special.zeta(3) / math.pi**3, 2.4),
        _from_shape("exponential", 2, 6),
    )


def nearest_law(b1: float, b2: float) -> str:
    """The distribution nearest to (b1, b2). A point wins a tie with a curve through it.

    >>> nearest_law(4, 4)
    'exponential'
    """
    if not (math.isfinite(b1) and math.isfinite(b2)):
        raise DataError(Message("moments.not_finite", b1=b1, b2=b2))
    return min(laws(), key=lambda law: law.distance(b1, b2) - 1e-9 * law.is_point).name


def pearson_chi2(
    years: ArrayLike, scale: float, shape: float, factors: ArrayLike = 1.0
) -> ChiSquare | None:
    """Σ (observed − expected)² / expected, against the Weibull fitted to `years / factors`.

    `years` are the whole years k as reported, not divided; `factors` are each life's G·E. A life
    of k years lasted between k − ½ and k + ½, so its own factor gives each year's probability.
    Neighbouring years are merged until every bin expects five lives. Gives None, "cannot be
    tested", where that leaves under four bins: the fit has used up three degrees of freedom.

    >>> round(pearson_chi2([6, 8, 9, 10, 11, 12] * 10, scale=10, shape=5).statistic, 1)
    8.9
    """
    lives = np.asarray(years, dtype=float)
    stretches = np.broadcast_to(np.asarray(factors, dtype=float), lives.shape)
    if not np.all(np.isfinite(lives) & (lives >= 0) & (lives == np.floor(lives))):
        raise DataError(Message("moments.whole_years"))
    if not (0 < scale < math.inf and 0 < shape < math.inf and np.all(stretches > 0)):
        raise DataError(Message("moments.positive_factors"))
    if lives.size == 0:
        return None

    distinct, sizes = np.unique(stretches, return_counts=True)
    ends = np.arange(lives.max() + 1) + 0.5
    with np.errstate(over="ignore"):
        outliving = np.exp(-((ends[:, None] / (scale * distinct)) ** shape)) @ sizes
    # The last bin holds every year after the longest life.
    expected = -np.diff(outliving, prepend=lives.size, append=0)
    observed = np.bincount(lives.astype(np.int64), minlength=expected.size)

    starts = _merged_bin_starts(expected)
    df = len(starts) - 1 - _FITTED_PARAMETERS
    if df < 1:
        return None
    observed, expected = np.add.reduceat(observed, starts), np.add.reduceat(expected, starts)
    statistic = float(((observed - expected) ** 2 / expected).sum())
    return ChiSquare(statistic, df, float(special.chdtrc(df, statistic)))


def _merged_bin_starts(expected: Floats) -> list[int]:
    starts, held = [0], 0.0
    for index, lives in enumerate(expected.tolist()):
        held += lives
        if held >= _LEAST_EXPECTED:
            starts.append(index + 1)
            held = 0.0
    # What is left after the last full bin joins it.
    return starts[:-1]


def _from_moments(name: str, moments: Floats) -> Law:
    """`moments` are E[T], E[T²], E[T³] and E[T⁴]."""
    m1, m2, m3, m4 = moments
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    return _from_shape(name, third / variance**1.5, fourth / variance**2 - 3)


def _from_shape(name: str, skewness: float | Floats, excess: float | Floats) -> Law:
    b1, b2 = np.vectorize(plane_point, otypes=[float, float])(np.atleast_1d(skewness), excess)
    b1.flags.writeable = b2.flags.writeable = False
    return Law(name, b1, b2)
