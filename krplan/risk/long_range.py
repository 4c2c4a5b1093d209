"""The plan's own forecast, carried on by type for as many years as are wanted."""

from dataclasses import dataclass, replace

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.lives import Held
from krplan.risk.combination import counted_simulations, pooled_draws
from krplan.risk.counts import simulate_counts
from krplan.risk.fit import RiskFit
from krplan.risk.forecast import cohorts_of
from krplan.risk.long_run import Attrition
from krplan.risk.weighing import Weighing

TINY = 1e-100


@dataclass(frozen=True)
class TypeModel:
    """The model alone. `volume` is by [year, type].

    By [simulation, year, type]: `draws` are counts, and `level` the overdispersion behind them.
    """

    volume: Floats
    attrition: Attrition
    draws: Ints
    level: Floats


@dataclass(frozen=True)
class LongRange:
    """The KRs of the items now in service, further ones included. None is replaced or obsolete.

    By [year, type]: `volume` is V(t), and `items_at_risk` the items not yet written off.
    By [simulation, year, type]: `draws` are counts, and `level` is how far each simulation runs
    above or below the forecast before chance, as a multiplier with mean 1.
    """

    volume: Floats
    items_at_risk: Floats
    draws: Ints
    level: Floats


def model_by_type(fit: RiskFit, held: Held, years: int, simulations: int, seed: int) -> TypeModel:
    """`forecast_risk` without the items' own rows, which take most of its time and memory."""
    cohorts, types = cohorts_of(fit, held, years).cohorts, len(fit.scale)
    level = fit.spread.draw(simulations, years, np.random.default_rng([seed, fit.year, years]))
    draws = simulate_counts(fit, cohorts, simulations, seed, level=level)
    return TypeModel(cohorts.volume(types), cohorts.attrition(fit), draws, level)


def carry_on(weighing: Weighing, model: TypeModel, seed: int) -> LongRange:
    """The forecast of `weighing` over the years of `model`. In the years they share it is equal."""
    weighing = replace(weighing, model=model.volume, attrition=model.attrition)
    volume, level = weighing.volume, model.level
    draws = model.draws
    if weighing.weight < 1:
        draws = pooled_draws(draws, weighing, seed)
        walk = counted_simulations(weighing, len(draws), seed)
        total = volume.sum(axis=1) + TINY
        level = level * (weighing.model.sum(axis=1) / total)[:, None]
        by_counts = walk.level * weighing.recent.sum(axis=1) / total
        level[walk.rows] = np.where(walk.chosen, by_counts[:, :, None], level[walk.rows])
        level = (level + TINY) / (level.mean(axis=0) + TINY)
    return LongRange(volume, model.attrition.kept * weighing.tally.serving, draws, level)
