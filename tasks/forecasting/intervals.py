"""90% prediction intervals from simulated values."""

import numpy as np

from krplan.arrays import Floats, Ints

# The share of simulations that may lie beyond each end: one in twenty.
_TAIL = 20


def interval(draws: Ints, expected: Floats | Ints) -> tuple[Ints, Ints]:
    """The 5% and 95% points along the first axis, widened where they would leave out `expected`.

    That happens for a rare KR: 0.02 expected is none in 98% of simulations, and reads as 0 to 1.
    """
    beyond = len(draws) // _TAIL
    ordered = np.sort(draws, axis=0)
    return (
        np.minimum(ordered[beyond], np.floor(expected).astype(np.int64)),
        np.maximum(ordered[-1 - beyond], np.ceil(expected).astype(np.int64)),
    )
