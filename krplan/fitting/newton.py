"""What makes Newton's method safe: bisection in one variable, and step halving in several.

scipy's solvers need either a bracket beforehand or a good start, and one call of theirs costs
as much as a whole fit here.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from krplan.arrays import Bools, Floats

State = TypeVar("State")

_LONGEST_STEP = 1.5
_MOST_STEPS = 200


class Expansion(NamedTuple):
    """Of several log-likelihoods: each one's value, its gradient and its negative Hessian."""

    value: Floats
    score: Floats
    information: Floats


def falling_root(
    function: Callable[[float], tuple[float, float, State]], start: float, tolerance: float
) -> tuple[float, State]:
    """Find where `function` falls through zero. It gives its value, its slope and any state.

    Returns the last step, which is within `tolerance` and not yet taken, and the state before it.
    """
    at, low, high, last_step = start, -math.inf, math.inf, math.inf
    for _ in range(_MOST_STEPS):
        value, slope, state = function(at)
        if math.isnan(value):
            break
        low, high = (at, high) if value > 0 else (low, at)
        step = math.copysign(_LONGEST_STEP, value)
        if abs(value) < -slope * _LONGEST_STEP:
            step = -value / slope
        stalling = not low < at + step < high or abs(step) > abs(last_step) / 2
        if stalling and abs(step) > tolerance and high - low < math.inf:
            step = (low + high) / 2 - at
        if abs(step) <= tolerance:
            return step, state
        at, last_step = at + step, step
    raise FloatingPointError


def halved_until_uphill(
    attempt: Callable[[Floats], tuple[Bools, State]], step: Floats, halvings: int
) -> tuple[Floats, State]:
    """Shorten each row of `step` until `attempt` finds it uphill, or else to nothing.

    `attempt` judges the rows, one by one or all as one, and gives any state. Returns the step
    that it last tried, and that state.
    """
    for left in range(halvings, -1, -1):
        uphill, state = attempt(step)
        if uphill.all() or not left:
            break
        step = np.where(uphill[:, None], step, step / 2 if left > 1 else 0.0)
    return step, state
