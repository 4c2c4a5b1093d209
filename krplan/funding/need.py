"""Each type's need for KR, and the limits on meeting it that are not about money."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from math import ceil, floor, lcm
from operator import mul
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Bools, Ints

# The arrays of a `Need` that go by item, by queue or by contractor.
_Joined = Literal["due", "clear_from", "earliest", "queue", "rank", "places", "prices", "spare"]


@dataclass(frozen=True)
class Shop:
    """A contractor whose starts a year are limited over all types together."""

    name: str
    capacity: int


@dataclass(frozen=True, eq=False)
class Need:
    """The items of one type that need KR, in the order in which they are served: by `due`.

    A schedule for them is an array `starts` of each item's year, with `years` for "unfunded".
    """

    due: Ints
    # Items with the same number share a platoon.
    platoon: Ints
    # The first year in which the item's platoon is clear of KRs begun before the period.
    clear_from: Ints
    # By [contractor, year], the cheapest contractor first.
    prices: Ints
    # Starts a year, by contractor.
    capacity: Ints
    # The first year in which no KR may start; `years` for a type that stays current.
    obsolete_from: int
    priority: Fraction = Fraction(1)
    duration: float = 1.0
    # So many of the first items await KR already. They are due in year 0.
    backlog: int = 0
    # `prices` without inflation, where there is any.
    constant_prices: Ints | None = None
    # A row (platoon, year) for each start that is settled and takes a place and some capacity.
    booked: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    # By [item, contractor, year], where items differ in price. `prices` are then the mean item's.
    own_prices: Ints | None = None
    own_constant_prices: Ints | None = None
    # By item, what multiplies `priority`.
    worth: Ints | None = None
    # By contractor, or empty where none is shared with other types.
    shops: tuple[Shop | None, ...] = ()

    def __len__(self) -> int:
        return len(self.due)

    @cached_property
    def years(self) -> int:
        return int(self.prices.shape[1])

    @property
    def interchangeable(self) -> bool:
        """Whether numbers of starts say all: items are alike, and share no shop with others."""
        return self.own_prices is None and self.worth is None and not any(self.shops)

    def item_prices(self, *, constant: bool = False) -> Ints:
        """By [item, contractor, year]."""
        own, alike = self.own_prices, self.prices
        if constant:
            own = own if self.own_constant_prices is None else self.own_constant_prices
            alike = alike if self.constant_prices is None else self.constant_prices
        return np.broadcast_to(alike, (len(self), *alike.shape)) if own is None else own

    @property
    def span(self) -> int:
        """How many plan years one KR keeps its platoon's place."""
        return ceil(self.duration)

    @property
    def per_year(self) -> int:
        """How many KRs one platoon can have in a year, one after another."""
        return max(1, floor(min(1 / self.duration + 1e-9, len(self) + len(self.booked))))

    @cached_property
    def current(self) -> Bools:
        """By year, whether the type still gets KR."""
        return np.arange(self.years) < self.obsolete_from

    def only(self, items: Ints) -> "Need":
        """The need of these items, in this order, which must keep the backlog first."""

        def part(by_item: Ints | None) -> Ints | None:
            return None if by_item is None else by_item[items]

        return replace(
            self,
            due=self.due[items],
            platoon=self.platoon[items],
            clear_from=self.clear_from[items],
            backlog=int(np.count_nonzero(items < self.backlog)),
            own_prices=part(self.own_prices),
            own_constant_prices=part(self.own_constant_prices),
            worth=part(self.worth),
        )

    def without(self, fixed: Ints) -> "Need":
        """The need of the items whose `fixed` year is -1, with the others' starts booked."""
        if (fixed < 0).all():
            return self
        booked = np.column_stack([self.platoon, fixed])[(fixed >= 0) & (fixed < self.years)]
        return replace(self.only(np.flatnonzero(fixed < 0)), booked=booked)

    @cached_property
    def spare(self) -> Ints:
        """The capacity that the booked starts leave, by [contractor, year]."""
        whole = np.repeat(self.capacity[:, None], self.years, axis=1)
        return whole - _cheapest_first(self.counts(self.booked[:, 1]), whole)

    @cached_property
    def yearly_capacity(self) -> Ints:
        return self.spare.sum(axis=0)

    @cached_property
    def platoons(self) -> Ints:
        """The platoon of each queue. A queue's items start in turn."""
        return np.unique(self.platoon)

    @cached_property
    def queue(self) -> Ints:
        return np.searchsorted(self.platoons, self.platoon)

    @cached_property
    def rank(self) -> Ints:
        """Each item's place in its queue, from 0."""
        return rank_within(self.queue)

    @cached_property
    def places(self) -> Ints:
        """By [queue, year], how many KRs could start if no other of the queue's did."""
        years = np.arange(self.years)
        places = np.zeros((len(self.platoons), self.years), dtype=np.int64)
        places[self.queue] = self.per_year * (self.current & (years >= self.clear_from[:, None]))
        for platoon, year in self.booked:
            places[self.platoons == platoon] -= abs(years - year) < self.span
        return np.maximum(places, 0)

    @cached_property
    def earliest(self) -> Ints:
        """The schedule if money and contractors' capacity were unlimited."""
        starts, pool = self.unfunded(), Pool([self])
        for year in range(self.years):
            starts[pool.ready(starts, year)] = year
        return starts

    def unfunded(self) -> Ints:
        return np.full(len(self), self.years)

    def per_queue(self, chosen: Bools) -> Ints:
        return np.bincount(self.queue[chosen], minlength=len(self.platoons))

    def most_started(self, items: slice = slice(None)) -> Ints:
        """By year, a bound on how many of `items` any schedule has started by its end."""
        room = self.yearly_capacity.cumsum()
        arrived = self.counts(self.earliest[items]).cumsum()
        return room + np.minimum(np.minimum.accumulate(arrived - room), 0)

    def counts(self, starts: Ints) -> Ints:
        """Starts by year."""
        return np.bincount(starts, minlength=self.years + 1)[: self.years]

    def waiting(self, starts: Ints) -> Ints:
        """By year, the items that are due and have not started by its end."""
        return (self.counts(self.due) - self.counts(np.maximum(starts, self.due))).cumsum()

    def excess(self, starts: Ints, allowed: Ints | int) -> Ints:
        """By year, the items waiting beyond `allowed`. Obsolete ones wait for nothing."""
        return np.maximum(self.waiting(starts) - allowed, 0) * self.current

    def contractor(self, place: Ints | int, year: int) -> Ints:
        """Who takes the year's start number `place`, counted from 0."""
        return np.searchsorted(np.cumsum(self.spare[:, year]), np.asarray(place), side="right")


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
        return _cheapest_first(places[self.contractor_row], self.joined("spare"))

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


def rank_within(groups: Ints) -> Ints:
    """For each entry, how many of its group come before it. Groups are numbered from 0."""
    order = groups.argsort(kind="stable")
    sizes = np.bincount(groups)
    rank = np.empty_like(order)
    rank[order] = np.arange(len(groups)) - (sizes.cumsum() - sizes).repeat(sizes)
    return rank


def _cheapest_first(counts: Ints, capacity: Ints) -> Ints:
    before = capacity.cumsum(axis=0) - capacity
    return np.minimum(np.maximum(counts - before, 0), capacity)
