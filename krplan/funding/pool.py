"""The needs of several types, as one."""

from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from math import lcm
from operator import mul
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Bools, Ints
from krplan.funding.need import Need, cheapest_first, rank_within

# The arrays of a `Need` that go by item, by queue or by contractor.
_Joined = Literal["due", "clear_from", "earliest", "queue", "rank", "places", "prices", "spare"]


class Pool(tuple[Need, ...]):
    """The needs of several types, end to end, so that one step of numpy serves them all.

    A name means what it does in `Need`, but items, queues and contractors are numbered through.
    """

    @property
    def years(self) -> int:
        return self[0].years

    @cached_property
    def _sizes(self) -> list[int]:
        return [len(need) for need in self]

    @cached_property
    def row(self) -> Ints:
        """Each item's type."""
        return self.per_item(np.arange(len(self)))

    @cached_property
    def contractor_row(self) -> Ints:
        return np.arange(len(self)).repeat([len(need.capacity) for need in self])

    @cached_property
    def in_backlog(self) -> Bools:
        return np.concatenate([np.arange(len(need)) < need.backlog for need in self])

    @cached_property
    def queue(self) -> Ints:
        before = [*accumulate((len(need.platoons) for need in self[:-1]), initial=0)]
        return self.joined("queue") + self.per_item(before)

    @cached_property
    def span(self) -> Ints:
        return self.per_item([need.span for need in self])

    @cached_property
    def worth(self) -> Ints:
        parts = [np.ones_like(need.due) if need.worth is None else need.worth for need in self]
        return np.concatenate(parts)

    @cached_property
    def shops(self) -> tuple[Ints, Ints]:
        """Each contractor's shop, or -1, and each shop's capacity."""
        own = [shop for need in self for shop in need.shops or [None] * len(need.capacity)]
        numbers = {shop: at for at, shop in enumerate(dict.fromkeys(filter(None, own)))}
        return (
            np.array([numbers[shop] if shop else -1 for shop in own], dtype=np.int64),
            np.array([shop.capacity for shop in numbers], dtype=np.int64),
        )

    @cached_property
    def yearly_capacity(self) -> Ints:
        return np.array([need.yearly_capacity for need in self])

    @cached_property
    def _capacity_before(self) -> Ints:
        """By [type, year], that of all the earlier types."""
        return self.yearly_capacity.cumsum(axis=0) - self.yearly_capacity

    @cached_property
    def _joined(self) -> dict[str, Ints]:
        return {}

    def joined(self, name: _Joined) -> Ints:
        """Every need's array of that name, as one."""
        if name not in self._joined:
            self._joined[name] = np.concatenate([getattr(need, name) for need in self])
        return self._joined[name]

    def split(self, by_item: Ints) -> list[Ints]:
        return [by_item[start:stop] for start, stop in pairwise(accumulate(self._sizes, initial=0))]

    def per_item(self, by_type: ArrayLike) -> Ints:
        return np.asarray(by_type).repeat(self._sizes)

    def per_type(self, by_item: Ints) -> Ints:
        return np.bincount(self.row, by_item, len(self)).astype(np.int64)

    def per_queue(self, chosen: Bools) -> Ints:
        return np.bincount(self.queue[chosen], minlength=len(self.joined("places")))

    def unfunded(self) -> Ints:
        return np.full(len(self.row), self.years)

    def ready(self, starts: Ints, year: int) -> Ints:
        """The items that wait in `year` although they are due and it is their turn."""
        finished = self.per_queue(starts + self.span <= year)
        turn = self.joined("rank") < (finished + self.joined("places")[:, year])[self.queue]
        return (turn & (self.joined("due") <= year) & (starts > year)).nonzero()[0]

    def counts(self, starts: Ints) -> Ints:
        """Starts by [type, year]."""
        width = self.years + 1
        counts = np.bincount(self.row * width + starts, minlength=len(self) * width)
        return counts.reshape(-1, width)[:, :-1]

    def years_waited(self, starts: Ints) -> Ints:
        """By type, each item's times its worth."""
        return self.per_type(np.maximum(starts - self.joined("due"), 0) * self.worth)

    def weighted(self, by_type: Ints) -> Fraction:
        """The sum of priority × `by_type`."""
        weights, denominator = self._priorities
        return Fraction(sum(map(mul, weights, by_type.tolist())), denominator)

    @cached_property
    def _priorities(self) -> tuple[list[int], int]:
        """Over one denominator, since fractions are slow to add."""
        ratios = [need.priority.as_integer_ratio() for need in self]
        common = lcm(*(below for _, below in ratios))
        return [above * common // below for above, below in ratios], common

    def shares(self, counts: Ints) -> Ints:
        """`counts` of starts by [type, year], as starts by [contractor, year]."""
        places = self._capacity_before + counts
        return cheapest_first(places[self.contractor_row], self.joined("spare"))

    def costs(self, counts: Ints) -> list[int]:
        """By year. Python's integers, unlike numpy's, cannot overflow."""
        return (self.shares(counts).astype(object) * self.joined("prices")).sum(axis=0).tolist()

    def contractors(self, starts: Ints) -> Ints:
        """Each item's contractor, or -1, if each type fills its cheapest first."""
        chosen, ends = np.full(len(starts), -1), self.joined("spare").cumsum(axis=0)
        for year in range(self.years):
            items = np.flatnonzero(starts == year)
            place = self._capacity_before[self.row[items], year] + rank_within(self.row[items])
            chosen[items] = np.searchsorted(ends[:, year], place, side="right")
        return chosen
