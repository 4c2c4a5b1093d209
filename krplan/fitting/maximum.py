"""The search for the Weibull likelihood's maximum, and the reasons why there may be none."""

import math

from krplan.fitting.errors import FitError
from krplan.fitting.likelihood import Likelihood, Point
from krplan.fitting.roots import falling_root

LEAST_SHAPE = 0.01
# Ages closer than this, as a ratio, differ only by rounding.
_TIED = 1e-13


def find_maximum(likelihood: Likelihood) -> Point:
    shortfall = likelihood.shortfall()
    if shortfall < _TIED:
        raise FitError("tied")
    return _climb(likelihood, 1.5 / shortfall)


def _climb(likelihood: Likelihood, start: float) -> Point:
    def score(log_shape: float) -> tuple[float, float, Point]:
        point = likelihood.profile(math.exp(log_shape))
        if point.shape < LEAST_SHAPE and point.slope <= 0:
            raise FitError("zero")
        return point.slope, point.curvature * point.shape, point

    step, point = falling_root(score, math.log(start), 1e-6)
    change = point.shape * step
    return point._replace(
        shape=point.shape + change, level=point.level + point.level_drift * change
    )
