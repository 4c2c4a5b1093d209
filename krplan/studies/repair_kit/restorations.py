"""Which partial restorations leave an item effective enough."""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.checks import ROUNDING, require_not_negative, require_probability

# Every combination of functions is examined.
MOST_FUNCTIONS = 14


@dataclass(frozen=True, eq=False)
class Functions:
    """`uses[function, element]` says that the function works only with that element whole.

    Effectiveness is the share of `weight` that works. An element that no function uses is
    always restored.
    """

    uses: Bools
    weight: Floats

    def __post_init__(self) -> None:
        require_not_negative(weight=self.weight)
        if len(self.weight) != len(self.uses) or not self.weight.sum():
            raise UsageError(Message("kit.weights"))
        if len(self.weight) > MOST_FUNCTIONS:
            raise UsageError(
                Message(
                    "kit.too_many_functions",
                    functions=len(self.weight),
                    most_functions=MOST_FUNCTIONS,
                )
            )

    def effectiveness(self, working: Bools) -> Floats:
        return working @ self.weight / self.weight.sum()

    def working(self, broken: Bools) -> Bools:
        return np.asarray(~(self.uses & broken).any(axis=1))

    def restored(self, working: Bools) -> Bools:
        """The elements to restore so that these functions work."""
        return np.asarray(self.uses[working].any(axis=0) | ~self.uses.any(axis=0))

    def acceptable(self, need: Ints, least_effectiveness: float) -> Bools:
        """A row per distinct acceptable restoration, marking the functions that then work."""
        require_probability(least_effectiveness=least_effectiveness)
        count = len(self.weight)
        chosen = (np.arange(2**count)[:, None] >> np.arange(count)) & 1 == 1
        # Elements used by the same functions are restored together.
        groups = np.unique(self.uses[:, need > 0], axis=1)
        working = ~(~(chosen @ groups) @ groups.T)
        # A choice that brings a further function back with it is the same as choosing that too.
        distinct = chosen[(working == chosen).all(axis=1)]
        return distinct[self.effectiveness(distinct) >= least_effectiveness - ROUNDING]


def functions_of(elements: int, given: Functions | None, least: float) -> tuple[Functions, float]:
    """With their least effectiveness. Without functions, everything must be restored."""
    if given is None:
        return Functions(np.ones((1, elements), dtype=bool), np.ones(1)), 1
    if given.uses.shape[1] != elements:
        raise UsageError("functions.uses must have a column for each element.")
    return given, least
