"""A caller's columns, in whatever containers, as checked lives."""

import math

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Floats
from krplan.errors import DataError
from krplan.fitting.errors import FitError, RowError
from krplan.fitting.lifetimes import LifetimeColumns, Lifetimes
from krplan.fitting.merging import merged_lifetimes
from krplan.messages import Message

# How None, pandas' NA and an empty cell print.
BLANKS = frozenset({"None", "<NA>", ""})


def read_lifetimes(
    time: ArrayLike,
    event: ArrayLike | None,
    entry: ArrayLike | None,
    upper: ArrayLike | None,
    count: ArrayLike | None,
) -> Lifetimes:
    lives = merged_lifetimes(checked_columns(time, event, entry, upper, count))
    if count is not None and not lives.count.all():
        lives = lives.where(lives.count > 0)
    if lives.time.size == 0:
        raise FitError(Message("fitting.no_lives"))
    return lives


def checked_columns(
    time: ArrayLike,
    event: ArrayLike | None,
    entry: ArrayLike | None,
    upper: ArrayLike | None,
    count: ArrayLike | None,
) -> LifetimeColumns:
    ages = as_column("time", time)
    optional = {"event": event, "entry": entry, "upper": upper, "count": count}
    columns = LifetimeColumns(
        ages,
        **{
            name: as_column(name, values, ages.size)
            for name, values in optional.items()
            if values is not None
        },
    )
    for fault in columns.faults():
        raise fault
    return columns


def as_column(name: str, values: ArrayLike, rows: int | None = None) -> Floats:
    """Floats, with NaN for a blank. Where `rows` is known, one value stands for all of them."""
    try:
        given = np.asarray(values)
    except ValueError:
        raise _not_flat(name) from None
    if given.ndim == 0 and rows is not None and np.isscalar(values):
        given = np.full(rows, given)
    if given.ndim != 1:
        raise _not_flat(name)
    if rows is not None and given.size != rows:
        raise DataError(Message("fitting.lengths_differ", name=name, values=given.size, rows=rows))
    numbers = _as_numbers(name, given)
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, numbers)
    return numbers


def _as_numbers(name: str, given: np.ndarray) -> Floats:
    kind = given.dtype.kind
    if kind in "fiu" or (kind == "b" and name == "event"):
        return given.astype(np.float64, copy=False)
    if kind == "b":
        raise DataError(Message("fitting.flags", name=name))
    if kind in "mM":
        raise DataError(Message("fitting.dates", name=name))
    return np.array([_as_number(name, *cell) for cell in enumerate(given.tolist())], dtype=float)


def _as_number(name: str, index: int, value: object) -> float:
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        if str(value).strip() in BLANKS:
            return math.nan
        raise RowError(index, name, Message("fitting.not_a_number", value=value)) from None


def _not_flat(name: str) -> DataError:
    return DataError(Message("fitting.not_flat", name=name))
