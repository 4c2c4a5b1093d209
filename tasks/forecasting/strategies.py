"""The three strategies on arrays. A plan and each back-test origin both come through here."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from krplan import condition, norm
from krplan.arrays import Floats, Ints
from krplan.batches import Mapper, in_turn
from krplan.chain import Transitions
from krplan.condition import ConditionFit
from krplan.lives import Held, Lives
from krplan.risk import RiskFit, RiskForecast, fit_risk, forecast_risk
from schemas.settings import PlanSettings
from schemas.vocabulary import Strategy
from tasks.forecasting.encoding import NO_PLATOON, TypeFacts


@dataclass(frozen=True)
class Fits:
    """`condition` is by type."""

    types: TypeFacts
    lives: Lives
    condition: list[ConditionFit]
    risk: RiskFit


@dataclass(frozen=True)
class Groups:
    """By held item: the size of its `condition` group, its place there, and its years to KR.

    `duration` is NaN for an item that is waiting or whose type goes by its norm.
    """

    size: Ints
    place: Ints
    duration: Floats


@dataclass(frozen=True)
class Expectations:
    """Before obsolescence. Arrays are by held item, and a waiting one's due year is NaN."""

    period: range
    due_year: dict[Strategy, Floats]
    groups: Groups
    risk: RiskForecast

    def krs(self, strategy: Strategy) -> Floats:
        """By [item, year of the period]: how many KRs the item is expected to need."""
        if strategy == "risk":
            return self.risk.expected
        return (self.due_year[strategy][:, None] == np.array(self.period)).astype(np.float64)


def fit_strategies(lives: Lives, types: TypeFacts) -> Fits:
    kind, lengths = lives.completed_first()
    return Fits(
        types=types,
        lives=lives,
        # Sorted, so that not even the last digit depends on what the items are called.
        condition=[condition.fit(np.sort(lengths[own])) for own in by_type(kind, len(types))],
        risk=fit_risk(lives, types.norm_years, types.family),
    )


def expect(fits: Fits, platoon: Ints, plan: PlanSettings, mapper: Mapper = in_turn) -> Expectations:
    """`platoon` is by held item."""
    held, year = fits.lives.held, fits.lives.year
    risk = forecast_risk(
        fits.risk, held, plan.years, simulations=plan.simulations, seed=plan.seed, mapper=mapper
    )
    by_norm = norm.due_years(held.start_year, fits.types.norm_years[held.type])
    groups = _groups(fits, platoon, plan.transitions)
    fitted = ~np.isnan(groups.duration)
    by_condition = by_norm.copy()
    by_condition[fitted] = condition.due_years(
        held.start_year[fitted], groups.duration[fitted], held.factor[fitted]
    )
    due_year: dict[Strategy, Floats] = {
        "norm": np.where(held.waiting, np.nan, by_norm),
        "condition": np.where(held.waiting, np.nan, by_condition),
        "risk": risk.due_year,
    }
    return Expectations(range(year + 1, year + 1 + plan.years), due_year, groups, risk)


def by_type(kind: Ints, types: int) -> list[slice]:
    """Each type's part of arrays that are sorted by `kind`."""
    bounds = np.searchsorted(kind, np.arange(types + 1)).tolist()
    return [slice(start, stop) for start, stop in pairwise(bounds)]


def sum_rows(group: Ints, values: Floats, groups: int) -> Floats:
    """From [row, year] to [year, group]."""
    return np.array([np.bincount(group, column, groups) for column in values.T], dtype=np.float64)


def _groups(fits: Fits, platoon: Ints, transitions: Transitions) -> Groups:
    held, types = fits.lives.held, fits.types
    size, place = _sizes_and_places(held, platoon)
    duration = np.full(len(held), np.nan)
    for kind, own in enumerate(by_type(held.type, len(types))):
        if law := fits.condition[kind].law:
            duration[own] = condition.durations(
                law, size[own], place[own], types.kr_duration_years[kind], transitions
            )
    duration[held.waiting] = np.nan
    return Groups(size, place, duration)


def _sizes_and_places(held: Held, platoon: Ints) -> tuple[Ints, Ints]:
    """Running lives of one type, platoon and start year are a group, in the order of `held`."""
    size, place = np.ones(len(held), np.int64), np.zeros(len(held), np.int64)
    grouped = np.flatnonzero((platoon != NO_PLATOON) & ~held.waiting)
    key = held.type * (platoon.max(initial=0) + 1) + platoon
    key = (key * (held.start_year.max(initial=0) + 1) + held.start_year)[grouped]
    order = np.argsort(key, kind="stable")
    starts = np.flatnonzero(np.diff(key[order], prepend=-1))
    sizes = np.diff(starts, append=len(order))
    size[grouped[order]] = np.repeat(sizes, sizes)
    place[grouped[order]] = np.arange(len(order)) - np.repeat(starts, sizes)
    return size, place
