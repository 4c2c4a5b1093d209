"""Why an item waits, and why a limit on waiting cannot be met."""

import numpy as np

from krplan.arrays import Ints
from krplan.funding.need import Need
from krplan.funding.schedule import Schedule

# A year, and the name of a limit.
Obstacle = tuple[int, str]

_LIMITS = ("obsolete", "no_contractor", "platoon", "capacity", "budget", "saving")
REASONS = (*_LIMITS, *(f"{limit}_until_obsolete" for limit in _LIMITS), "early")


def reasons(schedule: Schedule, *, budgeted: bool) -> Ints:
    """For each item, what kept it back in the last year that it could have started and did not.

    It is an index of `REASONS`: -1 for an item that starts on time, and `early` for one before
    it. The schedule must have been `fill`ed if `budgeted`; otherwise a wait that no limit
    explains is a `saving`.
    """
    pool, starts = schedule.pool, schedule.all_starts
    due, per_year = pool.joined("due"), pool.per_item([need.per_year for need in pool])
    obsolete_from = pool.per_item([need.obsolete_from for need in pool])
    last_year = np.minimum(starts, obsolete_from) - 1
    busy = pool.joined("clear_from") > last_year
    for year in range(pool.years):
        overlaps = (abs(starts - year) < pool.span) & (starts < pool.years)
        others = pool.per_queue(overlaps)[pool.queue] - overlaps
        busy |= (last_year == year) & (others >= per_year)
    obsolete, untaken = due >= obsolete_from, ~np.isin(pool.row, pool.contractor_row)
    has_room = np.zeros((len(pool), pool.years), dtype=bool)
    np.logical_or.at(has_room, pool.contractor_row, schedule.contractors_free)
    full = ~has_room[pool.row, last_year]
    otherwise = _LIMITS.index("budget" if budgeted else "saving")
    why = np.select([obsolete, untaken, busy, full], [0, 1, 2, 3], otherwise)
    why[(starts == pool.years) & (obsolete_from < pool.years) & ~obsolete & ~untaken] += len(
        _LIMITS
    )
    why[starts == due] = -1
    why[starts < due] = REASONS.index("early")
    return why


def obstacles(need: Need, waiting: Ints, allowed: int, *, decided: bool = False) -> list[Obstacle]:
    """The years in which `waiting` is above `allowed`, each with the limit to blame.

    If some of the type's years are `decided`, that is to blame where no limit alone is.
    """
    if (waiting <= allowed).all():
        return []
    due = np.cumsum(need.counts(need.due))
    by_platoons = need.waiting(need.earliest)
    started, blamed = 0, []
    for year in range(need.obsolete_from):
        started = min(started + need.yearly_capacity[year], due[year])
        if waiting[year] > allowed:
            match bool(by_platoons[year] > allowed), bool(due[year] - started > allowed):
                case _ if not len(need.capacity):
                    limit = "no_contractor"
                case True, False:
                    limit = "platoon"
                case False, True:
                    limit = "capacity"
                case False, False if any(need.shops):
                    limit = "capacity"
                case False, False if decided:
                    limit = "decision"
                case _:
                    limit = "platoon_and_capacity"
            blamed.append((year, limit))
    return blamed
