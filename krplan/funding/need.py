"""Each type's need for KR, and the limits on meeting it that are not about money."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, floor

import numpy as np

from krplan.arrays import Bools, Ints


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
        return whole - cheapest_first(self.counts(self.booked[:, 1]), whole)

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
        starts = self.unfunded()
        for year in range(self.years):
            turns = self.per_queue(starts + self.span <= year) + self.places[:, year]
            starts[(self.rank < turns[self.queue]) & (self.due <= year) & (starts > year)] = year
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


def rank_within(groups: Ints) -> Ints:
    """For each entry, how many of its group come before it. Groups are numbered from 0."""
    order = groups.argsort(kind="stable")
    sizes = np.bincount(groups)
    rank = np.empty_like(order)
    rank[order] = np.arange(len(groups)) - (sizes.cumsum() - sizes).repeat(sizes)
    return rank


def cheapest_first(counts: Ints, capacity: Ints) -> Ints:
    before = capacity.cumsum(axis=0) - capacity
    return np.minimum(np.maximum(counts - before, 0), capacity)
