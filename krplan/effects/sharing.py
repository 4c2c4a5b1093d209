"""Each type's expected KRs, shared out among its items by their hazards."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.effects.columns import Predictor, type_means
from krplan.effects.fit import Effects
from krplan.effects.readings import coming_year
from krplan.lives import Held, Lives
from krplan.risk import RiskFit, RiskForecast
from krplan.risk.forecast import years_until_due
from krplan.risk.probabilities import krs_after_kr, survival
from krplan.risk.states import States

MAX_ITERATIONS = 60
# No item's hazard is under e to this power times the greatest of its type.
LEAST_LOG_RATIO = -20.0
# Write-offs are taken to leave a type about this many items for each KR that it is forecast.
ITEMS_PER_KR = 3
TINY = 1e-300


def share_out(effects: Effects, fit: RiskFit, lives: Lives, forecast: RiskForecast) -> RiskForecast:
    """`forecast` with each item's own hazard h(j) = level(type, j) × its hazard by `effects`.

    Then next_kr(j) = (1 − e^−h(j)) · e^−(h(1) + … + h(j − 1)) × P(not written off), and each level
    is the one that keeps the type's V(t). Items of unknown past stay as they were, and so do all
    where no column is used.

    >>> from krplan.effects import Readings, fit_effects
    >>> from krplan.lives import rebuild_lives
    >>> from krplan.risk import fit_risk, forecast_risk
    >>> from krplan.simulation import FleetDesign, simulate_fleet
    >>> history = simulate_fleet(FleetDesign(np.array([10.0]), np.array([3.0]), item_sd=0.4))
    >>> lives = rebuild_lives(history)
    >>> fit = fit_risk(lives, [8.0])
    >>> by_age = forecast_risk(fit, lives.held)
    >>> shared = share_out(fit_effects(lives, fit, Readings.of(history)), fit, lives, by_age)
    >>> np.allclose(shared.expected.sum(axis=0), by_age.volume[:, 0])
    True
    """
    if not effects.used:
        return forecast
    return share_by(log_hazards(effects, lives, len(forecast.volume)), fit, lives.held, forecast)


def log_hazards(effects: Effects, lives: Lives, years: int) -> Floats:
    """By [year of the period, ranked item], up to a level for the type and year."""
    items = ranked_items(lives.held)
    coming = (coming_year(lives, ahead).take(items) for ahead in range(1, years + 1))
    return np.array([sum(effects.log_hazards(year).values()) for year in coming])


def share_by(
    log_hazard: Floats, fit: RiskFit, held: Held, forecast: RiskForecast, *, due: bool = True
) -> RiskForecast:
    """`share_out`, for given `log_hazards`. Without `due`, the due years are left as they were."""
    items, types, years = ranked_items(held), len(fit.shape), len(log_hazard)
    kind = held.type[items]
    sizes = np.maximum(np.bincount(kind, minlength=types), 1)
    service_age = fit.year + 0.5 - held.commissioned_year[items]
    write_off = (np.minimum(fit.write_off_scale, 1e300)[kind], fit.write_off_shape[kind])
    service = np.array([service_age, *write_off])
    kept = survival(service[0], *write_off, years)[1:]
    after_kr = krs_after_kr(fit.later_scale[kind] * held.factor[items], fit.shape[kind], years)

    lasts, (ends, expected) = np.ones(len(items)), np.zeros((2, years, len(items)))
    for year in range(years):
        total = np.bincount(kind, forecast.expected[items, year], types).astype(np.float64)
        # Recent counts may promise KRs of a type that the model has all but written off.
        lacking = ITEMS_PER_KR * total - np.bincount(kind, kept[year], types)
        kept[year] = np.clip((lacking / sizes)[kind], kept[year], kept[year - 1] if year else 1)
        further = kept[year] * (ends[:year] * after_kr[year:0:-1]).sum(axis=0)
        weight, left = kept[year] * after_kr[0], total - np.bincount(kind, further, types)
        hazard = _at_level(log_hazard[year], weight * lasts, kind, left)
        ends[year] = -lasts * np.expm1(-hazard)
        lasts = lasts - ends[year]
        # Where no level can give the total, the further KRs make up the difference.
        krs = further + weight * ends[year] + TINY
        expected[year] = krs * (total / np.maximum(np.bincount(kind, krs, types), TINY))[kind]

    shared = {name: getattr(forecast, name).copy() for name in ("next_kr", "expected", "due_year")}
    shared["next_kr"][items], shared["expected"][items] = (kept * ends).T, expected.T
    if due:
        # After the period a life goes on as the Weibull life that has its last year's hazard.
        age, shape = fit.year + years + 0.5 - held.start_year[items], fit.shape[kind]
        share = -np.expm1(shape * np.log1p(-1 / age))
        scale = age * np.exp(np.minimum(np.log(share / (hazard + 1e-30)) / shape, 200))
        service[0] += years
        until = _until_due(kept * ends, kept[-1] * lasts, np.array([age, scale, shape]), service)
        shared["due_year"][items] = fit.year + until
    return replace(forecast, **shared)


def _until_due(next_kr: Floats, running: Floats, life: Floats, service: Floats) -> Floats:
    """The years until `next_kr` adds up to ½. The other arguments are of the period's end."""
    reached, years = np.cumsum(next_kr, axis=0), len(next_kr)
    until = 1.0 + np.count_nonzero(reached < 0.5, axis=0)
    later = np.flatnonzero(until > years)
    # Stretched, so that a half stands for what the item still lacks of it.
    probability = running[later] * 0.5 / (0.5 - reached[-1, later])
    states = States(np.arange(len(later)), later < 0, life[0, later], probability)
    until[later] = years + years_until_due(states, life[:, later], service[:, later])
    return until


def ranked_items(held: Held) -> Ints:
    """The items in service whose present life is known."""
    return np.flatnonzero(~held.waiting & (held.silent_years == 0))


def item_ratios(effects: Effects, lives: Lives) -> Iterator[tuple[Predictor, Floats, Floats]]:
    """By `ranked_items`, for next year: each used column's value and hazard ratio.

    A ratio is to the geometric mean of the type's items.
    """
    years = coming_year(lives, 1).take(ranked_items(lives.held))
    for column, part in effects.log_hazards(years).items():
        usual = type_means(part, years, years.type.max(initial=0) + 1)[years.type]
        yield column, column.value(years), np.exp(part - usual)


def _at_level(log_hazard: Floats, weight: Floats, kind: Ints, target: Floats) -> Floats:
    """The hazards, times a level for each type at which Σ weight·(1 − e^−hazard) is `target`.

    The sum is concave in the level, so Newton's method from 0 rises to it without overshooting.
    """
    types = len(target)
    top = np.full(types, -np.inf)
    np.maximum.at(top, kind, log_hazard)
    hazard = np.exp(np.maximum(log_hazard - top[kind], LEAST_LOG_RATIO))
    target = np.clip(target, 0, (1 - 1e-9) * np.bincount(kind, weight, types))
    level = np.zeros(types)
    for _ in range(MAX_ITERATIONS):
        ends = -np.expm1(-level[kind] * hazard)
        short = target - np.bincount(kind, weight * ends, types)
        if (short <= 1e-10 * target).all():
            break
        level += short / np.maximum(np.bincount(kind, weight * hazard * (1 - ends), types), TINY)
    return level[kind] * hazard
