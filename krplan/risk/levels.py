"""Yearly series whose level may wander: the local level model, by Kalman's filter.

    residual(t) = size(t) · (level(t) + passing(t)) + chance(t),  level(t) = level(t − 1) + drift(t)

The standard deviations of `passing` and `drift` are shared by all the series. Every pair of them on
a grid is a model, weighted by its prior and by how well it foretold the series.
"""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Floats

_GRID = np.append(0, 0.01 * np.sqrt(2) ** np.arange(14))
# Each standard deviation is zero with these odds, and otherwise exponential with its usual size.
ODDS_OF_NONE = 3.0
USUAL_PASSING = 0.15
USUAL_DRIFT = 0.07
# A surprise beyond this many standard deviations counts in proportion, not squared.
OUTLIER = 3.0


@dataclass(frozen=True)
class Levels:
    """`weight`, `passing` and `drift` are by model, and the first model is chance alone.

    `level` is each series' latest. `doubt` is its variance by [model, series]. Both are what the
    models add to chance alone, which the fit has already allowed for.
    """

    weight: Floats
    passing: Floats
    drift: Floats
    level: Floats
    doubt: Floats

    @classmethod
    def steady(cls, series: int) -> "Levels":
        return cls(np.ones(1), np.zeros(1), np.zeros(1), np.zeros(series), np.zeros((1, series)))

    def draw(self, simulations: int, years: int, random: np.random.Generator) -> Floats:
        """Lognormal multipliers with mean 1, by [simulation, year, series]."""
        model = random.choice(len(self.weight), simulations, p=self.weight)
        doubt = np.log1p(self.doubt)[model, None]
        drift, passing = (np.log1p(sd**2)[model, None, None] for sd in (self.drift, self.passing))

        def noise(variance: Floats, years: int) -> Floats:
            normal = random.standard_normal((simulations, years, len(self.level)), np.float32)
            return np.sqrt(variance) * normal - variance / 2

        return np.exp(noise(doubt, 1) + noise(drift, years).cumsum(axis=1) + noise(passing, years))


def follow_levels(residual: Floats, size: Floats, chance_variance: Floats) -> Levels:
    """The arguments are by [year, series]. A `size` of zero marks a missing value."""
    passing, drift = (sd.ravel() for sd in np.meshgrid(_GRID, _GRID, indexing="ij"))
    log_weight = np.log(np.outer(_prior(USUAL_PASSING), _prior(USUAL_DRIFT))).ravel()
    level = np.zeros((len(passing), residual.shape[1]))
    variance = np.ones_like(level)
    for value, scale, noise in zip(residual, size, chance_variance, strict=True):
        variance += drift[:, None] ** 2
        total = scale**2 * (variance + passing[:, None] ** 2) + noise + 1e-9
        surprise = np.where(scale > 0, value - scale * level, 0)
        z = np.abs(surprise) / np.sqrt(total)
        misfit = z**2 - np.maximum(z - OUTLIER, 0) ** 2
        log_weight -= (np.log(total) + misfit).sum(axis=1) / 2
        gain = variance * scale / total
        level += gain * surprise
        variance *= 1 - gain * scale

    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()
    mean = weight @ level
    doubt = np.maximum(variance - variance[0], 0) + (level - mean) ** 2
    return Levels(weight, passing, drift, mean - level[0], doubt)


def _prior(usual: float) -> Floats:
    # The grid is even in the logarithm, so a point stands for a stretch in proportion to itself.
    weight = _GRID * np.exp(-_GRID / usual)
    weight[0] = ODDS_OF_NONE * weight.sum()
    return weight / weight.sum()
