"""How the fleet's yearly counts have moved, beyond their sampling variance under the fit."""

from dataclasses import dataclass, replace

import numpy as np

from krplan.arrays import Floats
from krplan.risk.levels import Levels, filter_levels
from krplan.risk.yearly import YearlyCounts

LEAST_YEARS = 3
# Recent years may move a hazard by this factor at most.
MAX_MULTIPLIER = 3.0
TINY = 1e-12


@dataclass(frozen=True)
class Overdispersion:
    """`common` moves all types together, and `own` each type's share of the total."""

    common: Levels
    own: Levels

    @property
    def hazard_multiplier(self) -> Floats:
        """By type, the present hazard over that of the whole history."""
        multiplier = np.maximum(1 + self.common.level, 0) * np.maximum(1 + self.own.level, 0)
        return np.clip(multiplier, 1 / MAX_MULTIPLIER, MAX_MULTIPLIER)

    @property
    def multiplier_variance(self) -> Floats:
        return self.common.weight @ self.common.variance + self.own.weight @ self.own.variance

    @property
    def fleet(self) -> float:
        """The relative standard deviation that a year adds to all types together."""
        return _yearly_sd(self.common)

    @property
    def type(self) -> float:
        """The same for each type on its own."""
        return _yearly_sd(self.own)

    @property
    def evidence(self) -> float:
        """The probability that there is any overdispersion."""
        return float(1 - self.common.weight[0] * self.own.weight[0])

    def variance_of_total(self, means: Floats) -> Floats:
        """By year, what the multipliers add to the variance of the sum of `means` [year, type]."""
        common, own = (each.variance_ahead(len(means)) for each in (self.common, self.own))
        return common[:, 0] * means.sum(axis=1) ** 2 + (own * means**2).sum(axis=1)

    def draw(self, simulations: int, years: int, random: np.random.Generator) -> Floats:
        """Multipliers with mean 1, by [simulation, year, type]."""
        common = self.common.draw(simulations, years, random)
        return common * self.own.draw(simulations, years, random)


def estimate_overdispersion(counts: YearlyCounts) -> Overdispersion:
    """Follows each type's share of the yearly total, and then the total itself."""
    actual, expected, variance = counts
    if np.count_nonzero(expected.sum(axis=1)) < LEAST_YEARS or not actual.any():
        return Overdispersion(Levels.steady(1), Levels.steady(actual.shape[1]))
    # A type's level over the whole history is the fit's business; only its changes matter here.
    overall = actual.sum(axis=0) / (expected.sum(axis=0) + TINY)
    expected, variance = expected * overall, variance * overall
    total, expected_total = (x.sum(axis=1, keepdims=True) for x in (actual, expected))

    share = expected / (expected_total + TINY)
    # A type that makes up most of a year's total has little freedom to differ from it.
    free = np.maximum(1 - share, 0)
    sampling = variance * free * total / (expected_total + TINY)
    own = filter_levels(actual - share * total, share * total * np.sqrt(free), sampling)
    noise = variance + own.weight @ own.transient**2 * expected**2 * free
    common = filter_levels(total - expected_total, expected_total, noise.sum(axis=1, keepdims=True))

    rest = 1 - actual.sum(axis=0) / actual.sum()
    if len(rest) == 1:
        return Overdispersion(common, Levels.steady(1))
    return Overdispersion(
        common, replace(own, level=own.level * np.sqrt(rest), variance=own.variance * rest)
    )


def _yearly_sd(levels: Levels) -> float:
    return float(levels.weight @ np.hypot(levels.transient, levels.drift))
