"""The lives that items may now be in, after reports without KR history."""

from typing import NamedTuple

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.risk.probabilities import Distributions, krs_after_kr, survival, with_further_krs

NEGLIGIBLE = 1e-9


class States(NamedTuple):
    """Sorted by `owner`, each with one state or several whose `probability` adds up to 1."""

    owner: Ints
    first: Bools
    age: Floats
    probability: Floats


def present_states(
    fitted: Distributions, kind: Ints, first: Bools, factor: Floats, age: Floats, unseen_years: Ints
) -> States:
    """Runs the renewal process through the unseen years, from each owner's last known life."""
    known = States(np.arange(len(kind)), first, age, np.ones(len(kind)))
    parts = [known]
    for years in np.unique(unseen_years[unseen_years > 0]).tolist():
        owner = np.flatnonzero(unseen_years == years)
        shape, later_scale = (
            fitted.shape[kind[owner]],
            fitted.later_scale[kind[owner]] * factor[owner],
        )
        scale = fitted.life_scale(kind[owner], first[owner], factor[owner])
        lasts = survival(age[owner] - years, scale, shape, years)
        krs = with_further_krs(lasts[:-1] - lasts[1:], krs_after_kr(later_scale, shape, years))
        # By [years ago, owner]: a KR then, and none since.
        last_kr = krs[::-1] * survival(np.array(-0.5), later_scale, shape, years)[1:]
        # Where lives of mere weeks leave nothing to share out, the latest year takes it all.
        last_kr[0] += NEGLIGIBLE**2
        last_kr *= (1 - lasts[-1]) / last_kr.sum(axis=0)
        known.probability[owner] = lasts[-1]
        ago, place = np.nonzero(last_kr > NEGLIGIBLE)
        ages = ago.astype(np.float64) + 0.5
        parts.append(States(owner[place], ago < 0, ages, last_kr[ago, place]))
    states = States._make(map(np.concatenate, zip(*parts, strict=True)))
    order = np.argsort(states.owner, kind="stable")
    return States._make(column[order] for column in states)
