"""The array types that the mathematics passes around, and what NumPy lacks for them."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def numbered_repeats(times: Ints) -> tuple[Ints, Ints]:
    """Each index so many times, and the number of each repeat from 0."""
    index = np.repeat(np.arange(len(times)), times)
    return index, np.arange(len(index)) - (times.cumsum() - times)[index]
