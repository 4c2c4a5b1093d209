"""The laws of each type's first life, later lives and write-off."""

from dataclasses import dataclass
from enum import StrEnum
from statistics import NormalDist

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.lives import Lives, Service
from krplan.risk.chances import Laws
from krplan.risk.grouping import codes, group_rows
from krplan.risk.likelihood import SCALE, SHAPE, Likelihood, Sample, half_years
from krplan.risk.pooling import Posterior, Prior, pool
from krplan.risk.spread import Spread, measure_spread

# Under this many observed events, a family is fitted to who has had a KR and who has not.
ENOUGH_EVENTS = 5
Z_90 = NormalDist().inv_cdf(0.95)
# Spread beyond chance that is worth telling the user about.
NOTABLE_SPREAD = 0.1


class Note(StrEnum):
    """What a type's fit rests on."""

    NO_EVENTS = "no_events"  # none of its lives has ended: it leans on its family and its norm
    NORM_ONLY = "norm_only"  # nor has any in its family: it leans on its norm
    FEW_EVENTS = "few_events"  # under five have: it leans partly on its family and its norm
    SURVIVORS_ONLY = "survivors_only"  # fitted to "has had a KR by its age, or has not"
    WIDENED = "widened"  # intervals are widened for year-to-year spread


@dataclass(frozen=True)
class RiskFit:
    """Arrays are by type. Scales are in years at G·E = 1, and bounds are of 90% intervals.

    `events` and `censored` count the lives in the fit, first and later. Write-off is a Weibull law
    of the age since commissioning; its scale is infinite where none is forecast.
    """

    year: int
    scale: Floats
    shape: Floats
    later_scale: Floats
    scale_low: Floats
    scale_high: Floats
    shape_low: Floats
    shape_high: Floats
    write_off_scale: Floats
    write_off_shape: Floats
    events: Ints
    censored: Ints
    notes: tuple[tuple[Note, ...], ...]
    spread: Spread
    posterior: Posterior

    @property
    def laws(self) -> Laws:
        return Laws(self.scale, self.shape, self.later_scale)


@dataclass(frozen=True)
class LifeTable:
    """Distinct lives divided by G·E. An `event` lies in (`time`, `upper`]; else `upper` is NaN."""

    time: Floats
    event: Bools
    entry: Floats
    upper: Floats
    count: Ints


def fit_risk(lives: Lives, norm_years: Floats, family: Ints | None = None) -> RiskFit:
    """`norm_years` and `family` are by type code; without `family` all types are one."""
    types = len(norm_years)
    family = _numbered(family, types)
    sample, by_survivors = _sample(lives, family)
    # Before any data: the mean life is near the norm, and wear sets in as with a shape of 3.
    prior = Prior(
        centre=_centre(1.12 * norm_years, shape=3),
        family_sd=np.array([0.5, 0.5, 0.5]),
        type_sd=np.array([0.3, 0.2, 0.2]),
    )
    posterior = pool(Likelihood(sample, types), family, prior)
    laws = Laws.from_parameters(posterior.mode)
    spread = measure_spread(lives, laws)

    ended = ~np.isnan(sample.upper)
    events = np.bincount(sample.type[ended], minlength=types)
    margin = np.exp(Z_90 * np.sqrt(np.diagonal(posterior.covariance, axis1=1, axis2=2)))
    write_off_scale, write_off_shape = _fit_write_off(lives.service, norm_years, family)
    family_events = np.bincount(family, events)[family]
    applies = {
        Note.NO_EVENTS: (events == 0) & (family_events > 0),
        Note.NORM_ONLY: family_events == 0,
        Note.FEW_EVENTS: (events > 0) & (events < ENOUGH_EVENTS),
        Note.SURVIVORS_ONLY: by_survivors,
        Note.WIDENED: np.full(types, np.hypot(spread.fleet, spread.type) >= NOTABLE_SPREAD),
    }
    return RiskFit(
        year=lives.year,
        scale=laws.scale,
        shape=laws.shape,
        later_scale=laws.later_scale,
        scale_low=laws.scale / margin[:, SCALE],
        scale_high=laws.scale * margin[:, SCALE],
        shape_low=laws.shape / margin[:, SHAPE],
        shape_high=laws.shape * margin[:, SHAPE],
        write_off_scale=write_off_scale,
        write_off_shape=write_off_shape,
        events=events,
        censored=np.bincount(sample.type[~ended], minlength=types),
        notes=tuple(tuple(note for note in Note if applies[note][kind]) for kind in range(types)),
        spread=spread,
        posterior=posterior,
    )


def first_life_tables(lives: Lives, types: int) -> list[LifeTable]:
    """By type, the first lives that the reports watched for some time."""
    sample = _watched(lives)
    sample = sample.take(~sample.later & ((sample.time > sample.entry) | (sample.upper > 0)))
    ages = (sample.time, sample.entry, np.nan_to_num(sample.upper))
    member, group = group_rows(sample.type, codes(sample.factor), *map(half_years, ages))
    kind, _, factor, entry, time, upper = sample.take(member)
    columns = (time / factor, upper > 0, entry / factor, upper / factor, np.bincount(group))
    cuts = np.searchsorted(kind, np.arange(1, types))
    return [LifeTable(*table) for table in zip(*(np.split(c, cuts) for c in columns), strict=True)]


def _numbered(family: Ints | None, types: int) -> Ints:
    return np.zeros(types, np.int64) if family is None else group_rows(np.asarray(family))[1]


def _centre(scale: Floats, shape: float) -> Floats:
    return np.log(np.column_stack(np.broadcast_arrays(scale, shape, 1.0)))


def _watched(lives: Lives) -> Sample:
    every = Sample(lives.type, ~lives.first, lives.factor, lives.entry, lives.time, lives.upper)
    return every.take(lives.watched)


def _sample(lives: Lives, family: Ints) -> tuple[Sample, Bools]:
    """The lives to fit, and the types whose first life rests on survivors only."""
    sample = _watched(lives)
    observed = np.bincount(family[sample.type], ~np.isnan(sample.upper), family.max() + 1)
    service = lives.service
    age = service.first_year - service.commissioned_year + 0.5
    older = np.bincount(family[service.type], age > 1, family.max() + 1)
    by_survivors = ((observed < ENOUGH_EVENTS) & (older > 0))[family]
    if not by_survivors.any():
        return sample, by_survivors

    # Every item then counts from new: veterans as ended by first sight, the rest as lasting to it.
    from_new = by_survivors[sample.type] & ~sample.later
    sample = sample._replace(entry=np.where(from_new, 0, sample.entry))
    zero = np.zeros(len(age))
    veterans = Sample(service.type, zero > 0, service.factor, zero, zero, age)
    veterans = veterans.take(service.veteran & by_survivors[service.type] & (age > 0))
    return Sample._make(map(np.append, sample, veterans)), by_survivors


def _fit_write_off(service: Service, norm_years: Floats, family: Ints) -> tuple[Floats, Floats]:
    start = service.commissioned_year - 0.5
    entry = np.maximum(service.first_year - start, 0)
    time = np.maximum(service.last_year - start, 0)
    # An item written off from the queue had already reached its KR.
    upper = np.where(service.waiting | (time == 0), np.nan, service.gone_year - start)
    seen = np.bincount(family[service.type], ~np.isnan(upper), family.max() + 1)[family] > 0
    if not seen.any():
        return np.full(len(family), np.inf), np.ones(len(family))
    sample = Sample(
        service.type, np.zeros(len(time), np.bool_), np.ones(len(time)), entry, time, upper
    )
    # Little is known beforehand: some write-offs are accidents and some are retirements.
    prior = Prior(
        centre=_centre(4 * norm_years, shape=2),
        family_sd=np.array([1.5, 0.7, 0.5]),
        type_sd=np.array([0.3, 0.2, 0.2]),
    )
    laws = Laws.from_parameters(pool(Likelihood(sample, len(family)), family, prior).mode)
    return np.where(seen, laws.scale, np.inf), np.where(seen, laws.shape, 1.0)
