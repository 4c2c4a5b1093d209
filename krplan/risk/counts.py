"""Simulated yearly counts by type, at a cost that does not grow with the number of items.

A simulation takes one draw of the parameters and one of each year's overdispersion. It then draws a
type's counts year after year from binomials with the mean and variance of the sum over its items.
Each year's mean is corrected for the innovations before it: an item that went to KR early is not
there to go later.
"""

from typing import NamedTuple

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.batches import Mapper, in_turn
from krplan.risk.fit import FIXED_SHAPE, RiskFit
from krplan.risk.grouping import codes, group_rows, sum_by
from krplan.risk.likelihood import half_years
from krplan.risk.long_run import Attrition
from krplan.risk.overdispersion import Overdispersion
from krplan.risk.probabilities import Distributions, krs_after_kr, next_kr, with_further_krs

BATCH_SIMULATIONS = 500
# Probabilities computed per batch. To stay within it, simulations share draws of the parameters.
BATCH_PROBABILITIES = 50_000
LEAST_DRAWS = 16
STEP = 1e-4
TINY = 1e-12


class Cohorts(NamedTuple):
    """Groups of `size` like items, sorted by type. The last three are by year.

    `kept` is the probability of not being written off, `expected` an item's KRs, and `after_kr`
    the KRs that go with one KR. `first` and `age` are those of the life last known, which may have
    ended in the `unseen_years` since.
    """

    type: Ints
    first: Bools
    factor: Floats
    age: Floats
    unseen_years: Ints
    size: Floats
    kept: Floats
    expected: Floats
    after_kr: Floats

    def volume(self, types: int) -> Floats:
        """The expected KRs by [year, type]."""
        return _total(self.type, self.size * self.expected, types)

    def attrition(self, fit: RiskFit) -> Attrition:
        items = sum_by(self.type, self.size, len(fit.scale))
        kept = _total(self.type, self.size * self.kept, len(items))
        share = np.divide(kept, items, np.ones_like(kept), where=items > 0)
        return Attrition(share, certain=fit.write_off_shape == FIXED_SHAPE)


class _Cells(NamedTuple):
    """Cohorts merged over commissioning years, with the sums of `kept` and of its square."""

    type: Ints
    first: Bools
    factor: Floats
    age: Floats
    unseen_years: Ints
    kept: Floats
    kept_squared: Floats

    def take(self, cells: Bools) -> "_Cells":
        return _Cells._make(column[..., cells] for column in self)


class _Batch(NamedTuple):
    cells: _Cells
    drawn: Distributions
    overdispersion: Overdispersion
    # By [year, type]: what brings the cells' means to the cohorts' exact ones.
    correction: Floats
    # By [year, earlier year, type]: the change in a mean per unit of earlier innovation.
    carry: Floats
    items: Floats
    simulations: int
    seed: np.random.SeedSequence
    level: Floats | None


def simulate_counts(
    fit: RiskFit,
    cohorts: Cohorts,
    simulations: int,
    seed: int,
    mapper: Mapper = in_turn,
    level: Floats | None = None,
) -> Ints:
    """By [simulation, year, type]. A caller that needs the overdispersion draws it, as `level`."""
    years, types = len(cohorts.kept), len(fit.scale)
    if not simulations or not len(cohorts.type):
        return np.zeros((simulations, years, types), np.int64)
    cells = _merge(cohorts)
    fitted = Distributions.from_parameters(fit.posterior.mode[None])
    correction = (cohorts.volume(types) + TINY) / (_moments(cells, fitted)[0][0] + TINY)
    carry = _carry(cohorts, types)
    items = sum_by(cohorts.type, cohorts.size, types)
    probabilities = cells.kept.size + int(cells.unseen_years.sum())
    draws = max(BATCH_PROBABILITIES // probabilities, LEAST_DRAWS)

    sizes = np.diff([*range(0, simulations, BATCH_SIMULATIONS), simulations]).tolist()
    batches = []
    for number, size in enumerate(sizes):
        parameter_seed, count_seed = np.random.SeedSequence([seed, fit.year, number]).spawn(2)
        parameters = fit.posterior.draw(min(draws, size), np.random.default_rng(parameter_seed))
        drawn = Distributions.from_parameters(parameters)
        own = None if level is None else level[number * BATCH_SIMULATIONS :][:size]
        shared = cells, drawn, fit.spread, correction, carry, items
        batches.append(_Batch(*shared, size, count_seed, own))
    return np.concatenate(list(mapper("simulations", _simulate, batches)))


def standard_error(fit: RiskFit, cohorts: Cohorts) -> Floats:
    """Of the yearly totals, beyond sampling error: the fit's by the delta method, and shocks."""
    if not len(cohorts.type):
        return np.zeros(len(cohorts.kept))
    steps = STEP * np.eye(4, 3, -1)[:, None]
    means, _ = _moments(_merge(cohorts), Distributions.from_parameters(fit.posterior.mode + steps))
    gradient = np.moveaxis(means[1:] - means[0], 0, -1) / STEP
    return np.sqrt(fit.posterior.variance_of_sum(gradient) + fit.spread.variance_of_total(means[0]))


def draw_binomial(mean: Floats, trials: Floats, random: np.random.Generator) -> Ints:
    """Counts of this mean, with more `trials` where it takes them."""
    trials = np.maximum(trials, np.maximum(np.ceil(mean), 1))
    return random.binomial(trials.astype(np.int64), mean / trials)


def _merge(cohorts: Cohorts) -> _Cells:
    life = (cohorts.first, half_years(cohorts.age), cohorts.unseen_years)
    member, cell = group_rows(cohorts.type, codes(cohorts.factor), *life)
    return _Cells(
        cohorts.type[member],
        cohorts.first[member],
        cohorts.factor[member],
        cohorts.age[member],
        cohorts.unseen_years[member],
        np.array([np.bincount(cell, cohorts.size * kept) for kept in cohorts.kept]),
        np.array([np.bincount(cell, cohorts.size * kept**2) for kept in cohorts.kept]),
    )


def _moments(cells: _Cells, drawn: Distributions) -> tuple[Floats, Floats]:
    """By [draw, year, type]: the sum of the items' expected KRs, and of their squares."""
    parts = []
    for unseen_years in np.unique(cells.unseen_years).tolist():
        part = cells.take(cells.unseen_years == unseen_years)
        parts.append((_unseen_moments if unseen_years else _known_moments)(part, drawn))
    mean, squares = np.sum(parts, axis=0)
    return mean.swapaxes(0, 1), squares.swapaxes(0, 1)


def _unseen_moments(cells: _Cells, drawn: Distributions) -> tuple[Floats, Floats]:
    """Each draw has its own unseen past. All `cells` have the same unseen years."""
    past, types = int(cells.unseen_years[0]), drawn.scale.shape[-1]
    years, shape = past + len(cells.kept), drawn.shape[:, cells.type]
    scale = drawn.life_scale(cells.type, cells.first, cells.factor)
    after_kr = krs_after_kr(drawn.later_scale[:, cells.type] * cells.factor, shape, years)
    krs = with_further_krs(next_kr(cells.age - past, scale, shape, years), after_kr)[past:]
    return (
        _total(cells.type, krs * cells.kept[:, None], types),
        _total(cells.type, krs**2 * cells.kept_squared[:, None], types),
    )


def _known_moments(cells: _Cells, drawn: Distributions) -> tuple[Floats, Floats]:
    years, types = len(cells.kept), drawn.scale.shape[-1]
    scale = drawn.life_scale(cells.type, cells.first, cells.factor)
    ends = next_kr(cells.age, scale, drawn.shape[:, cells.type], years)
    member, run = group_rows(cells.type, codes(cells.factor))
    kind = cells.type[member]
    after_kr = krs_after_kr(
        drawn.later_scale[:, kind] * cells.factor[member], drawn.shape[:, kind], years
    )
    next_krs = _total(run, ends * cells.kept[:, None], len(member))
    mean = _total(kind, with_further_krs(next_krs, after_kr), types)
    squares = _total(cells.type, ends**2 * cells.kept_squared[:, None], types)
    return mean, squares


def _total(group: Ints, values: Floats, groups: int) -> Floats:
    return sum_by(group, values.T, groups).T


def _carry(cohorts: Cohorts, types: int) -> Floats:
    """Regresses each year's count on the earlier innovations, by Cholesky's factorisation."""
    years = len(cohorts.kept)
    covariance = np.zeros((types, years, years))
    for year in range(years):
        krs = cohorts.expected[year]
        kept = cohorts.kept[year:] / np.maximum(cohorts.kept[year], TINY)
        given_kr = kept * cohorts.after_kr[: years - year]
        products = cohorts.size * krs * (given_kr - cohorts.expected[year:])
        covariance[:, year:, year] = sum_by(cohorts.type, products.T, types)
    carry = np.zeros((years, years, types))
    for year in range(years - 1):
        column = covariance[:, year + 1 :, year]
        slope = np.clip(column / np.maximum(covariance[:, year, [year]], TINY), -1, 1)
        covariance[:, year + 1 :, year + 1 :] -= slope[:, :, None] * column[:, None, :]
        carry[year + 1 :, year] = slope.T
    return carry


def _simulate(batch: _Batch) -> Ints:
    random = np.random.default_rng(batch.seed)
    means, squares = _moments(batch.cells, batch.drawn)
    # A binomial of this many trials has the variance of the sum over the items.
    trials = np.clip(np.round(means**2 / (squares + TINY)), 1, np.maximum(batch.items, 1))
    draw = np.arange(batch.simulations) % len(means)
    means, trials = (means * batch.correction)[draw], trials[draw]
    multiplier = batch.level
    if multiplier is None:
        multiplier = batch.overdispersion.draw(batch.simulations, len(batch.correction), random)

    counts = np.empty(means.shape, np.int64)
    for year in range(means.shape[1]):
        usual = np.maximum(means[:, year], 0)
        mean = np.minimum(usual * multiplier[:, year], np.maximum(batch.items, usual))
        counts[:, year] = draw_binomial(mean, trials[:, year], random)
        innovation = counts[:, year] - usual
        means[:, year + 1 :] += batch.carry[year + 1 :, year] * innovation[:, None]
    return counts
