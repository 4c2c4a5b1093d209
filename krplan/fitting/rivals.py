"""Weibull against lognormal and gamma, by Akaike's criterion on the same lives."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Floats
from krplan.fitting.errors import FitError
from krplan.fitting.lifetimes import Lifetimes, read_lifetimes
from krplan.fitting.weibull import fit_lifetimes

_PARAMETERS = 2
_MOST_STEPS = 60
_LONGEST_STEP = 4.0
_DIFFERENCE = 1e-3
_STENCIL = _DIFFERENCE * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)])


@dataclass(frozen=True)
class Aic:
    """4 − 2·(log-likelihood) of each law: the least is best. None where it has no finite fit."""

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
    """The arguments are those of `fit_weibull`. Without a Weibull fit all three are None."""
    try:
        lives = read_lifetimes(time, event, entry, upper, count)
        weibull = fit_lifetimes(lives)
    except FitError:
        return Aic()
    terms = _Terms(lives, weibull.scale)
    # The rivals start at the Weibull law's mean and spread of ln(age).
    spread = math.pi / math.sqrt(6) / weibull.shape
    centre = -np.euler_gamma / weibull.shape
    with np.errstate(all="ignore"):
        rivals = [
            _maximum(
                lambda at, law=law: terms.value(
                    law, centre + spread * at[:, :1], spread * np.exp(at[:, 1:])
                )
            )
            for law in (_lognormal, _gamma)
        ]
    return Aic(
        *(
            None if value is None else 2 * (_PARAMETERS - value)
            for value in (weibull.log_likelihood, *rivals)
        )
    )


def _lognormal(x, exact, centre, spread):
    from scipy import special

    z = (exact - centre) / spread
    return special.log_ndtr((centre - x) / spread), -z * z / 2 - np.log(
        spread * math.sqrt(2 * math.pi)
    )


def _gamma(x, exact, centre, spread):
    from scipy import special

    shape = spread**-2
    y = shape * np.exp(x - centre)
    z = exact - centre + np.log(shape)
    return np.log(special.gammaincc(shape, y)), shape * z - np.exp(z) - special.gammaln(shape)


class _Terms:
    def __init__(self, lives, unit):
        exact = lives.upper == lives.time
        within = (lives.upper < np.inf) & ~exact
        ages, places = np.unique(
            np.concatenate((lives.entry, lives.time, lives.upper[within])), return_inverse=True
        )
        n = lives.time.size
        with np.errstate(divide="ignore"):
            self.x = np.log(ages / unit)
        self.w = np.bincount(places[n : 2 * n], lives.count * ~exact, ages.size) - np.bincount(
            places[:n], lives.count, ages.size
        )
        self.lo, self.hi, self.c = places[n : 2 * n][within], places[2 * n :], lives.count[within]
        self.exact, self.ec = np.log(lives.time[exact] / unit), lives.count[exact]
        self.const = -self.ec @ np.log(lives.time[exact])

    def value(self, law, centre, spread):
        s, f = law(self.x, self.exact, centre, spread)
        return (
            s @ self.w
            + f @ self.ec
            + np.log(-np.expm1(s[:, self.hi] - s[:, self.lo])) @ self.c
            + self.const
        )


def _maximum(function: Callable[[Floats], Floats]) -> float | None:
    from scipy.optimize import minimize

    best = minimize(lambda at: -function(at[None])[0], np.zeros(2), method="Nelder-Mead")
    return -float(best.fun) if best.success and math.isfinite(best.fun) else None
