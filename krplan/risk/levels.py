"""Yearly series whose level may wander: the local level model, by Kalman's filter.

    residual(t) = size(t) · (level(t) + transient(t)) + sampling error(t)
    level(t) = level(t − 1) + drift(t)

The standard deviations of `transient` and `drift` are shared by all the series. Every pair of them
on a grid is a model, weighted by its posterior probability.
"""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Floats

_GRID = np.append(0, 0.01 * np.sqrt(2) ** np.arange(14))
# Each standard deviation is zero with these odds, and otherwise exponential with its usual size.
ODDS_OF_NONE = 3.0
USUAL_TRANSIENT_SD = 0.15
USUAL_DRIFT_SD = 0.07
# Huber's loss: an innovation beyond this many standard deviations counts in proportion.
OUTLIER = 3.0


@dataclass(frozen=True)
class Levels:
    """`weight`, `transient` and `drift` are by model, and the first is sampling error alone.

    `level` is each series' latest, with its `variance` by [model, series]. Both are what the
    models add to sampling error, which the fit has already allowed for.
    """

    weight: Floats
    transient: Floats
    drift: Floats
    level: Floats
    variance: Floats

    @classmethod
    def steady(cls, series: int) -> "Levels":
        return cls(np.ones(1), np.zeros(1), np.zeros(1), np.zeros(series), np.zeros((1, series)))

    def variance_ahead(self, years: int) -> Floats:
        """Of the multipliers that `draw` gives, by [year, series], to the first order."""
        ahead = np.arange(1, years + 1)[:, None]
        added = self.weight @ self.transient**2 + ahead * (self.weight @ self.drift**2)
        return self.weight @ self.variance + added

    def draw(self, simulations: int, years: int, random: np.random.Generator) -> Floats:
        """Lognormal multipliers with mean 1, by [simulation, year, series]."""
        model = random.choice(len(self.weight), simulations, p=self.weight)
        level_variance = np.log1p(self.variance)[model, None]
        drift, transient = (
            np.log1p(sd**2)[model, None, None] for sd in (self.drift, self.transient)
        )

        def noise(variance: Floats, years: int) -> Floats:
            normal = random.standard_normal((simulations, years, len(self.level)), np.float32)
            return np.sqrt(variance) * normal - variance / 2

        return np.exp(
            noise(level_variance, 1) + noise(drift, years).cumsum(axis=1) + noise(transient, years)
        )


def filter_levels(residual: Floats, size: Floats, sampling_variance: Floats) -> Levels:
    """The arguments are by [year, series]. A `size` of zero marks a missing value."""
    transient, drift = (sd.ravel() for sd in np.meshgrid(_GRID, _GRID, indexing="ij"))
    log_weight = np.log(np.outer(_prior(USUAL_TRANSIENT_SD), _prior(USUAL_DRIFT_SD))).ravel()
    level = np.zeros((len(transient), residual.shape[1]))
    variance = np.ones_like(level)
    for value, scale, noise in zip(residual, size, sampling_variance, strict=True):
        variance += drift[:, None] ** 2
        total = scale**2 * (variance + transient[:, None] ** 2) + noise + 1e-9
        innovation = np.where(scale > 0, value - scale * level, 0)
        z = np.abs(innovation) / np.sqrt(total)
        misfit = z**2 - np.maximum(z - OUTLIER, 0) ** 2
        log_weight -= (np.log(total) + misfit).sum(axis=1) / 2
        gain = variance * scale / total
        level += gain * innovation
        variance *= 1 - gain * scale

    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()
    mean = weight @ level
    level_variance = np.maximum(variance - variance[0], 0) + (level - mean) ** 2
    return Levels(weight, transient, drift, mean - level[0], level_variance)


def _prior(usual: float) -> Floats:
    # The grid is even in the logarithm, so a point stands for a stretch in proportion to itself.
    weight = _GRID * np.exp(-_GRID / usual)
    weight[0] = ODDS_OF_NONE * weight.sum()
    return weight / weight.sum()
