"""Follows all items at once through the reports in which something about them changed.

A KR can show in three columns, and not always in the same report: as the status `in_kr`, as a new
`last_kr_year` and as a higher `kr_count`. The tracker takes the first sign as the KR and lets the
others catch up, so that one KR is counted once.
"""

from typing import NamedTuple

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.history import Status

# At first sight in KR, a `last_kr_year` older than this is that of the KR before.
LONGEST_KR_YEARS = 2
# Reports further apart than this may have a whole life between them.
LONGEST_SAFE_STEP = 4


class Sightings(NamedTuple):
    """One report's word on each of `item`, whose report before was in `previous_year`."""

    item: Ints
    year: Ints
    previous_year: Ints
    status: Ints
    kr_year: Floats
    kr_count: Floats
    factor: Floats


class Spans(NamedTuple):
    """Lives in calendar time, where 2020.0 is 1 January 2020.

    A life was watched from `since`. It ended in `end_year`, or for all the reports tell at some
    time in (`after`, `by`]; these three are NaN for a life that has not ended.
    """

    item: Ints
    first: Bools
    start_year: Floats
    since: Floats
    end_year: Floats
    after: Floats
    by: Floats
    factor: Floats


class Tracker:
    """`current` has each item's latest life, and `closed` the lives before those."""

    def __init__(
        self, seen: Sightings, commissioned: Ints, counts_kept: Bools, dates_kept: Bools
    ) -> None:
        """The last two tell whether the item's reports keep `kr_count` and `last_kr_year`."""
        year, count = seen.year, seen.kr_count
        self.first_year = year
        self.past_told = ~(np.isnan(count) & np.isnan(seen.kr_year))
        self.in_kr = seen.status == Status.IN_KR
        self.reported_year = seen.kr_year.copy()
        blank_is_none = counts_kept & np.isnan(seen.kr_year) & ~self.in_kr
        self.reported_count = np.where(np.isnan(count) & blank_is_none, 0, count)
        # Whether the latest KR has yet to show in `last_kr_year`, and in `kr_count`.
        self.owes_year = self.in_kr & ~(seen.kr_year >= year - LONGEST_KR_YEARS)
        self.owes_count = self.in_kr & (self.owes_year | (count == 0))

        repaired = self.in_kr | (count > 0) | ~np.isnan(seen.kr_year)
        new = commissioned >= year
        once = (count <= 1) | (new & np.isnan(count))
        once = np.where(self.owes_year, np.isnan(seen.kr_year) & ~(count > 1), once)
        kr_year = np.where(self.owes_year, np.nan, seen.kr_year)
        kr_year = np.where(new & repaired, year, kr_year)
        self.owes_year |= repaired & np.isnan(kr_year)
        # Survivors of the year count from 1 January only where its first KRs can be told too.
        first_since = np.where((counts_kept & dates_kept) | new, year, year + 1.0)

        past = Spans(
            seen.item,
            once,
            np.where(once, commissioned, np.nan),
            np.where(once, first_since, np.inf),
            kr_year,
            kr_year,
            kr_year + 1,
            seen.factor,
        )
        self.closed = [_take(past, repaired)]

        self.waiting = seen.status == Status.AWAITING_KR
        start = np.where(self.in_kr & np.isnan(kr_year), year, kr_year)
        start = np.where(repaired, start, commissioned)
        # Waiting at first sight dates the end only of a life that began in that very year.
        end = np.where(self.waiting & (start >= year), year, np.nan)
        since = np.where(repaired, year + 1.0, first_since)
        self.current = Spans(
            seen.item, ~repaired, start, since, end, end.copy(), end + 1, seen.factor.copy()
        )

    def advance(self, seen: Sightings) -> None:
        item, life = seen.item, self.current
        krs, dated = self._count_krs(seen)
        repaired = krs > 0
        with_kr = Sightings._make(column[repaired] for column in seen)
        self._repair(with_kr, krs[repaired], dated[repaired])

        waits = seen.status == Status.AWAITING_KR
        begins = waits & ~self.waiting[item]
        life.end_year[item[begins]] = seen.year[begins]
        life.after[item[begins]] = seen.previous_year[begins] + 1
        life.by[item[begins]] = seen.year[begins] + 1
        # Back in service with no KR to show for it: the need was withdrawn and the life goes on.
        withdrawn = item[~waits & self.waiting[item]]
        life.end_year[withdrawn] = life.after[withdrawn] = life.by[withdrawn] = np.nan

        self.waiting[item] = waits
        self.in_kr[item] = seen.status == Status.IN_KR
        self.reported_year[item] = np.fmax(self.reported_year[item], seen.kr_year)
        self.reported_count[item] = np.fmax(self.reported_count[item], seen.kr_count)

    def _count_krs(self, seen: Sightings) -> tuple[Ints, Bools]:
        """How many KRs are new in each sighting, and whether it dates the last of them."""
        item, life = seen.item, self.current
        was_in_kr = self.in_kr[item]
        entered = (seen.status == Status.IN_KR) & ~was_in_kr
        rise = seen.kr_count - self.reported_count[item]
        new_year = ~np.isnan(seen.kr_year) & ~(seen.kr_year <= self.reported_year[item])

        in_the_past = was_in_kr | (seen.kr_year <= seen.previous_year)
        awaited = self.owes_year[item] & (was_in_kr | ~(seen.kr_year > life.start_year[item]))
        corrected = (rise == 0) & ~life.first[item]
        more = np.where(rise > 0, rise - self.owes_count[item], 0)
        same_kr = new_year & in_the_past & (awaited | corrected) & ~(was_in_kr & (more > 0))
        # A start that is dated late is known only of the lives that lasted until then.
        late = same_kr & np.isnan(life.start_year[item])
        life.since[item[late]] = seen.year[late] + 1
        life.start_year[item[same_kr]] = np.fmin(seen.kr_year, life.end_year[item])[same_kr]
        dated = new_year & ~same_kr

        # Where neither column is filled, leaving the queue is the only sign of a KR.
        blank = np.isnan(seen.kr_year) & np.isnan(seen.kr_count)
        resumed = blank & self.waiting[item] & (seen.status == Status.IN_SERVICE)
        first_count = np.isnan(rise) & (seen.kr_count > 0) & life.first[item]
        krs = np.maximum(more, dated | entered | resumed | first_count).astype(np.int64)

        still_in_kr = was_in_kr & (seen.status == Status.IN_KR)
        self.owes_year[item] = np.where(krs > 0, ~dated, self.owes_year[item] & ~same_kr)
        self.owes_count[item] = np.where(
            krs > 0, krs > rise, self.owes_count[item] & still_in_kr & ~(rise > 0)
        )
        return krs, dated

    def _repair(self, seen: Sightings, krs: Ints, dated: Bools) -> None:
        """Closes the items' lives and starts the next."""
        item = seen.item
        life = _take(self.current, item)
        in_kr = seen.status == Status.IN_KR
        unseen_from = seen.previous_year + 1
        guess = np.where(in_kr, seen.year, (unseen_from + seen.year + 1) // 2)
        # A count that appears for the first time tells of a KR at any time in the past.
        timeless = np.isnan(self.reported_count[item]) & (seen.kr_count > 0)
        timeless &= ~(dated | in_kr | self.waiting[item])
        kr_year = np.where(dated, np.fmax(seen.kr_year, life.start_year), guess)
        kr_year = np.where(timeless, np.nan, kr_year)

        after = np.where(dated & (krs == 1), kr_year, np.minimum(unseen_from, kr_year))
        by = np.where(dated, kr_year, seen.year) + 1.0
        # Only the last KR is dated. Fitting the date where it was also the only one would pick
        # out the late ends, so across a long gap every life is taken to end just "in the gap".
        far = (seen.year - seen.previous_year > LONGEST_SAFE_STEP) & (kr_year >= unseen_from)
        end_year = np.where((krs > 1) & (after < kr_year), np.nan, kr_year)
        # Lives that began and ended in a gap are not seen, so one that outlasts it enters then.
        since = np.where(seen.year > unseen_from, seen.year, self.first_year[item]) + 1.0
        waited = self.waiting[item] & ~(kr_year < life.end_year)
        waited |= self.waiting[item] & np.isnan(life.end_year)
        self.closed.append(
            life._replace(
                end_year=np.where(waited, life.end_year, end_year),
                after=np.select([waited, far], [life.after, unseen_from], after),
                by=np.select([waited, far], [life.by, seen.year + 1], by),
                factor=seen.factor,
            )
        )
        # Of the lives between several KRs the last is listed, with a start if they share a year.
        between = Spans(
            item,
            np.zeros_like(dated),
            np.where(after == kr_year, kr_year, np.nan),
            since,
            kr_year,
            kr_year,
            kr_year + 1,
            seen.factor,
        )
        self.closed.append(_take(between, krs > 1))

        current = self.current
        current.first[item] = self.waiting[item] = False
        current.start_year[item] = kr_year
        current.since[item] = since
        current.end_year[item] = current.after[item] = current.by[item] = np.nan


def _take(spans: Spans, rows: Bools | Ints) -> Spans:
    places = np.arange(len(spans.item))[rows]
    return Spans._make(column[places] for column in spans)
