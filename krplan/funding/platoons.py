"""The one-at-a-time rule as linear limits, with interchangeable queues grouped."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from krplan.arrays import Bools, Ints
from krplan.funding.need import Need
from krplan.funding.program import Program

# Up to this many years every set of years gets a ceiling; beyond it, every run of years.
_FEW_YEARS = 4


@dataclass(frozen=True, eq=False)
class Queues:
    """A type's queues. Those whose items can start in the same years are of one kind."""

    need: Need

    @cached_property
    def _kinds(self) -> tuple[Ints, Ints, Ints]:
        need = self.need
        possible = need.earliest < need.years
        # A queue's earliest years are distinct, so the bits of one number can hold them.
        bits = np.zeros(need.queue.max(initial=-1) + 1, dtype=np.int64)
        np.add.at(bits, need.queue[possible], 1 << need.earliest[possible])
        return np.unique(bits, return_inverse=True, return_counts=True)

    @cached_property
    def _arrived(self) -> Ints:
        """By [kind, year], how many items of one queue can have started."""
        return np.cumsum((self._kinds[0][:, None] >> np.arange(self.need.years)) & 1, axis=1)

    @cached_property
    def ceilings(self) -> tuple[Bools, Ints]:
        """Sets of years, and the most starts that each can hold.

        Every schedule keeps under them. The converse nearly always holds, so they let a model
        with a handful of variables a type stand in for one with every queue in it.
        """
        need = self.need
        sets, halves = _year_sets(need.years)
        started = np.zeros((len(self._arrived), len(sets)), dtype=np.int8)
        free_from = np.zeros_like(started)
        for year in range(need.obsolete_from):
            start = sets[:, year] & (started < self._arrived[:, [year]]) & (free_from <= year)
            started += start
            free_from[start] = min(year + need.span, need.years)
        most = self._kinds[2] @ started
        implied = np.zeros(len(sets), dtype=bool)
        whole, first, second = halves.T
        implied[whole[most[whole] >= most[first] + most[second]]] = True
        return sets[~implied], most[~implied]

    def add_to(self, program: Program) -> Ints:
        """Variables for the starts by [kind, year], under the exact rule."""
        need = self.need
        years = np.arange(need.years)
        copies = self._kinds[2][:, None]
        starts = program.variables(copies * ((self._arrived > 0) & (years < need.obsolete_from)))
        since = years[:, None] - years
        # A running total needs a limit only just before it is allowed to rise, and at the end.
        rises = np.diff(self._arrived, append=need.years + 1, axis=1) > 0
        kind, year = np.nonzero(rises & (self._arrived > 0))
        program.limit(starts[kind], since[year] >= 0, (copies * self._arrived)[kind, year])
        if need.span > 1:
            program.limit(starts[:, None, :], (since >= 0) & (since < need.span), copies)
        return starts

    def deal(self, counts: Ints) -> Ints:
        """The schedule for starts by [kind, year]: the queues of a kind take turns."""
        need = self.need
        items = np.flatnonzero(need.earliest < need.years)
        kinds = self._kinds[1][need.queue[items]]
        order = np.lexsort((need.queue[items], need.earliest[items], kinds))
        items, kinds = items[order], kinds[order]
        turn = np.arange(len(items)) - np.searchsorted(kinds, kinds)
        starts = need.unfunded()
        starts[items] = (np.cumsum(counts, axis=1)[kinds] <= turn[:, None]).sum(axis=1)
        return need.in_turn(starts)


@cache
def _year_sets(years: int) -> tuple[Bools, Ints]:
    """The sets, and rows (set, part, rest) of the ways to cut one into two others."""
    if years <= _FEW_YEARS:
        masks = list(range(1, 2**years))
    else:
        masks = [2**end - 2**first for end in range(1, years + 1) for first in range(end)]
    row = {mask: number for number, mask in enumerate(masks)}
    halves = [
        (row[mask], row[part], row[mask - part])
        for mask in masks
        for part in masks
        if mask & part == part and mask - part in row
    ]
    sets = (np.array(masks)[:, None] >> np.arange(years)) & 1 == 1
    return sets, np.array(halves, dtype=np.int64).reshape(-1, 3)
