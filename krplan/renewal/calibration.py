"""Multipliers of the hazards that make the cohorts give a forecast's counts.

A forecast is of the items now in service, each repaired as soon as it is due. The cohorts are run
on those terms, and each year's multiplier is the one that gives each type its count. Under a
budget or with new items the counts then differ only for those reasons.
"""

from dataclasses import replace

import numpy as np

from krplan.arrays import Floats
from krplan.renewal.hazards import WearClasses
from krplan.renewal.model import FleetModel, Multipliers, Proposal
from krplan.renewal.stock import Stock

_MOST = 1000.0
# New items are not taken to wear more than this much faster or slower than was fitted.
_MOST_FOR_NEW = 20.0
# With under this share of a type's items left, they say ever less about its new ones.
_TELLING_SHARE = 0.5
_ITERATIONS = 30
_TOLERANCE = 1e-10


def calibrate(
    model: FleetModel,
    volume: Floats,
    proposal: Proposal | None = None,
    further: Floats | None = None,
) -> FleetModel:
    """`volume` is the forecast by [year, type].

    In the years of `proposal`, its named items stand for the forecast, and only `further` KRs by
    [year of the plan, type] fall due beside them. That holds until a type is obsolete.
    """
    multipliers, left = _solve(model, volume, model.without_proposal())
    new = _for_new_items(multipliers, left)
    if proposal is None or further is None:
        return replace(model, multipliers=Multipliers(multipliers, new))
    years = proposal.years
    is_named = np.arange(years)[:, None] < model.rules.obsolete_from
    hazard = model.cohorts.hazard.copy()
    hazard[:years] *= ~is_named[:, model.wear.type[model.cohorts.wear]]
    model = replace(model, cohorts=replace(model.cohorts, hazard=hazard))
    counts = np.vstack([np.where(is_named, further, volume[:years]), volume[years:]])
    return replace(model, multipliers=Multipliers(_solve(model, counts, proposal)[0], new))


def _solve(model: FleetModel, counts: Floats, proposal: Proposal) -> tuple[Floats, Floats]:
    """By [year, type]: the multipliers, and the share of the type's items that is left."""
    cohorts = model.cohorts
    serving = replace(cohorts, size=cohorts.size - proposal.backlog)
    # The forecast knows of no replacement: such an item has a KR, and goes on.
    named = np.zeros((model.years, len(cohorts)))
    named[: len(proposal.replaced)] = proposal.replaced
    named[: proposal.years] += proposal.due
    only_named = Proposal(np.zeros(len(cohorts)), named, named[:0])
    stock = Stock(replace(model, cohorts=serving), only_named, closed=True)
    krs_per_visit, at_first = model.wear.krs_per_visit, stock.by_type(stock.held)
    multipliers, left = np.ones((2, model.years, model.types))
    for year in range(model.years):
        stock.next_year()
        stock.retire()
        items = counts[year] / (krs_per_visit if year >= proposal.years else 1)
        before = multipliers[year - 1] if year > proposal.years else np.ones(model.types)
        multipliers[year] = _multiplier(model.wear, *stock.exposure(), items, otherwise=before)
        stock.fall_due(multipliers[year], multipliers[year])
        stock.named_fall_due()
        stock.start(stock.by_type(stock.waiting))
        left[year] = stock.by_type(stock.held) / np.maximum(at_first, 1)
    return multipliers, left


def _multiplier(
    wear: WearClasses, items: Floats, hazard: Floats, wanted: Floats, otherwise: Floats
) -> Floats:
    """By type, the m for which Σ items · (1 − e^(−m · hazard)) is `wanted`.

    The sum is concave in m, so Newton's steps from 0 rise to it without overshooting.
    """

    def by_type(amounts: Floats) -> Floats:
        return wear.by_type(amounts.sum(axis=0))

    lasting = items = items * (items * hazard > _TOLERANCE**2)
    multiplier, total = np.zeros(len(wanted)), by_type(items)
    for _ in range(_ITERATIONS):
        short = wanted - (total - by_type(lasting))
        short[(multiplier >= _MOST) | (total == 0)] = 0
        if (short <= _TOLERANCE * np.maximum(wanted, 1)).all():
            break
        slope = np.maximum(by_type(lasting * hazard), _TOLERANCE**3)
        multiplier = np.minimum(multiplier + np.maximum(short, 0) / slope, _MOST)
        lasting = items * np.exp(-multiplier[wear.type] * hazard)
    return np.where(total > 0, multiplier, otherwise)


def _for_new_items(multipliers: Floats, left: Floats) -> Floats:
    """The same multipliers, which come to rest as the items that they were found for retire."""
    logs = np.log(np.clip(multipliers, 1 / _MOST_FOR_NEW, _MOST_FOR_NEW))
    weights, before = np.minimum(left / _TELLING_SHARE, 1) ** 2, np.zeros(logs.shape[1])
    for year, weight in enumerate(weights):
        before = logs[year] = weight * logs[year] + (1 - weight) * before
    return np.exp(logs)
