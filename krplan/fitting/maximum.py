"""The search for the Weibull likelihood's maximum, and the reasons why there may be none.

The likelihood has a single peak unless late entries and intervals meet in one table. Even then
a second peak takes intervals that are wide beside the spread of the lives, and only for such a
table is the whole range of shapes surveyed.
"""

import math
from contextlib import suppress

import numpy as np

from krplan.fitting.errors import FitError
from krplan.fitting.likelihood import TIED, Likelihood, Point
from krplan.fitting.newton import falling_root
from krplan.messages import Message

_LEAST_SHAPE = 0.01
_SURVEYED_SHAPES = np.geomspace(_LEAST_SHAPE, 1000, 36).tolist()
# Log-likelihoods closer than this for each event differ only by rounding.
_ROUNDING = 1e-9

_NO_SPREAD = Message("fitting.no_spread")
_NO_SHAPE = Message("fitting.no_shape")


def find_maximum(likelihood: Likelihood) -> Point:
    shortfall = likelihood.shortfall()
    if not math.isfinite(shortfall):
        raise FloatingPointError
    peak = _local_maximum(likelihood, 1.5 / shortfall) if shortfall >= TIED else None
    sharpness = max(-peak.curvature, 0) if peak and peak.shape >= _LEAST_SHAPE else 0
    if likelihood.interval_loss() > sharpness / 2:
        peak = _global_maximum(likelihood, peak)
    if peak is None:
        raise FitError(_NO_SPREAD)
    if peak.shape < _LEAST_SHAPE:
        raise FitError(_NO_SHAPE)
    return peak


def _local_maximum(likelihood: Likelihood, start: float) -> Point:
    """The peak uphill of `start`, or the first point below the least shape on the way there."""

    def score(log_shape: float) -> tuple[float, float, Point]:
        point = likelihood.profile(math.exp(log_shape))
        if point.shape < _LEAST_SHAPE and point.slope <= 0:
            return 0.0, -1.0, point
        return point.slope, point.curvature * point.shape, point

    step, point = falling_root(score, math.log(start), 1e-6)
    change = point.shape * step
    return point._replace(
        shape=point.shape + change, level=point.level + point.level_drift * change
    )


def _global_maximum(likelihood: Likelihood, best: Point | None) -> Point | None:
    """The highest of `best` and all other peaks. None stands for an endless shape."""
    margin = _ROUNDING * likelihood.events
    top = likelihood.value(best.level, best.shape) if best else likelihood.value_at_infinite_shape()
    heights = [
        -math.inf,
        *(_height(likelihood, shape) for shape in _SURVEYED_SHAPES),
        math.inf,
    ]
    for shape, before, here, after in zip(
        _SURVEYED_SHAPES, heights, heights[1:], heights[2:], strict=False
    ):
        if before <= here and here - margin > after > -math.inf:
            # A rise that cannot be climbed is rounding, at a shape where the hazards underflow.
            with suppress(ArithmeticError):
                peak = _local_maximum(likelihood, shape)
                height = likelihood.value(peak.level, peak.shape)
                if height > top + margin:
                    best, top = peak, height
    return best


def _height(likelihood: Likelihood, shape: float) -> float:
    try:
        return likelihood.value(likelihood.profile(shape).level, shape)
    except ArithmeticError:
        return -math.inf
