"""Weibull against lognormal and gamma, by Akaike's criterion on the same lives.

An alternative is a distribution of x = ln(age / Weibull scale) with a `centre` and a `spread`. It
gives ln S at `ages` and the log-density of x at `events`, a row for each pair of parameters.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Floats
from krplan.fitting.columns import read_lifetimes
from krplan.fitting.errors import FitError
from krplan.fitting.lifetimes import Lifetimes
from krplan.fitting.weibull import WeibullFit, fit_lifetimes

Model = Callable[[Floats, Floats, Floats, Floats], tuple[Floats, Floats]]

_PARAMETERS = 2
# Below this probability the gamma's tail is about to underflow.
_FAR_TAIL = 1e-280
_DIFFERENCE = 1e-4
_STENCIL = _DIFFERENCE * np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1), (1, 1)])
_NEWTON_STEPS = 8
_NEGLIGIBLE_GAIN = 1e-7


@dataclass(frozen=True)
class Aic:
    """4 − 2·(log-likelihood) of each model: the least is best. None where no fit was found."""

    weibull: float | None = None
    lognormal: float | None = None
    gamma: float | None = None


def compare_aic(
    time: ArrayLike,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    count: ArrayLike | None = None,
) -> Aic:
    """Akaike's criterion for the lives of `fit_weibull`. Without a Weibull fit all are None.

    >>> aic = compare_aic([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], count=[1, 1, 1, 1, 1, 100])
    >>> round(aic.weibull, 2), round(aic.lognormal, 2), round(aic.gamma, 2)
    (61.94, 61.59, 61.92)
    """
    try:
        lives = read_lifetimes(time, event, entry, upper, count)
        weibull = fit_lifetimes(lives)
    except FitError:
        return Aic()
    with np.errstate(all="ignore"):
        likelihood = _Likelihood(lives, weibull)
        best = weibull.log_likelihood, likelihood.maximum(_lognormal), likelihood.maximum(_gamma)
    return Aic(*(None if value is None else 2 * (_PARAMETERS - value) for value in best))


class _Likelihood:
    def __init__(self, lives: Lifetimes, weibull: WeibullFit) -> None:
        exact = lives.upper == lives.time
        within = (lives.upper < np.inf) & ~exact
        # A model is costly to evaluate and ages repeat, so each distinct age is taken once.
        bounds = np.concatenate((lives.entry, lives.time, lives.upper[within]))
        ages, places = np.unique(bounds, return_inverse=True)
        entries, exits, uppers = np.split(places, [exact.size, 2 * exact.size])
        weights = np.bincount(exits, lives.count * ~exact, ages.size)
        weights -= np.bincount(entries, lives.count, ages.size)
        events = np.bincount(exits, lives.count * exact, ages.size)

        log_ages = np.log(ages) - math.log(weibull.scale)
        self._ages, self._weights = log_ages, weights
        self._events, self._event_counts = log_ages[events > 0], events[events > 0]
        self._intervals = exits[within], uppers, lives.count[within]
        # From the density of x to that of the age.
        self._constant = -float(self._event_counts @ np.log(ages[events > 0]))
        # The search starts at the Weibull fit's mean and standard deviation of x.
        self._centre = -np.euler_gamma / weibull.shape
        self._spread = math.pi / math.sqrt(6) / weibull.shape
        self._total = weibull.events

    def maximum(self, model: Model) -> float | None:
        """Newton's method settles nearly every table, several times faster than scipy's search."""
        x = y = 0.0
        for _ in range(_NEWTON_STEPS):
            values = self._values(model, _STENCIL + np.array([x, y])) / self._total
            here, right, up, left, down, across = values.tolist()
            # The gradient and the negative Hessian, in units of the difference.
            dx, dy = (right - left) / 2, (up - down) / 2
            xx, yy, xy = 2 * here - right - left, 2 * here - up - down, right + up - here - across
            if not (xx > 0 and (determinant := xx * yy - xy * xy) > 0):
                break
            step_x, step_y = (yy * dx - xy * dy) / determinant, (xx * dy - xy * dx) / determinant
            if (gain := (step_x * dx + step_y * dy) / 2) < _NEGLIGIBLE_GAIN:
                return float(self._constant + (here + gain) * self._total)
            length = _DIFFERENCE / max(1, _DIFFERENCE * math.hypot(step_x, step_y))
            x, y = x + length * step_x, y + length * step_y
        return self._searched(model)

    def _searched(self, model: Model) -> float | None:
        # scipy is slow to import, and a plain Weibull fit does without it.
        from scipy.optimize import minimize

        def loss(at: Floats) -> tuple[float, Floats]:
            """Per event, with its gradient by central differences, from one call of the model."""
            values = -self._values(model, at + _STENCIL) / self._total
            if not np.isfinite(values).all():
                return np.inf, np.zeros(2)
            return values[0], (values[1:3] - values[3:5]) / (2 * _DIFFERENCE)

        # The start is the inverse information of complete lognormal lives.
        options = {"gtol": 1e-5, "hess_inv0": np.diag([1, 0.5])}
        best = minimize(loss, np.zeros(2), jac=True, method="BFGS", options=options)
        # What a Newton step would still gain. Rounding may stop the search a little short.
        gain = best.jac @ best.hess_inv @ best.jac / 2
        found = np.isfinite(best.fun) and abs(gain) < _NEGLIGIBLE_GAIN
        return float(self._constant + (gain - best.fun) * self._total) if found else None

    def _values(self, model: Model, places: Floats) -> Floats:
        centre = self._centre + self._spread * places[:, :1]
        spread = self._spread * np.exp(places[:, 1:])
        log_survival, log_density = model(self._ages, self._events, centre, spread)
        starts, stops, counts = self._intervals
        log_within = np.log(-np.expm1(log_survival[:, stops] - log_survival[:, starts]))
        return log_survival @ self._weights + log_density @ self._event_counts + log_within @ counts


def _lognormal(
    ages: Floats, events: Floats, centre: Floats, spread: Floats
) -> tuple[Floats, Floats]:
    from scipy import special

    log_density = -(((events - centre) / spread) ** 2) / 2 - np.log(spread * math.sqrt(2 * math.pi))
    return special.log_ndtr((centre - ages) / spread), log_density


def _gamma(ages: Floats, events: Floats, centre: Floats, spread: Floats) -> tuple[Floats, Floats]:
    from scipy import special

    # With this shape and rate, x has about the given centre and spread, however large the spread.
    shape = (1 + spread) / spread**2
    log_rate = special.digamma(shape) - centre

    def log_density(x: Floats) -> Floats:
        return shape * (x + log_rate) - np.exp(x + log_rate) - special.gammaln(shape)

    scaled = np.exp(ages + log_rate)
    # Each tail is taken from its own side, where it keeps its digits.
    ended = special.gammainc(shape, scaled)
    log_survival = np.log1p(-ended)
    old = ended > 0.999
    if old.any():
        shapes, scaled = np.broadcast_to(shape, old.shape)[old], scaled[old]
        tail = special.gammaincc(shapes, scaled)
        # Far out, S is the density over the start of its continued fraction.
        excess = scaled + 1 - shapes
        far = log_density(ages)[old] - np.log(excess + (shapes - 1) / (excess + 2))
        log_survival[old] = np.where(tail > _FAR_TAIL, np.log(tail), far)
    return log_survival, log_density(events)
