"""90% intervals of a projection: simulated counts, run through the same shops and money.

A simulation follows each type's queue, not its cohorts, and so costs little. It gives the spread
about the projection, whose own figures stay the centre.
"""

from dataclasses import dataclass, fields

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.renewal.model import FleetModel, Spending
from krplan.renewal.projection import Projection, serviceable_share, start_in_turn
from krplan.renewal.shops import Workload

_QUANTILES = (0.05, 0.95)


@dataclass(frozen=True)
class Bounds:
    """The fleet's totals by [low or high, year]."""

    kr_due: Floats
    waiting: Floats
    waiting_cost: Floats
    kr_cost: Floats
    serviceable_share: Floats


@dataclass(frozen=True)
class SimulatedCounts:
    """KRs due by [year, type, simulation], and their expected values by [year, type]."""

    counts: Floats
    expected: Floats


def simulate_counts(
    expected: Floats, volume: Floats, draws: Ints, level: Floats, seed: int
) -> SimulatedCounts:
    """Carry a forecast's simulations over to a fleet that expects other counts.

    `draws` of the forecast's `volume`, and the `level` of hazard behind them, are by [simulation,
    year, type]. Fewer KRs are a random part of those drawn. More follow the same level.
    """
    random = np.random.default_rng(seed)
    counts = draws.transpose(1, 2, 0).copy()
    fewer, more = expected < volume * (1 - 1e-6), expected > volume * (1 + 1e-6)
    counts[fewer] = random.binomial(counts[fewer], (expected[fewer] / volume[fewer])[:, None])
    levels = np.broadcast_to(level, draws.shape).transpose(1, 2, 0)[more]
    counts[more] += random.poisson((expected - volume)[more][:, None] * levels)
    return SimulatedCounts(counts.astype(np.float64), expected)


def bounds(
    model: FleetModel,
    spending: Spending,
    projection: Projection,
    simulated: SimulatedCounts,
    named_years: int = 0,
) -> Bounds:
    """In the first `named_years` the projection's counts are whole items, and are not rescaled."""
    expected = simulated.expected
    ratio = np.divide(projection.kr_due, expected, np.ones_like(expected), where=expected > 0)
    ratio[:named_years] = 1
    # The last case has the expected counts.
    due = np.concatenate([simulated.counts, expected[..., None]], axis=2)
    due *= ratio[..., None]
    cases = _queues(model, spending, projection, due)

    def around(name: str) -> Floats:
        centre = getattr(projection, name)
        centre = centre.sum(axis=1) if centre.ndim > 1 else centre
        ends, usual = np.quantile(cases[name][:, :-1], _QUANTILES, axis=1), cases[name][:, -1]
        low, high = centre + ends - usual
        # Where simulations clear the queue, a longer one than theirs may be cleared too.
        low = np.minimum(low, np.divide(centre * ends[0], usual, low.copy(), where=usual > 1e-6))
        most = 1 if name == "serviceable_share" else np.inf
        return np.array([np.clip(low, 0, centre), np.clip(high, centre, most)])

    return Bounds(*(around(each.name) for each in fields(Bounds)))


def _queues(
    model: FleetModel, spending: Spending, projection: Projection, due: Floats
) -> dict[str, Floats]:
    """Each of `Bounds` by [year, case]."""
    cases, held = due.shape[2], projection.held[..., None]
    totals = {each.name: np.zeros((model.years, cases)) for each in fields(Bounds)}
    at_first = np.bincount(model.wear.type[model.cohorts.wear], model.cohorts.waiting, model.types)
    before = np.vstack([at_first, projection.waiting[:-1]])
    # Where the projection has no queue to tell by, items leave one as they leave the fleet.
    leaving = projection.retired / np.maximum(projection.held + projection.retired, 1e-9)
    np.divide(projection.left_queue, before, leaving, where=before > 1e-6)
    waiting = np.repeat(at_first[:, None], cases, axis=1).astype(np.float64)
    for year in range(model.years):
        waiting *= 1 - np.minimum(leaving[year, :, None], 1)
        # Items that wait do not wear.
        serving = np.maximum(held[year] - waiting, 0)
        fresh = due[year] * serving / np.maximum(serving[:, -1:], 1e-9)
        is_repaired = (year < model.rules.obsolete_from)[:, None]
        wanted = np.maximum(waiting + fresh - spending.allowed_to_wait(held[year]), 0) * is_repaired
        overdue = np.minimum(waiting, wanted)
        purchases = projection.purchase_cost[year].sum() * spending.pays_purchases
        money = max(spending.money(year) - purchases, 0)
        workload = Workload(model.shops, model.kr_price[year], money, cases)
        krs, cost = start_in_turn(workload, overdue, wanted - overdue)
        waiting += fresh - krs
        out = (waiting + projection.in_kr[year, :, None])[None]
        totals["kr_due"][year], totals["kr_cost"][year] = fresh.sum(axis=0), cost.sum(axis=0)
        totals["waiting"][year] = waiting.sum(axis=0)
        totals["waiting_cost"][year] = model.kr_price[year] @ (waiting * is_repaired)
        totals["serviceable_share"][year] = serviceable_share(held[year][None], out)[0]
    return totals
