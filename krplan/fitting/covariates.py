"""A caller's covariates, numbers or categories, as the columns of a design matrix."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Floats
from krplan.errors import DataError
from krplan.fitting.columns import BLANKS, as_column
from krplan.fitting.errors import RowError
from krplan.messages import Message

MOST_LEVELS = 50
MISSING = Message("fitting.missing_value")


class Category(list[str]):
    """Levels by row, even where they look like numbers."""


@dataclass(frozen=True)
class Design:
    """Each covariate's levels: none for a number. The first level is the reference."""

    levels: dict[str, tuple[str, ...]]

    @classmethod
    def of(cls, covariates: Mapping[str, ArrayLike]) -> "Design":
        if not hasattr(covariates, "items") or not len(names := list(covariates.items())):
            raise DataError(Message("fitting.no_covariates"))
        return cls({name: _levels(name, values) for name, values in names})

    @property
    def terms(self) -> list[str]:
        """A number's name, and `name=level` for each level but the reference."""
        return [
            term
            for name, levels in self.levels.items()
            for term in ([f"{name}={level}" for level in levels[1:]] if levels else [str(name)])
        ]

    def matrix(self, covariates: Mapping[str, ArrayLike], rows: int | None = None) -> Floats:
        """By [row, term]. A single value stands for all rows."""
        for name in self.levels.keys() - set(covariates):
            raise DataError(Message("fitting.missing_covariate", name=name))
        if rows is None:
            rows = max(np.size(covariates[name]) for name in self.levels)
        return np.array(list(self._columns(covariates, rows))).reshape(-1, rows).T

    def _columns(self, covariates: Mapping[str, ArrayLike], rows: int) -> Iterator[Floats]:
        for name, levels in self.levels.items():
            values = covariates[name]
            if not levels:
                numbers = as_column(
                    name, np.multiply(values, 1) if _flags(values) else values, rows
                )
                for index in np.flatnonzero(~np.isfinite(numbers)).tolist():
                    raise RowError(index, name, MISSING)
                yield numbers
                continue
            words = _words(name, values)
            for index in np.flatnonzero(~np.isin(words, levels)).tolist():
                known = ", ".join(levels)
                raise RowError(
                    index, name, Message("fitting.unknown_level", word=words[index], known=known)
                )
            for level in levels[1:]:
                chosen = (words == level).astype(np.float64)
                yield as_column(name, chosen if np.ndim(values) else chosen[0], rows)


def _flags(values: ArrayLike) -> bool:
    return np.asarray(values).dtype.kind == "b"


def _words(name: str, values: ArrayLike) -> np.ndarray:
    words = np.strings.strip(np.atleast_1d(np.asarray(values, dtype=object)).astype(str))
    for index in np.flatnonzero(np.isin(words, [*BLANKS, "nan"])).tolist():
        raise RowError(index, name, MISSING)
    return words


def _levels(name: str, values: Any) -> tuple[str, ...]:
    # pandas' categories keep their order, and are categories even if they are numbers.
    declared = getattr(getattr(values, "dtype", None), "categories", None)
    if declared is None and np.asarray(values).dtype.kind not in "OUST":
        return ()
    words = _words(name, values)
    distinct, first, counts = np.unique(words, return_index=True, return_counts=True)
    levels = distinct.tolist()
    if declared is not None:
        levels = [word for each in declared if (word := str(each).strip()) in levels]
    elif not isinstance(values, Category):
        numbers = np.array(list(map(_is_number, levels)), np.bool_)
        if numbers.all():
            return ()
        if 2 * counts[numbers].sum() > len(words):
            index = int(first[~numbers].min())
            raise RowError(index, name, Message("fitting.word_among_numbers", word=words[index]))
    if len(levels) > MOST_LEVELS:
        raise DataError(
            Message(
                "fitting.too_many_levels", name=name, levels=len(levels), most_levels=MOST_LEVELS
            )
        )
    if len(levels) < 2:
        raise DataError(Message("fitting.constant_covariate", name=name))
    return tuple(levels)


def _is_number(word: str) -> bool:
    with suppress(ValueError):
        return float(word) is not None
    return False
