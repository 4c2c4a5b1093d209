"""Every year and contractor that each item could have, and the limits that they share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, vstack

from krplan.arrays import Bools, Floats, Ints, numbered_repeats
from krplan.funding.need import Need
from krplan.funding.pool import Pool
from krplan.funding.schedule import Budgets, Schedule


@dataclass(frozen=True, eq=False)
class Limits:
    """The options chosen may together `use` no more than the `room` of each row."""

    use: csc_array
    room: Ints

    @classmethod
    def of(cls, rows: Ints, room: Ints, amounts: Ints | int = 1) -> "Limits":
        """Each option uses one row, or none for -1."""
        used = rows >= 0
        entries = np.broadcast_to(amounts, rows.shape)[used], rows[used], np.r_[0, used.cumsum()]
        return cls(csc_array(entries, shape=(len(room), len(rows))), room)

    def __add__(self, other: "Limits") -> "Limits":
        return Limits(vstack([self.use, other.use], format="csc"), np.r_[self.room, other.room])

    def left(self, chosen: Ints) -> Ints:
        taken = np.zeros(self.use.shape[1], dtype=np.int64)
        taken[chosen] = 1
        return self.room - self.use @ taken


class Options:
    """Arrays by option, sorted by item, year and contractor. A plan is an option for each item.

    An item's last option is to stay unfunded, in year `years` with contractor -1, unless its
    year is `fixed`. That is by item, and -1 for those that are free.
    """

    def __init__(self, pool: Pool, fixed: Ints) -> None:
        self.pool, self.fixed = pool, fixed
        parts = [_of_need(*pair) for pair in zip(pool, pool.split(fixed), strict=True)]
        counts, self.year, own, self.price, self.constant_price = map(
            np.concatenate, zip(*parts, strict=True)
        )
        self.item = np.arange(len(counts)).repeat(counts)
        # By item.
        self.first, self.last = counts.cumsum() - counts, counts.cumsum() - 1
        self.row, self.funded = pool.row[self.item], self.year < pool.years
        before = np.searchsorted(pool.contractor_row, np.arange(len(pool)))
        self.contractor = np.where(self.funded, before[self.row] + own, -1)

    def __len__(self) -> int:
        return len(self.item)

    @cached_property
    def weight(self) -> Floats:
        """By item, of a year's wait. The least priority is 1, so tolerances suit any scale."""
        unit = min(need.priority for need in self.pool)
        priorities = self.pool.per_item([float(need.priority / unit) for need in self.pool])
        return priorities * self.pool.worth.astype(float)

    @cached_property
    def wait(self) -> Floats:
        waited = np.maximum(self.year - self.pool.joined("due")[self.item], 0)
        return waited * self.weight[self.item]

    @cached_property
    def backlog_wait(self) -> Floats:
        return self.wait * self.in_backlog

    @cached_property
    def of_year(self) -> list[Ints]:
        return [np.flatnonzero(self.year == year) for year in range(self.pool.years)]

    @cached_property
    def in_backlog(self) -> Bools:
        return self.pool.in_backlog[self.item]

    @property
    def limits(self) -> Limits:
        return self._limits[0]

    @property
    def limit_names(self) -> Ints:
        """A rising number for each row of `limits`, the same in all options of one pool."""
        return self._limits[1]

    @cached_property
    def _limits(self) -> tuple[Limits, Ints]:
        """Contractors, shops and platoons, without the rows that no plan could break."""
        pool, years = self.pool, self.pool.years
        shop, capacities = pool.shops
        own_shop = np.r_[shop, -1][self.contractor]
        every = (
            Limits.of(self._by_year(self.contractor), pool.joined("spare").ravel())
            + Limits.of(self._by_year(own_shop), capacities.repeat(years))
            + self._platoons()
        )
        by_row = every.use.tocsr()
        row = np.arange(len(every.room)).repeat(np.diff(by_row.indptr))
        new_item = (np.diff(self.item[by_row.indices], prepend=-1) != 0) | (
            np.diff(row, prepend=-1) != 0
        )
        binds = np.bincount(row[new_item], minlength=len(every.room)) > every.room
        return Limits(by_row[binds].tocsc(), every.room[binds]), np.flatnonzero(binds)

    def money(self, budgets: Budgets) -> Limits:
        most = np.iinfo(np.int64).max
        room = np.array([min(each, most) for each in budgets], dtype=np.int64)
        return Limits.of(np.where(self.funded, self.year, -1), room, self.price)

    def waiting(self, allowed: Ints) -> Limits:
        """A row for each type and year, as in `allowed`. Obsolete items wait for nothing."""
        pool, due = self.pool, self.pool.joined("due")[self.item]
        ends = np.array([need.obsolete_from for need in pool])[self.row]
        lasts = np.maximum(np.minimum(self.year, ends) - due, 0)
        return _runs(self.row * pool.years + due, lasts, allowed.ravel())

    def least(self, values: Floats) -> Floats:
        """By item."""
        return np.minimum.reduceat(values, self.first)

    def find(self, starts: Ints, contractors: Ints) -> Ints:
        """The plan that gives each item this year and contractor."""
        found = (self.year == starts[self.item]) & (self.contractor == contractors[self.item])
        return np.flatnonzero(found)

    def schedule(self, plan: Ints) -> Schedule:
        return Schedule.of(self.pool, self.year[plan], self.contractor[plan])

    def _by_year(self, group: Ints) -> Ints:
        return np.where(group >= 0, group * self.pool.years + self.year, -1)

    def _platoons(self) -> Limits:
        """A KR keeps its platoon's place in each year that it lasts."""
        pool = self.pool
        lasts = np.minimum(pool.span[self.item], pool.years - self.year)
        places = np.repeat([need.per_year for need in pool], [len(need.platoons) for need in pool])
        first = pool.queue[self.item] * pool.years + self.year
        return _runs(first, lasts, places.repeat(pool.years))


def _runs(first: Ints, length: Ints, room: Ints) -> Limits:
    """Each option uses one of each of `length` rows, from its `first`."""
    option, step = numbered_repeats(length)
    entries = np.ones_like(step), first[option] + step, np.r_[0, length.cumsum()]
    return Limits(csc_array(entries, shape=(len(room), len(first))), room)


def _of_need(need: Need, fixed: Ints) -> tuple[Ints, ...]:
    """How many options each item has, and each one's year, contractor, price and constant price."""
    years, contractors = np.arange(need.years + 1), len(need.capacity)
    from_year = np.maximum(need.due, need.clear_from)[:, None]
    in_time = np.where(fixed[:, None] < 0, years >= from_year, years == fixed[:, None])
    possible = np.zeros((len(need), need.years + 1, max(contractors, 1)), dtype=bool)
    takes = (need.spare > 0).T & need.current[:, None]
    possible[:, :-1, :contractors] = in_time[:, :-1, None] & takes
    possible[:, -1, 0] = (fixed < 0) | (fixed == need.years)
    item, year, contractor = np.nonzero(possible)
    funded = year < need.years
    prices = np.zeros((2, len(item)), dtype=np.int64)
    for own, constant in zip(prices, (False, True), strict=True):
        table = need.item_prices(constant=constant)
        own[funded] = table[item[funded], contractor[funded], year[funded]]
    return possible.sum(axis=(1, 2)), year, contractor, *prices
