"""The distributions of each type's first life, later lives and write-off."""

from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import compress
from statistics import NormalDist

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.errors import DataError
from krplan.lives import Lives, Service
from krplan.messages import Message
from krplan.risk.grouping import group_rows
from krplan.risk.likelihood import SCALE, SHAPE, Likelihood, Sample
from krplan.risk.overdispersion import Overdispersion, estimate_overdispersion
from krplan.risk.pooling import Posterior, Prior, pool
from krplan.risk.probabilities import Distributions
from krplan.risk.samples import (
    ENOUGH_EVENTS,
    in_family,
    life_sample,
    past_doubtful,
    past_unknown,
    service_sample,
)
from krplan.risk.yearly import YearlyCounts, yearly_counts

Z_90 = NormalDist().inv_cdf(0.95)
# Overdispersion or a change of hazard is worth a note from this size, once it is this probable.
NOTABLE = 0.1
CONVINCING = 0.9
# At this shape nine lives in ten end within a quarter of the mean.
STEEPEST_WEAR = 8
# A fixed service life is a write-off distribution of this shape, which leaves it no spread.
FIXED_SHAPE = 100_000.0


class Note(StrEnum):
    """What a type's fit rests on."""

    NO_EVENTS = "no_events"  # none of its lives has ended: it leans on its family and its norm
    NORM_ONLY = "norm_only"  # nor has any in its family: it leans on its norm
    FEW_EVENTS = "few_events"  # under five have: it leans partly on its family and its norm
    SURVIVORS_ONLY = "survivors_only"  # fitted to "has had a KR by its age, or has not"
    PAST_UNKNOWN = "past_unknown"  # old items with no word of earlier KRs count as having none
    SILENT_REPORTS = "silent_reports"  # some reports could not show a KR, and are not fitted
    UNSETTLED = "unsettled"  # the fit did not converge: it leans on its family and its norm
    STEEP = "steep"  # the shape is beyond what wear gives
    FASTER = "faster"  # the scale is shortened, since recent years ran above the fit
    SLOWER = "slower"  # or lengthened, since they ran below it
    WIDENED = "widened"  # intervals are widened for overdispersion


@dataclass(frozen=True)
class RiskFit:
    """Arrays are by type. Scales are in years at G·E = 1, and bounds are of 90% intervals.

    The scales are those of the present: the hazard multiplier of `spread`, the overdispersion, is
    in them. `events` and `censored` count the lives offered to the fit, first and later. The age
    since commissioning at write-off is Weibull too; its scale is infinite where none is forecast.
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
    spread: Overdispersion
    posterior: Posterior

    @property
    def laws(self) -> Distributions:
        return Distributions(self.scale, self.shape, self.later_scale)


def fit_risk(
    lives: Lives,
    norm_years: Floats,
    family: Ints | None = None,
    service_life: Floats | None = None,
) -> RiskFit:
    """Fit each type's Weibull distributions, partially pooled within its family (see `pooling`).

    `norm_years` and `family` are by type code; without `family` all types are one. A type with a
    finite `service_life`, in whole years, retires at that age and has no fitted write-off.

    >>> from krplan.lives import rebuild_lives
    >>> from krplan.simulation import FleetDesign, simulate_fleet
    >>> lives = rebuild_lives(simulate_fleet(FleetDesign(np.array([10.0]), np.array([3.0]))))
    >>> fit = fit_risk(lives, norm_years=[8.0])
    >>> fit.scale.round(1).tolist(), fit.shape.round(1).tolist()
    ([10.2], [2.9])
    """
    norm_years = np.asarray(norm_years, np.float64)
    types = len(norm_years)
    family = np.zeros(types, np.int64) if family is None else group_rows(np.asarray(family))[1]
    _check(lives, norm_years, family)
    sample, by_survivors = life_sample(lives, family)
    posterior, unsettled = _converged_fit(sample, family, _life_prior(norm_years))
    counts = yearly_counts(lives, Distributions.from_parameters(posterior.mode))
    dispersion = estimate_overdispersion(
        YearlyCounts._make(column * ~unsettled for column in counts)
    )
    posterior = _with_multiplier(posterior, dispersion.hazard_multiplier)
    fitted = Distributions.from_parameters(posterior.mode)
    scale_variance = posterior.covariance[:, SCALE, SCALE]
    scale_variance = scale_variance + dispersion.multiplier_variance / fitted.shape**2
    scale_margin = np.exp(Z_90 * np.sqrt(scale_variance))
    shape_margin = np.exp(Z_90 * np.sqrt(posterior.covariance[:, SHAPE, SHAPE]))
    service = lives.service
    write_off_scale, write_off_shape = _fit_write_off(service, norm_years, family)
    if service_life is not None:
        write_off_scale = np.where(np.isfinite(service_life), service_life, write_off_scale)
        write_off_shape = np.where(np.isfinite(service_life), FIXED_SHAPE, write_off_shape)

    ended = ~np.isnan(sample.upper)
    events = np.bincount(sample.type[ended], minlength=types)
    family_events = in_family(family, sample.type[ended])
    wide = (
        np.hypot(dispersion.fleet, dispersion.type) >= NOTABLE and dispersion.evidence >= CONVINCING
    )
    applies = {
        Note.NO_EVENTS: (events == 0) & (family_events > 0),
        Note.NORM_ONLY: family_events == 0,
        Note.FEW_EVENTS: (events > 0) & (events < ENOUGH_EVENTS),
        Note.SURVIVORS_ONLY: by_survivors,
        Note.PAST_UNKNOWN: past_unknown(service, family) | past_doubtful(service, norm_years),
        Note.SILENT_REPORTS: np.bincount(service.type[service.silent], minlength=types) > 0,
        Note.UNSETTLED: unsettled,
        Note.STEEP: fitted.shape > STEEPEST_WEAR,
        Note.FASTER: dispersion.hazard_multiplier >= 1 + NOTABLE,
        Note.SLOWER: dispersion.hazard_multiplier <= 1 - NOTABLE,
        Note.WIDENED: np.full(types, wide),
    }
    return RiskFit(
        year=lives.year,
        scale=fitted.scale,
        shape=fitted.shape,
        later_scale=fitted.later_scale,
        scale_low=fitted.scale / scale_margin,
        scale_high=fitted.scale * scale_margin,
        shape_low=fitted.shape / shape_margin,
        shape_high=fitted.shape * shape_margin,
        write_off_scale=write_off_scale,
        write_off_shape=write_off_shape,
        events=events,
        censored=np.bincount(sample.type[~ended], minlength=types),
        notes=tuple(
            tuple(compress(applies, row)) for row in np.column_stack([*applies.values()]).tolist()
        ),
        spread=dispersion,
        posterior=posterior,
    )


def _check(lives: Lives, norm_years: Floats, family: Ints) -> None:
    needed = int(lives.type.max()) + 1
    if len(norm_years) < needed or len(family) != len(norm_years):
        raise DataError(
            Message(
                "lives.norms_and_families",
                needed=needed,
                norms=len(norm_years),
                families=len(family),
            )
        )
    for kind in np.flatnonzero(~(np.isfinite(norm_years) & (norm_years > 0))):
        raise DataError(Message("lives.norm_not_positive", kind=kind, norm=norm_years[kind]))


def _life_prior(norm_years: Floats) -> Prior:
    """The mean life is near the norm, and wear sets in about as in published machine data."""
    return Prior(
        centre=_centre(1.128 * norm_years, shape=2.4),
        family_sd=np.array([0.5, 0.4, 0.5]),
        type_sd=np.array([0.3, 0.2, 0.2]),
    )


def _write_off_prior(norm_years: Floats) -> Prior:
    """Little is known beforehand: some write-offs are accidents and some are retirements."""
    return Prior(
        centre=_centre(4 * norm_years, shape=2),
        family_sd=np.array([1.5, 0.7, 0.5]),
        type_sd=np.array([0.3, 0.2, 0.2]),
    )


def _centre(scale: Floats, shape: float) -> Floats:
    return np.log(np.column_stack(np.broadcast_arrays(scale, shape, 1.0)))


def _converged_fit(sample: Sample, family: Ints, prior: Prior) -> tuple[Posterior, Bools]:
    """The pooled fit, and the types whose lives had to be set aside for it to converge."""
    set_aside = np.zeros(len(family), np.bool_)
    while True:
        likelihood = Likelihood(sample, len(family))
        posterior, distance = pool(likelihood, family, prior)
        # A type without lives only follows its family.
        distance *= np.bincount(sample.type, minlength=len(family)) > 0
        if not distance.any():
            return posterior, set_aside
        set_aside |= distance >= distance.max() / 2
        sample = sample.take(~set_aside[sample.type])


def _with_multiplier(posterior: Posterior, multiplier: Floats) -> Posterior:
    """Multiplying a Weibull hazard by m divides the scale by m^(1 / shape)."""
    mode = posterior.mode.copy()
    mode[:, SCALE] -= np.log(multiplier) / np.exp(mode[:, SHAPE])
    return replace(posterior, mode=mode)


def _fit_write_off(service: Service, norm_years: Floats, family: Ints) -> tuple[Floats, Floats]:
    sample = service_sample(service)
    seen = in_family(family, sample.type[~np.isnan(sample.upper)]) > 0
    if not seen.any():
        return np.full(len(family), np.inf), np.ones(len(family))
    posterior, _ = _converged_fit(sample, family, _write_off_prior(norm_years))
    fitted = Distributions.from_parameters(posterior.mode)
    return np.where(seen, fitted.scale, np.inf), np.where(seen, fitted.shape, 1.0)
