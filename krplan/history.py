"""A fleet's yearly reports as arrays."""

from dataclasses import dataclass, field, fields
from enum import IntEnum

import numpy as np

from krplan.arrays import Bools, Floats, Ints

__all__ = ["History", "Status"]


class Status(IntEnum):
    IN_SERVICE = 0
    AWAITING_KR = 1
    IN_KR = 2
    WRITTEN_OFF = 3


@dataclass(frozen=True)
class History:
    """An entry per item and report year, sorted by type, item and year.

    `type` counts from 0. An item is known by `type` and `item` together. `status` holds `Status`
    values, a blank `last_kr_year` or `kr_count` is NaN, and `factor` is G·E.

    `silent_from` marks the entries of a report without KR history, with the report
    year in which that became plain. It is NaN for the rest, and for all if it is left out.
    `age_estimated` marks the entries whose `commissioned_year` is only an estimate.
    """

    item: Ints
    type: Ints
    year: Ints
    commissioned_year: Ints
    status: Ints
    last_kr_year: Floats
    kr_count: Floats
    factor: Floats
    silent_from: Floats = field(default_factory=lambda: np.empty(0))
    age_estimated: Bools = field(default_factory=lambda: np.empty(0, np.bool_))

    def __post_init__(self) -> None:
        if not len(self.silent_from):
            object.__setattr__(self, "silent_from", np.broadcast_to(np.nan, len(self)))
        if not len(self.age_estimated):
            object.__setattr__(self, "age_estimated", np.broadcast_to(False, len(self)))

    def __len__(self) -> int:
        return len(self.year)

    def up_to(self, year: int) -> "History":
        """What was known on 31 December of `year`."""
        known = self.year <= year
        return self if known.all() else self.take(known)

    def take(self, rows: Bools | Ints) -> "History":
        return History(*(getattr(self, column.name)[rows] for column in fields(self)))

    def opens_item(self) -> Bools:
        """True at each item's first entry, also where it `replaces` another."""
        return self._opens_id() | self.replaces()

    def replaces(self) -> Bools:
        """True where an id passes to a new item, commissioned since the old one was last held."""
        return replaces(
            self._opens_id(), self.year, self.commissioned_year, self.status == Status.WRITTEN_OFF
        )

    def _opens_id(self) -> Bools:
        opens = np.ones(len(self), dtype=np.bool_)
        opens[1:] = (self.item[1:] != self.item[:-1]) | (self.type[1:] != self.type[:-1])
        return opens


def replaces(opens_id: Bools, year: Ints, commissioned: Ints, written_off: Bools) -> Bools:
    """`History.replaces` of entries that are not yet a `History`."""
    at = np.flatnonzero(commissioned[1:] > commissioned[:-1]) + 1
    last_held = year[at - 1] - written_off[at - 1]
    found = np.zeros(len(year), np.bool_)
    found[at] = ~opens_id[at] & (commissioned[at] > last_held) & (commissioned[at] <= year[at])
    return found
