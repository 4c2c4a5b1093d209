"""The fleet as it stands in a projected year: each cohort's items, by what they are doing."""

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.renewal.model import FleetModel, Proposal

# Fewer items than this are what rounding leaves of none.
_NONE = 1e-12


class Stock:
    """Numbers of items by [vintage, wear class]: the vintages held now, then one for each year.

    An item is in its present life (`running`), in a life that a projected KR began (`restarted`,
    by that year), waiting (`queue`, by the year it fell due), or `named` by the proposal for a
    later year. The proposal's own queue stands apart in `named_waiting`. What the proposal names
    is never written off by chance: the rest of its cohort bears that.
    """

    def __init__(self, model: FleetModel, proposal: Proposal, *, closed: bool = False) -> None:
        self._model, self._proposal, self._wear = model, proposal, model.wear
        cohorts, years = model.cohorts, model.years
        ages, vintage = np.unique(cohorts.age, return_inverse=True)
        self._cell, self._held_now = (vintage, cohorts.wear), len(ages)
        self._is_open = not closed and bool(model.is_replaced.any() or model.deliveries.any())
        self._age = np.append(ages, -np.arange(years * self._is_open))
        self._retirement = model.retirement[:, self._wear.type]
        self._hazard = self._laid_out(cohorts.hazard)[:, : self._held_now]
        self._new_hazard = self._wear.first[:years].copy()
        # An item bought during a year is first looked at in the next.
        self._new_hazard[1:2] += self._new_hazard[0]

        self.named = self._laid_out(proposal.due.sum(axis=0) + proposal.replaced.sum(axis=0))
        self.named_waiting = self._laid_out(proposal.backlog)
        self.running = self._laid_out(cohorts.size) - self.named - self.named_waiting
        self.restarted = np.zeros((years, *self.running.shape))
        # Row 0 is for what waited before year 0.
        self.queue = np.zeros((years + 1, *self.running.shape))
        self.year, self._longest_waiting = -1, 0
        self._unnamed = self.running.copy()

    @property
    def age(self) -> Ints:
        return (self._age + self.year)[:, None]

    @property
    def held(self) -> Floats:
        return self._unnamed + self.named + self.named_waiting

    @property
    def waiting(self) -> Floats:
        return self._queued.sum(axis=0)

    @property
    def _queued(self) -> Floats:
        return self.queue[self._longest_waiting : self.year + 2]

    @property
    def _arrived(self) -> int:
        """How many vintages there were at the year's start."""
        return self._held_now + self.year * self._is_open

    def by_type(self, items: Floats) -> Floats:
        return self._wear.by_type(items.sum(axis=-2))

    def next_year(self) -> None:
        self.year += 1

    def release_named(self) -> None:
        """From now on the proposal's queue is served like any other, and before the rest."""
        self._longest_waiting = min(self._longest_waiting, self.year)
        self._queued[0] += self.named_waiting
        self._unnamed += self.named_waiting
        self.named_waiting[:] = 0

    def retire(self) -> tuple[Floats, Floats]:
        """The items that retire this year by age, and those of them that waited."""
        share = self._retirement[np.maximum(self.age[:, 0], 0)]
        named = np.zeros_like(share)
        if self.named.any() or self.named_waiting.any():
            share = _share(share * self.held, self._unnamed)
            named = self._named_retiring()
        retired, waited = self._unnamed * share + named, self.waiting * share + named
        self.named_waiting -= named
        if share.any():
            kept, arrived = 1 - share, self._arrived
            self.restarted[: self.year, :arrived] *= kept[:arrived]
            for part in (self.running, self._queued, self._unnamed):
                part *= kept
        return retired, waited

    def _named_retiring(self) -> Floats:
        """Those that wait at the end of their service life, unless the proposal repairs them."""
        done = self._proposal.done
        repaired = 0 if done is None else self._laid_out(done[self.year :].sum(axis=0))
        at_the_end = self.age >= self._model.rules.service_life[self._wear.type]
        return np.maximum(self.named_waiting - repaired, 0) * at_the_end

    def exposure(self) -> tuple[Floats, Floats]:
        """The items in service of a closed fleet, in groups of one hazard, and that hazard."""
        return (
            np.vstack([self.running, self.restarted[: self.year].sum(axis=1)]),
            np.vstack([self._hazard[self.year], self._wear.later[self.year : 0 : -1]]),
        )

    def fall_due(self, held: Floats, new: Floats) -> Floats:
        """Queue the items whose lives end. The multipliers of the hazards are by type."""
        year, due = self.year, self.queue[self.year + 1]
        groups = [(slice(self._held_now), self._hazard[year], held)]
        if self._is_open:
            groups += [(slice(self._held_now, self._arrived), self._new_hazard[year:0:-1], new)]
        for vintages, hazard, by_type in groups:
            multiplier = by_type[self._wear.type]
            running, restarted = self.running[vintages], self.restarted[:year, vintages]
            first = running * -np.expm1(-multiplier * hazard)
            again = -np.expm1(-multiplier * self._wear.later[year:0:-1])
            due[vintages] = first + np.einsum("svc,sc->vc", restarted, again)
            running -= first
            restarted *= 1 - again[:, None]
        return due.copy()

    def new_krs(self, multiplier: Floats) -> Floats:
        """By type, the first KRs that this year would bring of the items not held at first."""
        if not self._is_open:
            return np.zeros(len(multiplier))
        hazard = multiplier[self._wear.type] * self._new_hazard[self.year : 0 : -1]
        return self.by_type(self.running[self._held_now : self._arrived] * -np.expm1(-hazard))

    def named_fall_due(self) -> Floats:
        due = self._of_year(self._proposal.due)
        self.named -= due
        if self._proposal.done is not None and self.year < self._proposal.years:
            self.named_waiting += due
        else:
            self.queue[self.year + 1] += due
            self._unnamed += due
        return due

    def named_replaced(self) -> Floats:
        replaced = self._of_year(self._proposal.replaced)
        self.named -= replaced
        return replaced

    def named_start(self, done: Floats) -> Floats:
        started = self._of_year(done)
        self.named_waiting -= started
        self._unnamed += started
        self.restarted[self.year] += started
        return started

    def withdraw(self, chosen: Bools) -> Floats:
        """Retire the waiting items of the chosen cohorts."""
        gone = self.waiting * chosen
        if gone.any():
            self._queued[:] *= ~chosen
            self._unnamed -= gone
        return gone

    def start(self, items: Floats) -> None:
        """Send so many items of each type to KR, the longest waiting first."""
        queued = self._queued
        waiting = self.by_type(queued)
        share = _share(items - (waiting.cumsum(axis=0) - waiting), waiting)
        self.restarted[self.year] += np.einsum("svc,sc->vc", queued, share[:, self._wear.type])
        queued *= 1 - share[:, None, self._wear.type]
        left = (waiting * (1 - share)).sum(axis=1).cumsum()
        self._longest_waiting += int(np.count_nonzero(left <= _NONE))

    def commission(self, items: Floats) -> None:
        """`items` are by wear class."""
        if self._is_open:
            self.running[self._arrived] = self._unnamed[self._arrived] = items

    def _of_year(self, by_year: Floats) -> Floats:
        if self.year >= len(by_year):
            return np.zeros_like(self.running)
        return self._laid_out(by_year[self.year])

    def _laid_out(self, by_cohort: Floats) -> Floats:
        grid = np.zeros((*by_cohort.shape[:-1], len(self._age), len(self._wear)))
        grid[(..., *self._cell)] = by_cohort
        return grid


def _share(part: Floats, whole: Floats) -> Floats:
    return np.minimum(np.maximum(part, 0) / np.maximum(whole, _NONE**2), 1)
