"""One type's need for KR, and the limits on meeting it that are not about money."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, floor

import numpy as np

from krplan.arrays import Bools, Ints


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

    def __len__(self) -> int:
        return len(self.due)

    @property
    def years(self) -> int:
        return int(self.prices.shape[1])

    @property
    def span(self) -> int:
        """How many plan years one KR keeps its platoon's place."""
        return ceil(self.duration)

    @property
    def per_year(self) -> int:
        """How many KRs one platoon can have in a year, one after another."""
        return max(1, floor(min(1 / self.duration + 1e-9, len(self) + len(self.booked))))

    @property
    def current(self) -> Bools:
        """By year, whether the type still gets KR."""
        return np.arange(self.years) < self.obsolete_from

    def only(self, items: Ints) -> "Need":
        """The need of these items, in this order, which must keep the backlog first."""
        return replace(
            self,
            due=self.due[items],
            platoon=self.platoon[items],
            clear_from=self.clear_from[items],
            backlog=int(np.count_nonzero(items < self.backlog)),
        )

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
        starts = self.unfunded()
        for year in range(self.years):
            starts[self.ready(starts, year)] = year
        return starts

    def unfunded(self) -> Ints:
        return np.full(len(self), self.years)

    def per_queue(self, chosen: Bools) -> Ints:
        return np.bincount(self.queue[chosen], minlength=len(self.platoons))

    def ready(self, starts: Ints, year: int) -> Bools:
        """The items that wait in `year` although they are due and it is their turn."""
        finished = self.per_queue(starts + self.span <= year)
        turn = self.rank < (finished + self.places[:, year])[self.queue]
        return turn & (self.due <= year) & (starts > year)

    def most_started(self, items: slice = slice(None)) -> Ints:
        """By year, a bound on how many of `items` any schedule has started by its end."""
        room = np.cumsum(self.yearly_capacity)
        arrived = np.cumsum(self.counts(self.earliest[items]))
        return room + np.minimum(np.minimum.accumulate(arrived - room), 0)

    def counts(self, starts: Ints) -> Ints:
        """Starts by year."""
        return np.bincount(starts, minlength=self.years + 1)[: self.years]

    def waiting(self, starts: Ints) -> Ints:
        """By year, the items that are due and have not started by its end."""
        return np.cumsum(self.counts(self.due) - self.counts(np.maximum(starts, self.due)))

    def excess(self, starts: Ints, allowed: Ints | int) -> Ints:
        """By year, the items waiting beyond `allowed`. Obsolete ones wait for nothing."""
        return np.maximum(self.waiting(starts) - allowed, 0) * self.current

    def wait(self, starts: Ints) -> Fraction:
        """Priority × years waited."""
        return self.priority * int(np.maximum(starts - self.due, 0).sum())

    def backlog_wait(self, starts: Ints) -> Fraction:
        """The backlog's part of `wait`."""
        return self.priority * int(starts[: self.backlog].sum())

    def contractor(self, place: Ints | int, year: int) -> Ints:
        """Who takes the year's start number `place`, counted from 0."""
        return np.searchsorted(np.cumsum(self.spare[:, year]), np.asarray(place), side="right")

    def shares(self, counts: Ints) -> Ints:
        """Yearly `counts` of starts by [contractor, year]."""
        return _cheapest_first(counts, self.spare)

    def costs(self, counts: Ints) -> list[int]:
        """By year. Python's integers, unlike numpy's, cannot overflow."""
        return (self.shares(counts).astype(object) * self.prices).sum(axis=0).tolist()

    def contractors(self, starts: Ints) -> Ints:
        """Each item's contractor, or -1."""
        chosen = np.full(len(self), -1)
        for year in range(self.years):
            items = np.flatnonzero(starts == year)
            chosen[items] = self.contractor(np.arange(len(items)), year)
        return chosen


def rank_within(groups: Ints) -> Ints:
    """For each entry, how many of its group come before it."""
    order = np.argsort(groups, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return rank


def _cheapest_first(counts: Ints, capacity: Ints) -> Ints:
    before = np.cumsum(capacity, axis=0) - capacity
    return np.minimum(np.maximum(counts - before, 0), capacity)
