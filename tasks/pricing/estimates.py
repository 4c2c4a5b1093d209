"""What the invoices say that each type's work, and each item's, costs in the base year."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.prices import PriceModel
from schemas.fleet import Fleet
from tasks.pricing.contracts import contracts_of
from tasks.pricing.invoices import Learned, is_modernised, kind_of
from tasks.reading.words import name_key

# Estimates are rounded, so that a plan repeats to the cent on any machine.
_DIGITS = 4


@dataclass(frozen=True)
class Estimates:
    """By [modernised, type], for the type's mean item, at a contractor whose factor is 1."""

    invoices: Ints
    # Cents, with the 90% interval of that mean.
    price: Ints
    low: Ints
    high: Ints
    # The yearly rise.
    trend: Decimal


def estimates(
    fleet: Fleet, learned: Learned, model: PriceModel, row: Ints, sizes: Floats
) -> Estimates:
    """`row` and `sizes` are by held item."""
    types, prices = len(fleet.reference.type_names), fleet.settings.prices
    kinds, year = np.array([kind_of(np.arange(types), each) for each in (0, 1)]), fleet.period[0]
    sound = learned.jobs[~learned.is_wild]
    trend = Decimal(f"{model.trend:.{_DIGITS}f}")
    mean, held = model.expected(year, kinds), np.bincount(row, minlength=types)
    if not np.isnan(sizes).all():
        for modernised, own in enumerate(mean):
            total = np.bincount(
                row, expected_by_size(model, year, kind_of(row, modernised), sizes), types
            )
            own[held > 0] = total[held > 0] / held[held > 0]
    # Back to the report year by the invoices' own trend, and further as the plan will come forward.
    base_year = prices.base_year or fleet.year
    turn = max(base_year, fleet.year) if prices.has_inflation else base_year
    mean *= float(1 + trend) ** (turn - year) / float(prices.index(fleet.year, turn))
    mean /= _mean_factors(fleet, sound)
    low, high = model.mean_interval(year, kinds)
    counts = np.bincount(sound["kind"], minlength=2 * types)[kinds]
    return Estimates(counts, _rounded(mean), _rounded(mean * low), _rounded(mean * high), trend)


def size_factors(fleet: Fleet, model: PriceModel | None, row: Ints, sizes: Floats) -> Floats:
    """By held item, its price over its type's mean; 1 where its size is not known.

    It is in proportion to size, unless the invoices have sizes and show another law.
    """
    known, factors = ~np.isnan(sizes), np.ones(len(sizes))
    row, relative = row[known], sizes[known]
    by_invoices = model is not None and model.design.has_sizes
    if model is not None and by_invoices:
        year = fleet.period[0]
        relative = expected_by_size(
            model, year, kind_of(row, is_modernised(fleet, row, np.array(year))), relative
        )
    factors[known] = relative * np.bincount(row)[row] / np.bincount(row, relative)[row]
    return factors.round(_DIGITS if by_invoices else 12)


def expected_by_size(model: PriceModel, year: int, kind: Ints, sizes: Floats) -> Floats:
    """`model.expected`, once for each kind and size: a large fleet has few distinct ones."""
    codes, distinct = pd.factorize(sizes, use_na_sentinel=False)
    place, pairs = pd.factorize(kind * len(distinct) + codes)
    return model.expected(year, pairs // len(distinct), distinct[pairs % len(distinct)])[place]


def _mean_factors(fleet: Fleet, jobs: pd.DataFrame) -> Floats:
    """By type, the contractors' typed factors that its invoices hold already."""
    contracts = contracts_of(fleet)
    keys = zip(contracts["equipment_type"], map(name_key, contracts["contractor"]), strict=True)
    typed = dict(zip(keys, contracts["price_factor"], strict=True))
    usual = contracts.groupby("equipment_type")["price_factor"].mean()
    counts = jobs.fillna({"contractor": ""}).groupby(["equipment_type", "contractor"]).size()
    factors = [typed.get((kind, name_key(name)), usual.get(kind, 1)) for kind, name in counts.index]
    means = (counts * factors).groupby(level=0).sum() / counts.groupby(level=0).sum()
    names = fleet.reference.type_names
    return means.reindex(names).fillna(usual.reindex(names)).fillna(1).to_numpy(float)


def _rounded(cents: Floats) -> Ints:
    whole = [round(float(f"{each:.{_DIGITS}g}")) for each in cents.clip(1, 1e17).ravel()]
    return np.array(whole, dtype=np.int64).reshape(cents.shape)
