"""The tree of parts, and how many of each element a kit must be able to replace."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Bools, Floats, Ints
from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.checks import (
    ROUNDING,
    require_inside_unit,
    require_not_negative,
    require_probability,
)

TOP = -1


@dataclass(frozen=True, eq=False)
class Parts:
    """Elements of every level, with the cost of a spare (to 0.01) and the time to swap it in.

    `parent` is the index of the assembly that holds each element, or -1 at the top.
    `supply_time` is the wait for one that the kit lacks; infinite, the default, if none can be had.
    """

    parent: Ints
    cost: Floats
    time: Floats
    supply_time: Floats

    def __init__(
        self, parent: ArrayLike, cost: ArrayLike, time: ArrayLike, supply_time: ArrayLike = inf
    ) -> None:
        object.__setattr__(self, "parent", np.asarray(parent, dtype=np.int64))
        object.__setattr__(self, "cost", np.asarray(cost, dtype=float))
        object.__setattr__(self, "time", np.asarray(time, dtype=float))
        require_not_negative(cost=cost, time=time)
        if not 0 < len(self.parent) == len(self.cost) == len(self.time):
            raise UsageError("parent, cost and time must each have one entry per element.")
        if np.shape(supply_time) not in ((), self.time.shape):
            raise UsageError("supply_time must be one number, or have one entry per element.")
        object.__setattr__(self, "supply_time", np.full(len(self), supply_time, dtype=float))
        require_not_negative(supply_time=self.supply_time[self.supply_time != inf])
        if self.parent.min() < TOP or self.parent.max() >= len(self):
            raise UsageError("parent must hold the index of another element, or -1.")
        if sum(map(len, self.levels)) < len(self):
            raise UsageError(Message("kit.circle"))

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def levels(self) -> list[Ints]:
        """The elements at each depth from the top, those of one assembly side by side."""
        inside: dict[int, list[int]] = {}
        for element, assembly in enumerate(self.parent.tolist()):
            inside.setdefault(assembly, []).append(element)
        levels, level = [], inside.get(TOP, [])
        while level:
            levels.append(np.array(level))
            level = [element for assembly in level for element in inside.get(assembly, [])]
        return levels

    def counts(self, name: str, values: ArrayLike) -> Ints:
        """Refuses `values` unless they are a whole number for each element."""
        require_not_negative(**{name: values})
        whole = np.asarray(values, dtype=np.int64)
        if not np.array_equal(whole, values) or whole.shape != (len(self),):
            raise UsageError(f"{name} must hold a whole number for each element.")
        return whole

    def cover(self, spares: Ints) -> Ints:
        """For each element, its own spares and those of all the assemblies above it."""
        cover = spares.copy()
        for level in self.levels[1:]:
            cover[..., level] += cover[..., self.parent[level]]
        return cover

    def with_contents(self, marked: Bools) -> Bools:
        """The marked elements and everything inside them."""
        return self.cover(marked.astype(np.int64)) > 0

    def with_holders(self, marked: Bools) -> Bools:
        """The marked elements and the assemblies above them."""
        above = marked.T.copy()
        for level in self.levels[:0:-1]:
            np.logical_or.at(above, self.parent[level], above[level])
        return above.T


def needs(count: ArrayLike, probability: ArrayLike, quantile: float | None = None) -> Ints:
    """Of `count` like elements, the expected number damaged, rounded up, or that quantile of it.

    >>> needs([100, 10], [0.07, 0.11]).tolist()
    [7, 2]
    """
    require_not_negative(count=count)
    require_probability(probability=probability)
    if quantile is None:
        # 100 × 0.07 is a little over 7 in floating point.
        return np.ceil(np.multiply(count, probability) * (1 - ROUNDING)).astype(np.int64)
    from scipy.stats import binom  # slow to import

    require_inside_unit(quantile=quantile)
    return binom.ppf(quantile, count, probability).astype(np.int64)
