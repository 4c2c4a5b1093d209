"""How the models refuse an argument, or a problem that has no solution."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Bools, Floats
from krplan.errors import DataError, UsageError
from krplan.messages import Message

# Decimal shares that add up to 1 may miss it by this much in floating point.
ROUNDING = 1e-9


class InfeasibleError(DataError):
    """No solution meets the requirements. The text says which one cannot be met."""


def require_probability(**arguments: ArrayLike | None) -> None:
    _require(arguments, lambda x: (x >= 0) & (x <= 1), "probability")


def require_inside_unit(**arguments: ArrayLike) -> None:
    _require(arguments, lambda x: (x > 0) & (x < 1), "inside_unit")


def require_positive(**arguments: ArrayLike | None) -> None:
    _require(arguments, lambda x: np.isfinite(x) & (x > 0), "positive")


def require_not_negative(**arguments: ArrayLike | None) -> None:
    _require(arguments, lambda x: np.isfinite(x) & (x >= 0), "not_negative")


def require_inflation(inflation: float) -> None:
    _require({"inflation": inflation}, lambda x: np.abs(x) < 1, "share")


def _require(
    arguments: Mapping[str, ArrayLike | None], holds: Callable[[Floats], Bools], expected: str
) -> None:
    """None stands for an optional argument that was left out."""
    for name, value in arguments.items():
        values = np.asarray(value, dtype=float)
        if value is not None and not (good := holds(values)).all():
            wanted, found = Message(f"model.range.{expected}"), values[~good].flat[0]
            raise UsageError(Message("model.out_of_range", name=name, wanted=wanted, found=found))
