"""The combined forecast: the model's items and simulations, brought to the weighted V(t)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.history import History
from krplan.lives import Held, rebuild_lives
from krplan.risk.counts import draw_binomial
from krplan.risk.fit import fit_risk
from krplan.risk.forecast import RiskForecast, forecast_risk
from krplan.risk.tally import Tally, tally_lives
from krplan.risk.weighing import Weighing, weigh

# Beyond this the model says too little of who will go, and the rest is spread evenly.
MAX_FACTOR = 3.0
# A lognormal of more variance keeps its mean only by a tail that no fleet has.
MAX_LOG_VARIANCE = 1.0
LEAST_EXCESS_DISPERSION = 0.5
TINY = 1e-100


def forecast_fleet(
    history: History,
    norm_years: Floats,
    family: Ints | None = None,
    years: int = 3,
    *,
    simulations: int = 2000,
    seed: int = 1,
) -> tuple[RiskForecast, Weighing]:
    """V(t) as `krplan plan` gives it: the model, weighed against the fleet's recent counts.

    The model is fitted anew at each report year, for its record. The items are those of
    `rebuild_lives(history).held`, ranked by age alone: a plan also applies `krplan.effects`.

    >>> from krplan.simulation import FleetDesign, simulate_fleet
    >>> design = FleetDesign(np.array([10.0]), np.array([3.0]), 3000, first_year=2019, oldest=0)
    >>> forecast, weighing = forecast_fleet(simulate_fleet(design), [8.0], years=2)
    >>> weighing.model.round().tolist(), weighing.recent.round().tolist()
    ([[135.0], [177.0]], [[97.0], [97.0]])
    >>> round(weighing.weight, 2), forecast.volume.round().tolist()
    (0.75, [[125.0], [157.0]])
    """
    weighings: list[Weighing] = []
    report_years = np.unique(history.year).tolist()
    for year in report_years:
        lives, last = rebuild_lives(history.up_to(year)), year == report_years[-1]
        fit = fit_risk(lives, norm_years, family)
        model = forecast_risk(fit, lives.held, years, simulations=simulations * last, seed=seed)
        tally = tally_lives(lives, len(norm_years))
        weighings.append(weigh_model(tally, model, weighings))
    return combine(model, lives.held, weighings[-1], seed), weighings[-1]


def weigh_model(tally: Tally, model: RiskForecast, earlier: Sequence[Weighing]) -> Weighing:
    return weigh(tally, model.volume, model.standard_error, earlier, model.attrition)


def combine(model: RiskForecast, held: Held, weighing: Weighing, seed: int = 1) -> RiskForecast:
    """Multiply each item's probabilities by V / model of its type and year, so that they add up.

    Within a type, the order of a year's probabilities stays. After the period the model's due
    years stand.
    """
    if weighing.weight == 1:
        return model
    volume = weighing.volume
    factor = np.minimum(volume / (model.volume + TINY), MAX_FACTOR)
    # The rest goes to those still in service: not to an item that waits, or has retired.
    takes = (model.expected > 0) | (~held.waiting[:, None] & (model.volume == 0).T[held.type])
    takers = np.array([np.bincount(held.type, each, volume.shape[1]) for each in takes.T])
    even = np.maximum(volume - factor * model.volume, 0) / np.maximum(takers, 1)
    factor, even = (each.T.take(held.type, axis=0) for each in (factor, even))
    even *= takes
    # What would carry an item's probabilities past 1 counts as further KRs.
    by_then = np.minimum(np.cumsum(factor * model.next_kr + even, axis=1), 1)
    years_short = np.count_nonzero(by_then < 0.5, axis=1)
    due_year = weighing.year + 1.0 + years_short
    return replace(
        model,
        next_kr=np.diff(by_then, axis=1, prepend=0),
        expected=factor * model.expected + even,
        due_year=np.where(
            years_short < len(volume), due_year, np.maximum(model.due_year, due_year)
        ),
        volume=volume,
        draws=pooled_draws(model.draws, weighing, seed),
    )


class CountedSimulations(NamedTuple):
    """The simulations that follow past counts, in some year, and not the model.

    By [row, year]: `level` is the fleet's count over its forecast. By [row, year, type]: `chosen`
    marks where they do so. `random` goes on from there.
    """

    rows: Ints
    chosen: Bools
    level: Floats
    random: np.random.Generator


def counted_simulations(weighing: Weighing, simulations: int, seed: int) -> CountedSimulations:
    """The linear pool: a share of the simulations, equal to the model's weight, stays the model's.

    In the others the fleet's count walks at random. The variance of its steps is itself drawn,
    which gives the tails of Student's t.
    """
    sizes, years = np.rint((1 - weighing.weights) * simulations), len(weighing.model)
    size = int(sizes.max())
    random = np.random.default_rng([seed, weighing.year])
    rows = random.permutation(simulations)[:size]
    freedom = weighing.years_scored + 2
    step = weighing.variance * freedom / random.chisquare(freedom, (size, 1))
    variance = np.minimum(step * np.arange(1, years + 1), MAX_LOG_VARIANCE)
    steps = np.sqrt(np.diff(variance, prepend=0)) * random.standard_normal((size, years))
    level = np.exp(steps.cumsum(axis=1) - variance / 2)
    return CountedSimulations(rows, np.arange(size)[:, None, None] < sizes, level, random)


def pooled_draws(
    model_draws: Ints, weighing: Weighing, seed: int, share: Floats | float = 1.0
) -> Ints:
    """`model_draws`, with counts of their own in the `counted_simulations`.

    There the types' shares are drawn too. `share`, by [year, type], is the part of the fleet that
    `model_draws` are of.
    """
    rows, chosen, level, random = counted_simulations(weighing, len(model_draws), seed)
    counted = np.flatnonzero(~np.isnan(weighing.counts.volume))
    recent, serving = weighing.recent[:, counted], weighing.tally.serving[counted]
    concentration = recent[0] / max(weighing.counts.dispersion - 1, LEAST_EXCESS_DISPERSION) + TINY
    luck = random.standard_gamma(concentration, (len(rows), len(counted))) / concentration + TINY
    share, draws = np.broadcast_to(share, weighing.model.shape)[:, counted], model_draws.copy()
    # Year by year, so that a year's draws do not depend on the share of a later one.
    for year in range(len(recent)):
        split = luck * recent[year]
        split *= (level[:, year] * recent[year].sum() / (split.sum(axis=1) + TINY**2))[:, None]
        items = np.ceil(np.maximum(serving, recent[year]) * share[year])
        own = draw_binomial(np.minimum(split * share[year], items), items, random)
        cells = rows[:, None], year, counted
        draws[cells] = np.where(chosen[:, year, counted], own, draws[cells])
    return draws
