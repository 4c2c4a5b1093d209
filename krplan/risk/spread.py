"""How the fleet's yearly counts have moved, beyond what chance under the fitted laws allows."""

from dataclasses import dataclass, replace

import numpy as np

from krplan.arrays import Floats
from krplan.risk.levels import Levels, follow_levels
from krplan.risk.yearly import YearlyCounts

LEAST_YEARS = 3
# Recent years may move a hazard by this factor at most.
MAX_PACE = 3.0
TINY = 1e-12


@dataclass(frozen=True)
class Spread:
    """`common` moves all types together, and `own` each type's share of the total."""

    common: Levels
    own: Levels

    @property
    def pace(self) -> Floats:
        """By type, the present hazard over that of the whole history."""
        pace = np.maximum(1 + self.common.level, 0) * np.maximum(1 + self.own.level, 0)
        return np.clip(pace, 1 / MAX_PACE, MAX_PACE)

    @property
    def pace_variance(self) -> Floats:
        return self.common.weight @ self.common.doubt + self.own.weight @ self.own.doubt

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
        """The probability that there is any spread beyond chance."""
        return float(1 - self.common.weight[0] * self.own.weight[0])

    def draw(self, simulations: int, years: int, random: np.random.Generator) -> Floats:
        """Multipliers with mean 1, by [simulation, year, type]."""
        common = self.common.draw(simulations, years, random)
        return common * self.own.draw(simulations, years, random)


def measure_spread(counts: YearlyCounts) -> Spread:
    """Follows each type's share of the yearly total, and then the total itself."""
    actual, expected, variance = counts
    if np.count_nonzero(expected.sum(axis=1)) < LEAST_YEARS or not actual.any():
        return Spread(Levels.steady(1), Levels.steady(actual.shape[1]))
    # A type's level over the whole history is the fit's business; only its changes matter here.
    overall = actual.sum(axis=0) / (expected.sum(axis=0) + TINY)
    expected, variance = expected * overall, variance * overall
    total, expected_total = (x.sum(axis=1, keepdims=True) for x in (actual, expected))

    share = expected / (expected_total + TINY)
    # A type that makes up most of a year's total has little freedom to differ from it.
    free = np.maximum(1 - share, 0)
    chance = variance * free * total / (expected_total + TINY)
    own = follow_levels(actual - share * total, share * total * np.sqrt(free), chance)
    noise = variance + own.weight @ own.passing**2 * expected**2 * free
    common = follow_levels(total - expected_total, expected_total, noise.sum(axis=1, keepdims=True))

    rest = 1 - actual.sum(axis=0) / actual.sum()
    if len(rest) == 1:
        return Spread(common, Levels.steady(1))
    return Spread(common, replace(own, level=own.level * np.sqrt(rest), doubt=own.doubt * rest))


def _yearly_sd(levels: Levels) -> float:
    return float(levels.weight @ np.hypot(levels.passing, levels.drift))
