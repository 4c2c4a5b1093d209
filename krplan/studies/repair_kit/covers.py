"""The best way to cover given needs when cost, time and count are weighed into one figure.

An assembly's *cover* is the number of spares held for it and for the assemblies above it. Given
that number, what lies inside is independent of the rest, so one pass up the tree finds the best
kit. No assembly gets more cover than something in it needs, so that every spare is used.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from krplan.arrays import Ints
from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.repair_kit.parts import Parts

# Elements × largest need. The tables below then stay within about a gigabyte.
MOST_CELLS = 2_500_000


class Layout:
    """The assemblies, level by level after a root that stands for the item and has no spare."""

    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        holds = np.isin(np.arange(len(parts)), parts.parent)
        by_level = [level[holds[level]] for level in parts.levels[:-1]]
        # The last entry of `place` and of `figures` is the root's, which index -1 reaches.
        self.elements = np.concatenate([[-1], *by_level])
        place = np.zeros(len(parts) + 1, dtype=np.int64)
        place[self.elements] = np.arange(len(self.elements))
        ends = np.cumsum([1, *map(len, by_level)])
        self.levels = [slice(start, end) for start, end in pairwise(ends)]
        self.depth = np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))
        self.above = place[parts.parent[self.elements]]
        self.above[0] = 0
        self.leaves = np.flatnonzero(~holds)
        self.holder = place[parts.parent[self.leaves]]
        # In multiples of their common divisor, the costs of two kits are equal or 1 or more apart.
        cents = np.round(parts.cost * 100).astype(np.int64)
        self.cents_per_unit = int(np.gcd.reduce(cents)) or 1
        figures = np.column_stack([cents // self.cents_per_unit, parts.time, np.ones(len(parts))])
        self.figures = np.vstack([figures, np.zeros(3)])
        self.leaves_by_holder = csr_array(
            (np.ones(len(self.leaves)), (self.holder, np.arange(len(self.leaves)))),
            shape=(len(self.elements), len(self.leaves)),
        )
        self.siblings = [np.unique(self.above[level], return_index=True) for level in self.levels]


@dataclass(frozen=True)
class Weighed:
    """By [assembly, cover, weighing]. `option` is the least figure of an assembly with exactly
    that cover, as if it paid for all of it; `best` is the least with that cover or more."""

    option: NDArray[Any]
    best: NDArray[Any]

    @property
    def total(self) -> NDArray[Any]:
        return self.option[0, 0]


class Covers:
    def __init__(self, layout: Layout, need: Ints) -> None:
        self.layout, self.need = layout, need
        if len(layout.parts) * need.max() > MOST_CELLS:
            raise UsageError(
                Message("kit.need_too_large", need=need.max(), most=MOST_CELLS // len(layout.parts))
            )
        own = np.append(need, 0)[layout.elements]
        self.most = own.copy()
        np.maximum.at(self.most, layout.holder, need[layout.leaves])
        for level in reversed(layout.levels):
            np.maximum.at(self.most, layout.above[level], self.most[level].copy())
        cover = np.arange(need.max() + 1)
        self._surplus = cover > self.most[:, None]
        self._barred = self._surplus | (cover < own[:, None])
        short = np.maximum(need[layout.leaves, None] - cover, 0).astype(float)
        # Cost, time and count, by [assembly, cover], of the leaves' spares and of the assembly's.
        self._leaves = np.stack(
            [
                layout.leaves_by_holder @ (short * figure[:, None])
                for figure in layout.figures[layout.leaves].T
            ],
            axis=-1,
        )
        self._own = cover[:, None] * layout.figures[layout.elements, None]

    def weigh(self, weights: NDArray[Any]) -> Weighed:
        """`weights` has rows for cost, time and count, and a column per weighing."""
        own = _product(self._own, weights)
        option = own + _product(self._leaves, weights)
        best = np.zeros_like(option)
        layout = self.layout
        for level, (above, starts) in zip(layout.levels[::-1], layout.siblings[::-1], strict=True):
            option[level][self._barred[level]] = np.inf
            best[level] = np.minimum.accumulate(option[level, ::-1], axis=1)[:, ::-1]
            still_to_pay = best[level] - own[level]
            still_to_pay[self._surplus[level]] = 0
            option[above] += np.add.reduceat(still_to_pay, starts)
        return Weighed(option, best)

    def least(self, weights: NDArray[Any], carried: NDArray[Any]) -> tuple[float, float]:
        """The least figure by `weights`, and the figure by `carried` of the kit that has it."""
        # Complex numbers are ordered by their real part, so the imaginary one rides along.
        total = self.weigh((weights + 1j * carried)[:, None]).total[0]
        return float(total.real), float(total.imag)

    def spares(self, cover: Ints) -> Ints:
        """The kit that gives the assemblies this cover."""
        layout = self.layout
        spares = np.zeros(len(layout.parts), dtype=np.int64)
        spares[layout.elements[1:]] = np.maximum(cover - cover[layout.above], 0)[1:]
        spares[layout.leaves] = np.maximum(self.need[layout.leaves] - cover[layout.holder], 0)
        return spares


def _product(figures: NDArray[Any], weights: NDArray[Any]) -> NDArray[Any]:
    # Not a matrix product, whose rounding differs between processors and could change a tie.
    cost, time, count = (figures[..., index, None] * weights[index] for index in range(3))
    return cost + time + count
