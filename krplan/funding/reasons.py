"""Why an item waits, and why a limit on waiting cannot be met."""

import numpy as np
from numpy.typing import NDArray

from krplan.arrays import Ints
from krplan.funding.need import Need

# A year, and the name of a limit.
Obstacle = tuple[int, str]


def reasons(need: Need, starts: Ints, *, budgeted: bool) -> NDArray[np.object_]:
    """For each item, what kept it back in the last year that it could have started and did not.

    None for an item that starts on time, and `early` for one before it. The schedule must have
    been `fill`ed if `budgeted`; otherwise a wait that no limit explains is a `saving`.
    """
    last_year = np.minimum(starts, need.obsolete_from) - 1
    full = need.counts(starts) >= need.yearly_capacity
    busy = need.clear_from > last_year
    for year in range(need.years):
        overlaps = (abs(starts - year) < need.span) & (starts < need.years)
        others = need.per_queue(overlaps)[need.queue] - overlaps
        busy |= (last_year == year) & (others >= need.per_year)
    why = np.select(
        [
            need.due >= need.obsolete_from,
            np.full(len(need), not len(need.capacity)),
            busy,
            full[last_year],
        ],
        ["obsolete", "no_contractor", "platoon", "capacity"],
        "budget" if budgeted else "saving",
    ).astype(object)
    if need.obsolete_from < need.years and len(need.capacity):
        why[(starts == need.years) & (need.due < need.obsolete_from)] += "_until_obsolete"
    why[starts == need.due] = None
    why[starts < need.due] = "early"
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
                case False, False if decided:
                    limit = "decision"
                case _:
                    limit = "platoon_and_capacity"
            blamed.append((year, limit))
    return blamed
