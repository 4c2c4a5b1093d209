"""How the models refuse an argument, or a problem that has no solution."""

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Bools
from krplan.errors import DataError, UsageError

# Decimal shares that add up to 1 may miss it by this much in floating point.
ROUNDING = 1e-9


class InfeasibleError(DataError):
    """No solution meets the requirements. The text says which one cannot be met."""


def require_probability(**arguments: ArrayLike) -> None:
    for name, value in arguments.items():
        values = np.asarray(value, dtype=float)
        _require(name, value, (values >= 0) & (values <= 1), "from 0 to 1")


def require_inside_unit(**arguments: ArrayLike) -> None:
    for name, value in arguments.items():
        values = np.asarray(value, dtype=float)
        _require(name, value, (values > 0) & (values < 1), "above 0 and below 1")


def require_positive(**arguments: ArrayLike | None) -> None:
    for name, value in arguments.items():
        if value is not None:
            values = np.asarray(value, dtype=float)
            _require(name, value, np.isfinite(values) & (values > 0), "above 0")


def require_not_negative(**arguments: ArrayLike | None) -> None:
    for name, value in arguments.items():
        if value is not None:
            values = np.asarray(value, dtype=float)
            _require(name, value, np.isfinite(values) & (values >= 0), "0 or more")


def require_inflation(inflation: float) -> None:
    _require("inflation", inflation, np.asarray(abs(inflation) < 1), "a share, such as 0.04")


def _require(name: str, value: ArrayLike, good: Bools, expected: str) -> None:
    if not good.all():
        raise UsageError(f"{name} must be {expected}, not {np.asarray(value)[~good].flat[0]:g}.")
