"""The regression's fit: which columns are used, and what each does to an item's hazard."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from krplan.arrays import Floats
from krplan.effects.columns import Age, Category, Contrast, KrCount, Meter, Number, Predictor
from krplan.effects.grade import Grade
from krplan.effects.partial_likelihood import (
    PartialLikelihood,
    Posterior,
    Prior,
    gaussian_posterior,
    posterior_mode,
)
from krplan.effects.readings import ItemYears, Readings, coming_year, years_at_risk
from krplan.lives import Lives
from krplan.risk.fit import Z_90, RiskFit

# How far a column's coefficients differ between types, as a share of their prior's `sd`.
UNUSED, ALIKE, UNLIKE = 0.0, 0.1, 0.6
# A column comes in, or is let differ between types, once its Bayes factor is over this.
LEAST_BAYES_FACTOR = 5.0
# The mean of a posterior is in its last place.
_FLEET = -1


class Effect(NamedTuple):
    """A hazard ratio with its 90% interval, for one `type` or all. NaN if the column is unused.

    The `kind` of comparison is a `step` more of `kr_count`, `condition_grade` or a `number`; a
    `doubling` of a number; a tenth more on the `meter`; a `category`'s `level` or `other_levels`
    against its `reference`; or a `blank`. A life is measured in t^(1 − w)·u^w for `use_weight` w.
    """

    column: str
    kind: str
    type: int | None = None
    step: float = np.nan
    level: str = ""
    reference: str = ""
    hazard_ratio: float = np.nan
    low: float = np.nan
    high: float = np.nan
    use_weight: float = np.nan


class _Fitted(NamedTuple):
    column: Predictor
    terms: slice
    between_types: float


@dataclass(frozen=True)
class Effects:
    """A fitted regression. `events` counts the KRs that it learnt from."""

    events: int
    _age: Age
    _columns: list[_Fitted]
    _posterior: Posterior

    @property
    def readings(self) -> Readings:
        return self._age.readings

    @property
    def used(self) -> list[Predictor]:
        """The columns that rank the items, besides age."""
        return [each.column for each in self._columns[1:] if each.between_types != UNUSED]

    def log_hazards(self, years: ItemYears) -> dict[Predictor, Floats]:
        """The part of age and of each used column, up to a level for the type and year."""
        parts = {
            column: np.vecdot(column.terms(years), self._posterior.beta[years.type, terms])
            for column, terms, between_types in self._columns
            if between_types != UNUSED
        }
        parts[self._age] += self._age.offset(years)
        return parts

    def estimates(self) -> Iterator[Effect]:
        """Every column's effects: by type where types differ, and always for the meter."""
        for fitted in self._columns[1:]:
            column = fitted.column
            if fitted.between_types == UNUSED:
                yield Effect(column.name, "unused")
            elif isinstance(column, Meter):
                yield from self._time_scales(fitted, column)
            else:
                yield from self._contrasts(fitted)
        tried = {fitted.column.name for fitted in self._columns}
        yield from (
            Effect(name, "unused") for name in self.readings.covariates if name not in tried
        )

    def _contrasts(self, fitted: _Fitted) -> Iterator[Effect]:
        types = range(len(self._age.shape) if fitted.between_types == UNLIKE else 0)
        for kind, contrast in product([_FLEET, *types], fitted.column.contrasts()):
            effect = self._effect(fitted, contrast, kind)
            term = fitted.terms.start + int(contrast.weights.argmax())
            # Most fleets have no blank or rare cells, and their term then stays at its prior.
            seen = self._posterior.covariance[_FLEET, term, term] < 0.9 * fitted.column.sd**2
            notable = seen and kind == _FLEET and not effect.low < 1 < effect.high
            if notable or contrast.kind not in ("blank", "other_levels"):
                yield effect

    def _time_scales(self, fitted: _Fitted, meter: Meter) -> Iterator[Effect]:
        for kind in np.flatnonzero(meter.metered).tolist():
            beta = self._posterior.beta[kind]
            weight = np.clip(beta[fitted.terms.start] / shape_ratio(beta[0]), 0, 1)
            more_use = Contrast(meter.kind, np.log(1.1) * meter.shape[[kind]], step=1.1)
            yield self._effect(fitted, more_use, kind)._replace(use_weight=float(weight))

    def _effect(self, fitted: _Fitted, contrast: Contrast, kind: int) -> Effect:
        terms, weights = fitted.terms, contrast.weights
        log_ratio = weights @ self._posterior.mean[kind, terms]
        margin = Z_90 * np.sqrt(weights @ self._posterior.covariance[kind, terms, terms] @ weights)
        return Effect(
            fitted.column.name,
            contrast.kind,
            None if kind == _FLEET else kind,
            *contrast[2:],
            *np.exp(log_ratio + np.array([0, -margin, margin])).tolist(),
        )


def shape_ratio(gamma: float) -> float:
    """The regression's shape over the type's, for the coefficient γ of `Age`."""
    return max(1 + gamma, 0.2)


def fit_effects(lives: Lives, fit: RiskFit, readings: Readings) -> Effects:
    """Fit hazard = level(type, year) × the type's Weibull hazard × exp(β·x) to the years at risk.

    x holds only what the reports before each year said. Meter and grade are always used; other
    columns come in one by one, while the best has a Bayes factor over 5.

    >>> from krplan.lives import rebuild_lives
    >>> from krplan.risk import fit_risk
    >>> from krplan.effects import Covariate
    >>> from krplan.simulation import FleetDesign, simulate_fleet
    >>> design = FleetDesign(np.array([10.0]), np.array([3.0]), items=2000, factors=(1, 0.8))
    >>> history = simulate_fleet(design)
    >>> site = Covariate(1.0 * (history.factor < 1), levels=["inland", "coast"])
    >>> history.factor[:] = 1
    >>> lives, readings = rebuild_lives(history), Readings.of(history, covariates={"site": site})
    >>> *_, effect = fit_effects(lives, fit_risk(lives, [8.0]), readings).estimates()
    >>> effect.level, effect.reference, round(effect.hazard_ratio, 1)  # 0.8³ = 0.512
    ('inland', 'coast', 0.5)
    """
    years, event = years_at_risk(lives, readings)
    now = coming_year(lives, 1).take(~lives.held.waiting)
    age = Age(readings, fit)
    columns = [age, *_columns(readings, ItemYears._make(map(np.append, years, now)), age.shape)]
    terms = [column.terms(years) for column in columns]
    widths = [each.shape[1] for each in terms]
    bounds = np.cumsum([0, *widths]).tolist()
    likelihood = PartialLikelihood(
        years.type, years.year, event, age.offset(years), np.hstack(terms), len(fit.shape)
    )
    mean, sd = np.zeros(bounds[-1]), np.repeat([column.sd for column in columns], widths)
    mean[bounds[:-1]] = [column.mean for column in columns]

    def prior(shares: list[float]) -> Prior:
        share = np.repeat(shares, widths)
        return Prior(mean, sd * (share != UNUSED), sd * share)

    shares, beta = [UNUSED if column.optional else ALIKE for column in columns], None
    while True:
        beta, expansion = posterior_mode(likelihood, prior(shares), beta)
        posterior = gaussian_posterior(beta, expansion, prior(shares))
        best, least = shares, posterior.log_evidence + np.log(LEAST_BAYES_FACTOR)
        for place, share in product(range(len(columns)), (ALIKE, UNLIKE)):
            if share > shares[place] and (share == ALIKE or len(fit.shape) > 1):
                trial = [*shares[:place], share, *shares[place + 1 :]]
                evidence = gaussian_posterior(beta, expansion, prior(trial)).log_evidence
                if evidence > least:
                    best, least = trial, evidence
        if best is shares:
            fitted = map(_Fitted, columns, (slice(*pair) for pair in pairwise(bounds)), shares)
            return Effects(int(event.sum()), age, list(fitted), posterior)
        shares = best


def _columns(readings: Readings, known: ItemYears, shape: Floats) -> list[Predictor]:
    """Those in which the `known` years differ."""
    columns: list[Predictor] = []
    if readings.use is not None:
        columns.append(Meter(readings, known, shape))
    if readings.grade is not None:
        columns.append(Grade(readings, readings.grade, known, len(shape)))
    columns.append(KrCount(readings))
    for name, cells in readings.covariates.items():
        columns.append(
            Category(readings, cells, known, name)
            if cells.levels
            else Number(readings, cells.values, known, len(shape), name)
        )
    return [column for column in columns if column.varies]
