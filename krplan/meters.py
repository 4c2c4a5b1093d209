"""Meter readings as use: hours, kilometres or cycles, whatever befell the meter.

A reading is of 31 December, and commissioning and KRs are at mid-year. What is made of a reading
depends on no later report, so a back-test may cut the result at any year.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from krplan.arrays import Bools, Floats, Ints

__all__ = ["Fault", "Readings", "Use", "clean"]

# A fall is a new meter if it leaves under half the reading, and no more than this many times the
# use that was to be expected since the last report.
_NEW_METER = 2
_RECENT_YEARS = 3


class Fault(IntEnum):
    NONE = 0
    BACKWARDS = 1
    REPLACED = 2
    JUMP = 3


@dataclass(frozen=True)
class Readings:
    """An entry per item and report year, sorted by item and year. A blank is NaN.

    `item` counts from 0, and `repaired` tells of a KR in the past, dated or not.
    """

    item: Ints
    type: Ints
    year: Ints
    commissioned_year: Floats
    last_kr_year: Floats
    repaired: Bools
    meter: Floats
    meter_at_last_kr: Floats
    meter_since_kr: Floats


@dataclass(frozen=True)
class Use:
    """By entry. All is NaN until the item's first good reading.

    `total` is the use since commissioning, where the entry has a good reading. `life` is that since
    the last KR, carried on at `rate` where it has none. `rate` is the recent use in a year.
    `against` is the entry whose reading a faulty one was judged by, or −1 for commissioning.
    """

    total: Floats
    life: Floats
    rate: Floats
    fault: Ints
    against: Ints


def clean(readings: Readings, jump: float = 10) -> Use:
    """Follow each item's meter, and carry its use over the readings that cannot be right.

    A reading is good if it has risen from the last good one by at most `jump` times the usual
    rate: the item's own so far, or its type's upper quartile if that is higher. Any other is set
    aside, and becomes the new starting point only if the next reading goes on from it. The use in
    between is then taken at the item's own rate.

    >>> meter, blank = np.array([500, 1500, 25000, 3500, 400.0]), np.full(5, np.nan)
    >>> zero, year = np.zeros(5, int), np.arange(2020, 2025)
    >>> given = Readings(zero, zero, year, zero + 2020.0, blank, zero > 0, meter, blank, blank)
    >>> use = clean(given, jump=3)
    >>> use.total.tolist(), [Fault(each).name for each in use.fault[[2, 4]]]
    ([500.0, 1500.0, nan, 3500.0, 4500.0], ['JUMP', 'REPLACED'])
    """
    count = len(readings.item)
    total, life, rate = np.full((3, count), np.nan)
    use = Use(total, life, rate, np.zeros(count, int), np.full(count, -1))
    tracker = _Tracker(readings, use, jump)
    entries = np.flatnonzero(~np.isnan(tracker.reading))
    item = readings.item[entries]
    nth = np.arange(len(item)) - np.searchsorted(item, item)
    for step in range(nth.max(initial=-1) + 1):
        tracker.advance(entries[nth == step])
    _carry_on(readings, use)
    return use


def _carry_on(given: Readings, use: Use) -> None:
    """Fills in `rate`, and `life` for the entries without a good reading."""
    known = np.flatnonzero(~np.isnan(use.total))
    if not len(known):
        return
    last = np.searchsorted(known, np.arange(len(given.item)), "right") - 1
    at = np.flatnonzero((last >= 0) & (given.item[known[last]] == given.item))
    own, years, noise = (each[last[at]] for each in _recent_rates(given, known, use.total[known]))
    use.rate[at] = _shrunk(own, years, noise, _reports(given)[at])
    read = known[last[at]]
    kr_year = given.last_kr_year[at]
    use.life[at] = np.where(
        kr_year > np.nan_to_num(given.last_kr_year[read]),
        use.rate[at] * (given.year[at] + 0.5 - kr_year),
        use.life[read] + use.rate[at] * (given.year[at] - given.year[read]),
    )


def _recent_rates(given: Readings, known: Ints, total: Floats) -> tuple[Floats, Floats, Floats]:
    """For each good reading: the yearly use over the last `_RECENT_YEARS`, or failing that since
    the reading before or since commissioning; the years that this rests on; and half the squared
    change of rate between the last two intervals, which estimates a single year's variance.
    """
    item, now, place = given.item[known], given.year[known] + 1.0, np.arange(len(known))
    first = np.diff(item, prepend=-1) != 0
    age = now - given.commissioned_year[known] - 0.5

    def since(start: Ints) -> tuple[Floats, Floats]:
        years = np.where(first, age, now - now[start])
        return np.where(first, total, total - total[start]) / years, years

    key = item * (now.max() + _RECENT_YEARS + 1) + now
    own, years = since(np.minimum(np.searchsorted(key, key - _RECENT_YEARS), place - 1))
    latest, _ = since(place - 1)
    noise = np.where(first | first[place - 1], np.nan, (latest - latest[place - 1]) ** 2 / 2)
    return own, np.minimum(years, _RECENT_YEARS), noise


def _shrunk(own: Floats, years: Floats, noise: Floats, group: Ints) -> Floats:
    """Bühlmann's credibility: Z·own + (1 − Z)·the group's mean, with Z = n / (n + σ²/τ²).

    σ² is the variance of an item's use from year to year and τ² that between items, both by
    moments. Where they cannot be told apart, the group counts as one year of the item's own.
    """

    def mean(values: Floats) -> Floats:
        seen = ~np.isnan(values)
        with np.errstate(invalid="ignore"):
            return (np.bincount(group, np.nan_to_num(values)) / np.bincount(group, seen))[group]

    centre, within = mean(own), mean(noise)
    between = np.maximum(mean((own - centre) ** 2) - within * mean(1 / years), 0)
    with np.errstate(invalid="ignore"):
        weight = between / (between + within / years)
    weight = np.where(np.isnan(weight), years / (years + 1), weight)
    return np.where(np.isnan(own), centre, centre + weight * (own - centre))


def _reports(given: Readings) -> Ints:
    """A number that the entries of one type and year share."""
    year = given.year - given.year.min(initial=given.year.max(initial=0))
    return given.type * (year.max(initial=0) + 1) + year


class _Tracker:
    """Each item's last good reading, and the one set aside since: as rows (reading, use, time)."""

    def __init__(self, given: Readings, use: Use, jump: float) -> None:
        self.given, self.use, self.jump = given, use, jump
        whole = np.where(
            np.isnan(given.meter), given.meter_at_last_kr + given.meter_since_kr, given.meter
        )
        # Where nothing else is given, the use since the KR is a meter that each KR resets.
        self.resets = np.isnan(whole)
        self.reading = np.where(self.resets, given.meter_since_kr, whole)
        self.born = given.commissioned_year + 0.5
        zeroed = np.where(self.resets, np.fmax(given.last_kr_year + 0.5, self.born), self.born)
        self.mean_rate = self.reading / np.maximum(given.year + 1 - zeroed, 0.5)
        self.usual = _upper_quartiles(_reports(given), self.mean_rate)
        items = given.item.max(initial=-1) + 1
        self.good, self.aside = np.full((2, 3, items), np.nan)
        self.good_entry = np.full(items, -1)
        self.most, self.kr_year, self.kr_use = np.full((3, items), np.nan)

    def advance(self, at: Ints) -> None:
        """Take the entries `at`, which are each item's next."""
        given, item = self.given, self.given.item[at]
        reading, now, born = self.reading[at], given.year[at] + 1.0, self.born[at]
        first = self.good_entry[item] < 0
        was, used, then = np.where(first, [0 * born, 0 * born, born], self.good[:, item])
        elapsed = np.maximum(now - then, 0.5)
        own = np.where(first, self.mean_rate[at], used / np.maximum(then - born, 0.5))
        usual = np.fmax(self.usual[at], np.where(first, 0, own))
        usual = np.where(usual > 0, usual, self.mean_rate[at])
        limit = self.jump * usual
        kr_year = np.fmax(given.last_kr_year[at], self.kr_year[item])
        new_kr = kr_year > np.nan_to_num(self.kr_year[item])

        # A meter of the use since the KR, or one that the KR renewed, starts again unremarked.
        resets = self.resets[at]
        small = (reading < was / 2) & (reading <= _NEW_METER * usual * elapsed)
        undated = np.isnan(kr_year) & given.repaired[at]
        renewed = new_kr & (small | resets) | undated & resets & (reading < was)
        # An item that changes between the two kinds of reading starts afresh too.
        switched = ~first & (resets != self.resets[self.good_entry[item]])
        before_kr = own * np.maximum(np.fmax(kr_year + 0.5, then) - then, 0)
        rise = np.where(renewed, reading + before_kr, reading - was)
        rise[switched] = (own * elapsed)[switched]
        sound = (rise >= 0) & (rise <= limit * elapsed)

        other, other_used, other_then = self.aside[:, item]
        step = reading - other
        confirms = (
            ~sound
            & (step >= 0)
            & (step <= np.fmax(limit, first * self.jump * own) * (now - other_then))
        )
        replaced = ~sound & ~confirms & small
        bridged = used + np.where(replaced, np.maximum(reading, own * elapsed), own * elapsed)
        total = np.select([sound, confirms], [used + rise, other_used + step], bridged)
        good, known = sound | confirms, sound | confirms | replaced
        total = np.where(known, np.fmax(total, self.most[item]), total)

        fault = [Fault.NONE, Fault.REPLACED, Fault.BACKWARDS]
        self.use.fault[at] = np.select([good, replaced, rise < 0], fault, Fault.JUMP)
        self.use.against[at] = self.good_entry[item]
        self.use.total[at[known]] = self.most[item[known]] = total[known]
        state = np.array([reading, total, now])
        self.aside[:, item] = np.where(good, np.nan, state)
        self.good[:, item[good]], self.good_entry[item[good]] = state[:, good], at[good]

        # The use in this life: as reported, or else with the KR placed between two readings.
        since = reading - given.meter_at_last_kr[at]
        told = np.where(since >= 0, since, np.where(renewed, reading, np.nan))
        told = np.where(np.isnan(given.meter_since_kr[at]), told, given.meter_since_kr[at])
        placed = used + (total - used) * np.clip((kr_year + 0.5 - then) / elapsed, 0, 1)
        kr_use = np.where(new_kr, placed, np.where(undated, np.nan, self.kr_use[item]))
        kr_use[np.isnan(kr_year) & ~undated] = 0
        kr_use = np.where(np.isnan(told), kr_use, total - told)
        self.use.life[at[known]] = (total - kr_use)[known]
        self.kr_year[item[known]], self.kr_use[item[known]] = kr_year[known], kr_use[known]


def _upper_quartiles(group: Ints, values: Floats) -> Floats:
    """For each entry, that of the positive values in its group, rounded down; 0 for a lone one."""
    counted = np.flatnonzero(values > 0)
    counted = counted[np.lexsort((values[counted], group[counted]))]
    start, stop = (np.searchsorted(group[counted], group, side) for side in ("left", "right"))
    ordered = np.append(values[counted], 0)
    return ordered[np.where(stop > start + 1, start + 3 * (stop - start - 1) // 4, -1)]
