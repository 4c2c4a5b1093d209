"""One type's need for KR, and the limits on meeting it that are not about money."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, floor

import numpy as np

from krplan.arrays import Bools, Ints


def years_in_kr(duration: float) -> int:
    """How many plan years one KR keeps its platoon's place."""
    return ceil(duration)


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

    def __len__(self) -> int:
        return len(self.due)

    @property
    def years(self) -> int:
        return int(self.prices.shape[1])

    @property
    def span(self) -> int:
        return years_in_kr(self.duration)

    @property
    def per_year(self) -> int:
        """How many KRs one platoon can have in a year, one after another."""
        return max(1, floor(min(1 / self.duration + 1e-9, len(self))))

    @cached_property
    def yearly_capacity(self) -> int:
        return int(self.capacity.sum())

    @cached_property
    def queue(self) -> Ints:
        """Each item's queue. The items of a queue start in turn, at least `span` years apart.

        A platoon is one queue. Where a year holds several KRs one after another, the platoon's
        items are dealt out to that many queues, which allows exactly the same schedules.
        """
        order = np.argsort(self.platoon, kind="stable")
        platoons = self.platoon[order]
        place = np.empty_like(order)
        place[order] = np.arange(len(self)) - np.searchsorted(platoons, platoons)
        numbers = self.platoon * self.per_year + place % self.per_year
        return np.unique(numbers, return_inverse=True)[1]

    @cached_property
    def ahead(self) -> Ints:
        """The item just before each one in its queue, or -1."""
        order = np.argsort(self.queue, kind="stable")
        follows = self.queue[order[1:]] == self.queue[order[:-1]]
        ahead = np.full(len(self), -1)
        ahead[order[1:][follows]] = order[:-1][follows]
        return ahead

    @cached_property
    def earliest(self) -> Ints:
        """The schedule if money and contractors' capacity were unlimited."""
        starts = self.unfunded()
        for year in range(self.years):
            starts[self.ready(starts, year)] = year
        return starts

    def unfunded(self) -> Ints:
        return np.full(len(self), self.years)

    def ready(self, starts: Ints, year: int) -> Bools:
        """The items that wait in `year` although they are due and it is their turn."""
        turn = (self.ahead < 0) | (starts[self.ahead] + self.span <= year)
        due = (self.due <= year) & (self.clear_from <= year)
        return due & turn & (starts > year) & (year < self.obsolete_from)

    def in_turn(self, starts: Ints) -> Ints:
        """The same starts in each platoon, given to its items in their order."""
        ordered = np.empty_like(starts)
        ordered[np.argsort(self.platoon, kind="stable")] = starts[
            np.lexsort((starts, self.platoon))
        ]
        return ordered

    def counts(self, starts: Ints) -> Ints:
        """Starts by year."""
        return np.bincount(starts, minlength=self.years + 1)[: self.years]

    def waiting(self, starts: Ints) -> Ints:
        """By year, the items that are due and have not started by its end."""
        return np.cumsum(self.counts(self.due) - self.counts(starts))

    def wait(self, starts: Ints) -> Fraction:
        """Priority × years waited."""
        return self.priority * int((starts - self.due).sum())

    def contractor(self, place: Ints | int) -> Ints:
        """Who takes a year's start number `place`, counted from 0."""
        return np.searchsorted(np.cumsum(self.capacity), np.asarray(place), side="right")

    def shares(self, counts: Ints) -> Ints:
        """Yearly `counts` of starts by [contractor, year], the cheapest filled first."""
        before = np.cumsum(self.capacity) - self.capacity
        return np.clip(counts - before[:, None], 0, self.capacity[:, None])

    def costs(self, counts: Ints) -> list[int]:
        """By year. Python's integers, unlike numpy's, cannot overflow."""
        return (self.shares(counts).astype(object) * self.prices).sum(axis=0).tolist()

    def contractors(self, starts: Ints) -> Ints:
        """Each item's contractor, or -1."""
        chosen = np.full(len(self), -1)
        for year in range(self.years):
            items = np.flatnonzero(starts == year)
            chosen[items] = self.contractor(np.arange(len(items)))
        return chosen
