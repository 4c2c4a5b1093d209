"""What the fleet's own KRs say of G and E. The plan goes on using the user's."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.effects.columns import Age
from krplan.effects.fit import ALIKE, shape_ratio
from krplan.effects.partial_likelihood import (
    PartialLikelihood,
    Prior,
    gaussian_posterior,
    posterior_mode,
)
from krplan.effects.readings import Readings, years_at_risk
from krplan.lives import Lives
from krplan.risk.fit import Z_90, RiskFit

# Of the logarithm of a true coefficient over the user's.
PRIOR_SD = 1.0
# With a greater standard error than this, the reports cannot tell.
MAX_ERROR = 0.4
# The reference is a level with at least this share of the commonest one's KRs.
REFERENCE_SHARE = 0.2


class CoefficientEstimate(NamedTuple):
    """With a 90% interval, given that the `reference` level's is the user's. NaN if unknown."""

    column: str
    level: int
    reference: bool
    events: int
    estimate: float
    low: float
    high: float


def estimate_coefficients(
    lives: Lives, fit: RiskFit, readings: Readings, columns: Mapping[str, tuple[Ints, Floats]]
) -> list[CoefficientEstimate]:
    """Each level's multiplier of the life, from items of the same type in the same year.

    `columns` gives each entry's level and each level's coefficient by the user. The regression of
    `fit_effects` gets a term −shape·[level], whose coefficient is ln(estimate / user's).

    >>> from krplan.lives import rebuild_lives
    >>> from krplan.risk import fit_risk
    >>> from krplan.simulation import FleetDesign, simulate_fleet
    >>> design = FleetDesign(np.array([10.0]), np.array([3.0]), items=2000, factors=(1, 0.8))
    >>> history = simulate_fleet(design)
    >>> groups = {"usage_group": (1 * (history.factor < 1), np.array([1, 0.9]))}
    >>> lives, readings = rebuild_lives(history), Readings.of(history)
    >>> _, hard = estimate_coefficients(lives, fit_risk(lives, [8.0]), readings, groups)
    >>> hard.low < 0.8 < hard.high < 0.9
    True
    """
    years, event = years_at_risk(lives, readings)
    levels = {name: level[years.entry] for name, (level, _) in columns.items()}
    # An item may have changed its group within a life.
    factors = [columns[name][1][level] for name, level in levels.items()]
    years, age = years._replace(factor=np.prod(factors, axis=0)), Age(readings, fit)
    rows = [row for name in columns for row in _levels(name, levels[name], event, columns[name][1])]
    free = [row for row in rows if not row.reference]
    if not free:
        return []
    terms = [-age.shape[years.type] * (levels[row.column] == row.level) for row in free]
    x = np.column_stack([age.terms(years), *terms])
    likelihood = PartialLikelihood(
        years.type, years.year, event, age.offset(years), x, len(age.shape)
    )
    of_age = np.arange(x.shape[1]) < x.shape[1] - len(free)
    prior = Prior(0.0 * of_age, np.where(of_age, age.sd, PRIOR_SD), of_age * age.sd * ALIKE)
    posterior = gaussian_posterior(*posterior_mode(likelihood, prior), prior)
    mean, covariance = posterior.mean[-1], posterior.covariance[-1]

    estimated, ratio = {}, shape_ratio(mean[0])
    for term, row in zip(np.flatnonzero(~of_age).tolist(), free, strict=True):
        # The delta method, for β / (1 + γ).
        gradient = np.array([-mean[term] / ratio, 1]) / ratio
        error = np.sqrt(gradient @ covariance[np.ix_([0, term], [0, term])] @ gradient)
        bounds = row.estimate * np.exp(mean[term] / ratio + Z_90 * error * np.array([0, -1, 1]))
        estimate, low, high = (bounds if error <= MAX_ERROR else bounds * np.nan).tolist()
        estimated[row[:2]] = row._replace(estimate=estimate, low=low, high=high)
    return [estimated.get(row[:2], row) for row in rows]


def _levels(name: str, level: Ints, event: Bools, user: Floats) -> Iterator[CoefficientEstimate]:
    """Those at risk, if there are several, with the user's coefficient as the estimate."""
    seen = np.flatnonzero(np.bincount(level))
    if len(seen) < 2:
        return
    events = np.bincount(level, event)[seen]
    scarce = events < REFERENCE_SHARE * events.max()
    reference = seen[np.lexsort((-events, np.abs(np.log(user[seen])), scarce))[0]]
    for each, count in zip(seen.tolist(), events.tolist(), strict=True):
        is_reference = bool(each == reference)
        yield CoefficientEstimate(name, each, is_reference, int(count), user[each], np.nan, np.nan)
