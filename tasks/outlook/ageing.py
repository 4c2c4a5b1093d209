"""How the fleet wears under the chosen strategy: all that the outlook needs of the fits."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from krplan.arrays import Bools, Floats, Ints
from krplan.renewal.hazards import WearClasses, fixed_hazards, hazards_of, weibull_hazards
from krplan.renewal.replacement import LONGEST_SERVICE
from krplan.risk.grouping import codes, group_rows
from krplan.risk.long_range import LongRange
from krplan.risk.probabilities import survival
from krplan.risk.states import present_states
from schemas.fleet import Fleet
from schemas.forecast import Backtest
from tasks.forecasting import long_range
from tasks.forecasting.encoding import TypeFacts
from tasks.forecasting.strategies import Fits

# Enough for 90% bounds that are shown to two digits.
_SIMULATIONS = 400


@dataclass(frozen=True)
class Ageing:
    """`cohort` and `waiting` are by held item; `wear_of` and `age` by cohort, in the first year.

    `hazard` by [year, cohort] and the `forecast` are `risk`'s. Under another strategy each item
    has its due year instead.
    """

    types: TypeFacts
    write_off_scale: Floats
    write_off_shape: Floats
    wear: WearClasses
    # By wear class, its share of the type's new items.
    mix: Floats
    cohort: Ints
    waiting: Bools
    wear_of: Ints
    age: Ints
    hazard: Floats | None = None
    forecast: LongRange | None = None

    def by_cohort(self, items: Ints | Bools) -> Floats:
        return np.bincount(self.cohort[items], minlength=len(self.age)).astype(np.float64)


def ageing_of(fleet: Fleet, fits: Fits, tested: Backtest) -> Ageing:
    held, years = fits.lives.held, len(fleet.horizon)
    wear, wear_of_item = _wear_classes(fleet, fits)
    member, cohort = group_rows(wear_of_item, held.commissioned_year)
    is_risk = fleet.settings.plan.strategy == "risk"
    # A type that has no items yet gets them all in its plainest class, which is listed first.
    items = np.bincount(wear_of_item, minlength=len(wear)).astype(np.float64)
    items[: len(fits.types)] += np.bincount(held.type, minlength=len(fits.types)) == 0
    return Ageing(
        types=fits.types,
        write_off_scale=fits.risk.write_off_scale,
        write_off_shape=fits.risk.write_off_shape,
        wear=wear,
        mix=items / np.bincount(wear.type, items)[wear.type],
        cohort=cohort,
        waiting=held.waiting,
        wear_of=wear_of_item[member],
        age=fleet.period[0] - held.commissioned_year[member].astype(np.int64),
        hazard=_present_hazards(fits, cohort, len(member), years) if is_risk else None,
        forecast=long_range(fleet, fits, tested, years, _SIMULATIONS) if is_risk else None,
    )


def _wear_classes(fleet: Fleet, fits: Fits) -> tuple[WearClasses, Ints]:
    """The classes, and each held item's. A replacement is used as hard as the item before it."""
    held, types = fits.lives.held, fits.types
    strategy = fits.strategies[fleet.settings.plan.strategy]

    def unmetered(kind: int, factor: float) -> tuple[int, float, int]:
        life = strategy.life_years(np.array([kind]), np.array([factor]), np.array([np.nan]))
        return kind, factor, int(life[0])

    life = strategy.life_years(held.type, held.factor, held.use_rate)
    member, group = group_rows(held.type, codes(held.factor), life)
    seen = list(zip(*(x[member].tolist() for x in (held.type, held.factor, life)), strict=True))
    keys = list(dict.fromkeys([*(unmetered(kind, 1.0) for kind in range(len(types))), *seen]))
    place, successor = {key: at for at, key in enumerate(keys)}, []
    # The list grows as successors bring new classes.
    for key in keys:
        new_type = int(types.successor[key[0]])
        new = key if new_type == key[0] else unmetered(new_type, key[1])
        if new not in place:
            place[new] = len(keys)
            keys.append(new)
        successor.append(place[new])

    kind, factor, life = (np.array(column) for column in zip(*keys, strict=True))
    if fleet.settings.plan.strategy == "risk":
        fit = fits.risk
        first, later = (
            weibull_hazards(scale[kind] * factor, fit.shape[kind], LONGEST_SERVICE)
            for scale in (fit.scale, fit.later_scale)
        )
    else:
        first = later = fixed_hazards(life, LONGEST_SERVICE)
    of_item = np.array([place[key] for key in seen], np.int64)[group]
    return WearClasses(kind, np.array(successor), first, later), of_item


def _present_hazards(fits: Fits, cohort: Ints, cohorts: int, years: int) -> Floats:
    """By [year, cohort], the hazard of the lives that its items in service are now in."""
    fit, serving = fits.risk, ~fits.lives.held.waiting
    held = fits.lives.held.take(serving)
    alike = (held.type, codes(held.factor), held.first, held.start_year, held.silent_years)
    member, life = group_rows(*alike)
    one = held.take(member)
    age = (fit.year + 0.5 - one.start_year).astype(np.float64)
    states = present_states(fit.laws, one.type, one.first, one.factor, age, one.silent_years)
    kind = one.type[states.owner]
    scale = fit.laws.life_scale(kind, states.first, one.factor[states.owner])
    lasting = survival(states.age, scale, fit.shape[kind], years)
    in_state = (states.probability, (states.owner, np.arange(len(kind))))
    in_life = (np.ones(len(life)), (cohort[serving], life))
    by_life = coo_array(in_state, (len(member), len(kind))) @ lasting.T
    return hazards_of((coo_array(in_life, (cohorts, len(member))).tocsr() @ by_life).T)
