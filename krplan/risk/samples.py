"""Which lives and times in service enter the fits."""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.lives import Lives, Service
from krplan.lives.tracker import LONGEST_SAFE_STEP
from krplan.risk.grouping import codes, group_rows
from krplan.risk.likelihood import Sample, half_years

# Under this many observed events, a family is fitted to who has had a KR and who has not.
# An end somewhere in a long gap says too little to count as one.
ENOUGH_EVENTS = 5
# Few first lives last this many norms.
DOUBTFUL_NORMS = 2


@dataclass(frozen=True)
class LifeTable:
    """Distinct lives divided by G·E. An `event` lies in (`time`, `upper`]; else `upper` is NaN."""

    time: Floats
    event: Bools
    entry: Floats
    upper: Floats
    count: Ints


def first_life_tables(lives: Lives, types: int) -> list[LifeTable]:
    """By type, the first lives that the reports watched, as `fit_weibull` takes them.

    >>> from krplan import fit_weibull
    >>> from krplan.lives import rebuild_lives
    >>> from krplan.simulation import FleetDesign, simulate_fleet
    >>> lives = rebuild_lives(simulate_fleet(FleetDesign(np.array([10.0]), np.array([3.0]))))
    >>> [table] = first_life_tables(lives, types=1)
    >>> round(fit_weibull(**vars(table)).scale, 1)
    10.2
    """
    sample = _watched(lives)
    sample = sample.take(~sample.later & ((sample.time > sample.entry) | (sample.upper > 0)))
    ages = (sample.time, sample.entry, np.nan_to_num(sample.upper))
    member, group = group_rows(sample.type, codes(sample.factor), *map(half_years, ages))
    kind, _, factor, entry, time, upper = sample.take(member)
    columns = (time / factor, upper > 0, entry / factor, upper / factor, np.bincount(group))
    cuts = np.searchsorted(kind, np.arange(1, types))
    return [LifeTable(*table) for table in zip(*(np.split(c, cuts) for c in columns), strict=True)]


def life_sample(lives: Lives, family: Ints) -> tuple[Sample, Bools]:
    """The lives to fit, and the types whose first life rests on survivors only."""
    sample, service = _watched(lives), lives.service
    observed = in_family(family, sample.type[sample.upper - sample.time <= LONGEST_SAFE_STEP])
    age = _age_at_first_sight(service)
    older = in_family(family, service.type[age > 1]) > 0
    by_survivors = (observed < ENOUGH_EVENTS) & older & ~past_unknown(service, family)
    if not by_survivors.any():
        return sample, by_survivors

    # Every item then counts from new: veterans as ended by first sight, the rest as lasting to it.
    from_new = by_survivors[sample.type] & ~sample.later
    sample = sample._replace(entry=np.where(from_new, 0, sample.entry))
    zero = np.zeros(len(age))
    veterans = Sample(service.type, zero > 0, service.factor, zero, zero, age)
    veterans = veterans.take(service.veteran & by_survivors[service.type] & (age > 0))
    return Sample._make(map(np.append, sample, veterans)), by_survivors


def past_doubtful(service: Service, norm_years: Floats) -> Bools:
    """The types with an item so old that its blank KR columns can hardly mean "no KR"."""
    norms = _age_at_first_sight(service) / (norm_years[service.type] * service.factor)
    doubtful = (norms > DOUBTFUL_NORMS) & ~service.past_told & ~service.veteran
    return np.bincount(service.type[doubtful], minlength=len(norm_years)) > 0


def past_unknown(service: Service, family: Ints) -> Bools:
    """The types whose family has items older than their reports, and no word of their past KRs."""
    older = in_family(family, service.type[_age_at_first_sight(service) > 1]) > 0
    return older & (in_family(family, service.type[service.past_told]) == 0)


def service_sample(service: Service) -> Sample:
    """Ages since commissioning, with write-off as the event."""
    start = service.commissioned_year - 0.5
    entry = np.maximum(service.first_year - start, 0)
    time = np.maximum(service.last_year - start, 0)
    # An item written off from the queue had already reached its KR.
    upper = np.where(service.waiting | (time == 0), np.nan, service.gone_year - start)
    ones = np.ones(len(time))
    return Sample(service.type, ones == 0, ones, entry, time, upper)


def in_family(family: Ints, kinds: Ints) -> Ints:
    """By type, how many of `kinds` belong to its family."""
    return np.bincount(family[kinds], minlength=len(family))[family]


def _watched(lives: Lives) -> Sample:
    every = Sample(lives.type, ~lives.first, lives.factor, lives.entry, lives.time, lives.upper)
    return every.take(lives.watched)


def _age_at_first_sight(service: Service) -> Floats:
    return service.watched_from - service.commissioned_year + 0.5
