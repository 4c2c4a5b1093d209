"""Platoons that have more than one item of a type out of service, and starts that avoid it."""

from collections import Counter

import numpy as np

from krplan.arrays import Ints
from krplan.funding.need import Need
from krplan.funding.schedule import Schedule


def out_of_service(schedule: Schedule) -> tuple[Ints, Ints]:
    """By [queue, year]: the items in KR at a time, and those that await it at the year's end."""
    pool, starts = schedule.pool, schedule.all_starts
    obsolete_from = pool.per_item([need.obsolete_from for need in pool])
    in_kr, awaiting = np.zeros((2, *pool.joined("places").shape), dtype=np.int64)
    for year in range(pool.years):
        running = (starts <= year) & (year < starts + pool.span)
        in_kr[:, year] = pool.per_queue(running | (year < pool.joined("clear_from"))) > 0
        waits = (pool.joined("due") <= year) & (year < starts) & (year < obsolete_from)
        awaiting[:, year] = pool.per_queue(waits)
    return in_kr, awaiting


def staggered(need: Need, most_years: int) -> Ints:
    """Due years brought forward just enough for no item to await its platoon's place.

    None moves by more than `most_years`, or to before its platoon is clear.
    """
    due = need.due.copy()
    taken: Counter[tuple[int, int]] = Counter()
    # By queue, the year of the item behind.
    behind: dict[int, int] = {}
    shares_place = (np.bincount(need.queue)[need.queue] > 1) | np.isin(
        need.platoon, need.booked[:, 0]
    )
    for item in np.flatnonzero(shares_place & (due < need.obsolete_from))[::-1].tolist():
        queue, own = int(need.queue[item]), int(due[item])
        soonest = min(own, max(own - most_years, int(need.clear_from[item])))
        latest = own
        if queue in behind:
            latest = min(own, behind[queue] - (need.span if need.per_year == 1 else 0))
        years = range(latest, soonest - 1, -1)
        free = (year for year in years if taken[queue, year] < need.places[queue, year])
        behind[queue] = due[item] = year = next(free, max(latest, soonest))
        taken[queue, year] += 1
    return due
