"""Why an item waits, and why a limit on waiting cannot be met."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from krplan.arrays import Ints
from krplan.funding.need import Need


def reasons(need: Need, starts: Ints, *, budgeted: bool) -> NDArray[np.object_]:
    """For each item, what kept it back in the last year that it could have started and did not.

    None for an item that starts on time. The schedule must have been `fill`ed if `budgeted`;
    otherwise a wait that no limit explains is a `saving`.
    """
    last_chance = np.minimum(starts, need.obsolete_from) - 1
    full = need.counts(starts) >= need.yearly_capacity
    busy = need.clear_from > last_chance
    for year in range(need.years):
        in_kr = (
            (starts <= year) & (year < starts + min(need.span, need.years)) & (starts < need.years)
        )
        busy |= (last_chance == year) & _no_place(need, in_kr)
    why = np.select(
        [
            need.due >= need.obsolete_from,
            np.full(len(need), not len(need.capacity)),
            busy,
            full[last_chance],
        ],
        ["obsolete", "no_contractor", "platoon", "capacity"],
        "budget" if budgeted else "saving",
    ).astype(object)
    if need.obsolete_from < need.years and len(need.capacity):
        why[(starts == need.years) & (need.due < need.obsolete_from)] += "_until_obsolete"
    why[starts == need.due] = None
    return why


def _no_place(need: Need, in_kr: NDArray[np.bool_]) -> NDArray[np.bool_]:
    platoon = np.unique(need.platoon, return_inverse=True)[1]
    return np.bincount(platoon, weights=in_kr)[platoon] >= need.per_year


def obstacles(need: Need, waiting: Ints, allowed: int) -> Sequence[tuple[int, str]]:
    """The years in which `waiting` is above `allowed`, each with the limit to blame."""
    due = np.cumsum(need.counts(need.due))
    by_platoons = need.waiting(need.earliest)
    started, blamed = 0, []
    for year in range(need.years):
        started = min(started + need.yearly_capacity, int(due[year]))
        if waiting[year] <= allowed:
            continue
        if year >= need.obsolete_from:
            limit = "obsolete"
        elif not len(need.capacity):
            limit = "no_contractor"
        else:
            alone = (by_platoons[year] > allowed, due[year] - started > allowed)
            limit = {(True, False): "platoon", (False, True): "capacity"}.get(
                alone, "platoon_and_capacity"
            )
        blamed.append((year, limit))
    return blamed
