"""The greatest value of a smooth function of two variables, by Newton's method on differences.

The function is asked for many places in one call, which is what makes this several times quicker
than scipy's minimisers on a table of a few hundred rows.
"""

from collections.abc import Callable

import numpy as np

from krplan.arrays import Floats

_MOST_STEPS = 100
_LONGEST_STEP = 4.0
_DIFFERENCE = 1e-4
_STENCIL = _DIFFERENCE * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)])
_SHORTER_STEPS = 0.4 ** np.arange(1, 15)[:, None]
# The gain that is left at the top, and the gain that rounding may hide.
_TOLERANCE = 1e-11
_HIDDEN = 1e-7


def greatest_value(function: Callable[[Floats], Floats]) -> float | None:
    """Climb from (0, 0). None where no top is reached.

    `function` takes a row per place. Its values and its features should be of the order of 1.
    """
    at = np.zeros(2)
    values = function(at + _STENCIL)
    for _ in range(_MOST_STEPS):
        if not np.isfinite(values).all():
            break
        height = float(values[0])
        step, gain = _newton_step(values)
        if gain < _TOLERANCE:
            return height + gain
        values = function(at + step + _STENCIL)
        if not values[0] > height:
            heights = np.nan_to_num(function(at + _SHORTER_STEPS * step), nan=-np.inf)
            if heights.max() <= height:
                return height if gain < _HIDDEN else None
            step = step * _SHORTER_STEPS[heights.argmax()]
            values = function(at + step + _STENCIL)
        at = at + step
    return None


def _newton_step(values: Floats) -> tuple[Floats, float]:
    """The step from the stencil's middle, and the gain that it promises."""
    middle, east, west, north, south, north_east, south_west = values.tolist()
    slope = np.array([east - west, north - south]) / (2 * _DIFFERENCE)
    across, along = east + west - 2 * middle, north + south - 2 * middle
    mixed = (north_east + south_west - 2 * middle - across - along) / 2
    bends, axes = np.linalg.eigh(np.array([[across, mixed], [mixed, along]]) / _DIFFERENCE**2)
    rises = slope @ axes
    # Uphill along each axis, also where the surface is flat or bends upward.
    reach = rises / np.maximum(np.abs(bends), np.abs(rises) / _LONGEST_STEP + 1e-300)
    return axes @ reach, float(rises @ reach) / 2
