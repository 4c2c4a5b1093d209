"""The one-at-a-time rule as linear limits, with interchangeable queues grouped."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from krplan.arrays import Bools, Ints
from krplan.funding.need import Need, rank_within
from krplan.funding.program import Program

# Up to this many years every set of years gets a ceiling; beyond it, every run of years.
_FEW_YEARS = 4


@dataclass(frozen=True, eq=False)
class _Kinds:
    of_queue: Ints
    # The rest is by kind, or by [kind, year], and for one queue of that kind.
    copies: Ints
    # How many items can have started by the year's end.
    arrived: Ints
    places: Ints
    backlog: Ints


@dataclass(frozen=True, eq=False)
class Queues:
    """A type's queues. Those whose items can start in the same years are of one kind."""

    need: Need

    @cached_property
    def of_backlog(self) -> "Queues":
        return Queues(self.need.only(np.arange(self.need.backlog)))

    @cached_property
    def _kinds(self) -> _Kinds:
        need = self.need
        arrived = np.stack([need.per_queue(need.earliest <= t) for t in range(need.years)], axis=1)
        places = np.minimum(need.places, arrived)
        backlog = need.per_queue(np.arange(len(need)) < need.backlog)
        traits = np.ascontiguousarray(np.column_stack([arrived, places, backlog]), dtype=">i4")
        # Rows sort many times faster as strings of bytes.
        rows = traits.view(f"V{traits.itemsize * traits.shape[1]}").ravel()
        _, first, kind, copies = np.unique(
            rows, return_index=True, return_inverse=True, return_counts=True
        )
        return _Kinds(kind, copies, arrived[first], places[first], backlog[first])

    @cached_property
    def ceilings(self) -> tuple[Bools, Ints]:
        """Sets of years, and the most starts that each can hold.

        Every schedule keeps under them. The converse nearly always holds, so they let a model
        with a handful of variables a type stand in for one with every queue in it.
        """
        need, kinds = self.need, self._kinds
        sets, halves = _year_sets(need.years)
        started = np.zeros((len(kinds.copies), len(sets)), dtype=np.int64)
        free_from = np.zeros_like(started)
        for year in range(need.obsolete_from):
            starts = np.minimum(kinds.arrived[:, [year]] - started, kinds.places[:, [year]])
            starts *= sets[:, year] & (free_from <= year)
            started += starts
            free_from[starts > 0] = min(year + need.span, need.years)
        most = kinds.copies @ started
        implied = np.zeros(len(sets), dtype=bool)
        whole, first, second = halves.T
        implied[whole[most[whole] >= most[first] + most[second]]] = True
        return sets[~implied], most[~implied]

    def add_to(self, program: Program) -> tuple[Ints, Ints]:
        """Variables by [kind, year] under the exact rule: starts, and backlog started so far."""
        need, kinds = self.need, self._kinds
        years = np.arange(need.years)
        copies = kinds.copies[:, None]
        starts = program.variables(copies * kinds.places)
        since = years[:, None] - years
        # A running total needs a limit only just before it is allowed to rise, and at the end.
        rises = np.diff(kinds.arrived, append=len(need) + 1, axis=1) > 0
        kind, year = np.nonzero(rises & (kinds.arrived > 0))
        program.limit(starts[kind], since[year] >= 0, (copies * kinds.arrived)[kind, year])
        if need.span > 1:
            program.limit(starts[:, None, :], (since >= 0) & (since < need.span), copies)
        with_backlog = kinds.backlog > 0
        most = (kinds.copies * kinds.backlog)[with_backlog]
        served = program.variables(np.outer(most, np.ones(need.years)))
        both = np.hstack([served, starts[with_backlog]])[:, None, :]
        program.limit(both, np.hstack([np.eye(need.years), -np.tri(need.years)]), 0)
        return starts, served

    def deal(self, counts: Ints) -> Ints:
        """The schedule for starts by [kind, year]: the queues of a kind take turns."""
        need, kinds = self.need, self._kinds
        kind = kinds.of_queue[need.queue]
        turn = need.rank * kinds.copies[kind] + rank_within(kinds.of_queue)[need.queue]
        return (np.cumsum(counts, axis=1)[kind] <= turn[:, None]).sum(axis=1)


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
