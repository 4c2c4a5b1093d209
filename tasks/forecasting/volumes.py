"""V(t) and its cost: by unit, by type, by year and for the period.

A count is rounded to millionths and priced once, for a year, unit and type. All else is sums of
those whole numbers, so every total can be redone exactly from the published tables. Where a type's
items differ in price, the count is priced at their mean, each weighed by its expected KRs.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats, Ints
from krplan.messages import Message
from krplan.money import storable
from schemas.fleet import Fleet
from schemas.forecast import COUNT_DECIMALS, PeriodTotals, Totals, Units, Volumes
from schemas.vocabulary import STRATEGIES
from tasks.forecasting.encoding import spelled, sum_rows
from tasks.forecasting.intervals import interval
from tasks.forecasting.items import item_states
from tasks.forecasting.strategies import Expectations, Fits
from tasks.forecasting.strategies.base import Prediction
from tasks.pricing import price_book
from tasks.pricing.uncertainty import mix, price_factors

_MILLION = 10**COUNT_DECIMALS
_TINY = 1e-9


class _Holdings(NamedTuple):
    """The pairs of a unit and a type that it holds, sorted, and the pair of each held item."""

    unit_id: pd.Series
    type: Ints
    of_item: Ints


class _Amounts(NamedTuple):
    """Arrays of one shape. `krs` and `obsolete` are in millionths, and `cost` is in cents."""

    krs: Ints
    obsolete: Ints
    cost: Ints
    backlog: Ints
    overdue: Ints

    def summed(self) -> "_Amounts":
        """Over the last axis."""
        return _Amounts(*(column.sum(axis=-1) for column in self))


class _Simulated(NamedTuple):
    """By simulation, and then as the amounts that they go with."""

    krs: Ints
    cost: Ints

    def summed(self) -> "_Simulated":
        return _Simulated(*(column.sum(axis=-1) for column in self))


class _OwnPrices(NamedTuple):
    """The held items of the types whose items differ in price, and their prices by [item, year]."""

    items: Ints
    prices: Floats


def volume_tables(
    fleet: Fleet, fits: Fits, expectations: Expectations, prices: Ints, draws: Ints
) -> dict[str, pd.DataFrame]:
    """`prices` are by [year, type], and `draws` of V(t) by [simulation, year, type]."""
    names, years = fits.types.names, np.array(fleet.period)
    holdings, repairable = _holdings(fleet, fits), fits.types.repairable(fleet.period)
    storable(
        int((draws.max(axis=0) * prices.astype(object)).sum()), Message("too_costly.simulated")
    )
    unit_keys = _grid(years, unit_id=holdings.unit_id, equipment_type=spelled(names, holdings.type))
    type_keys = _grid(years, equipment_type=pd.Series(names, dtype="str"))

    own = _own_prices(fleet)

    units, volumes, totals, period_totals = [], [], [], []
    for strategy in STRATEGIES:
        amounts = _by_holding(strategy, fits, expectations, holdings, prices, own)
        units.append(_rows(strategy, unit_keys, amounts, None))
        amounts = _Amounts(*(_by_type(holdings.type, column, len(names)) for column in amounts))
        simulated = None
        if strategy == "risk":
            simulated = _Simulated(draws, _simulated_costs(fleet, expectations, own, prices, draws))
        by_type, by_year = _parts(expectations.predictions[strategy], repairable)
        volumes.append(_rows(strategy, type_keys | _flat(by_type), amounts, simulated))
        amounts, simulated = amounts.summed(), simulated and simulated.summed()
        totals.append(_rows(strategy, {"year": years, **_flat(by_year)}, amounts, simulated))
        period_totals.append(
            _rows(strategy, {}, amounts.summed(), simulated and simulated.summed())
        )
    return {
        "units": Units.build(pd.concat(units)),
        "volumes": Volumes.build(pd.concat(volumes)),
        "totals": Totals.build(pd.concat(totals)),
        "period_totals": PeriodTotals.build(pd.concat(period_totals)),
    }


def _own_prices(fleet: Fleet) -> _OwnPrices:
    book = price_book(fleet)
    items = np.flatnonzero(book.itemised[book.type_row])
    return _OwnPrices(items, book.of_items(items, fleet.period).astype(float))


def _simulated_costs(
    fleet: Fleet, expectations: Expectations, own: _OwnPrices, prices: Ints, draws: Ints
) -> Ints:
    book, krs = price_book(fleet), expectations.predictions["risk"].krs(fleet.period)
    mean, variance = mix(book.type_row[own.items], krs[own.items], own.prices, prices.shape[1])
    factors = price_factors(book, draws.astype(float), variance)
    if factors is None:
        return draws * prices
    costs = draws * np.where(mean > 0, mean, prices) * factors
    storable(int(costs.sum(axis=(1, 2)).max()), Message("too_costly.simulated"))
    return np.rint(costs).astype(np.int64)


def _parts(
    prediction: Prediction, repairable: Bools
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """What the model and past counts gave, and the model's weight: by [year, type], and by year.

    Where the types' weights differ, a year's terms are such that its count still follows from them.
    """
    if not prediction.weighings:
        return {}, {}
    weighing = prediction.weighings[-1]
    model, recent = weighing.model * repairable, weighing.recent * repairable
    weights = weighing.weights
    weight = np.average(weights, axis=1, weights=model + _TINY)
    rest = (1 - weights + _TINY) / (1 - weight + _TINY)[:, None]
    return (
        {"model": model, "recent": recent, "model_weight": weights},
        {"model": model.sum(axis=1), "recent": (rest * recent).sum(axis=1), "model_weight": weight},
    )


def _flat(parts: Mapping[str, Floats]) -> dict[str, object]:
    return {name: part.ravel().round(COUNT_DECIMALS) for name, part in parts.items()}


def _holdings(fleet: Fleet, fits: Fits) -> _Holdings:
    unit, unit_ids = pd.factorize(fleet.held["unit_id"], sort=True)
    pairs, of_item = np.unique(unit * len(fits.types) + fits.lives.held.type, return_inverse=True)
    unit, kind = np.divmod(pairs, len(fits.types))
    return _Holdings(spelled(unit_ids, unit), kind, of_item)


def _by_holding(
    strategy: str,
    fits: Fits,
    expectations: Expectations,
    holdings: _Holdings,
    prices: Ints,
    own: _OwnPrices,
) -> _Amounts:
    """By [year, holding]."""
    period, size = expectations.period, len(holdings.type)
    states = item_states(strategy, fits, expectations)
    prediction = expectations.predictions[strategy]

    def on_first_year(chosen: Bools) -> Ints:
        counts = np.zeros((len(period), size), np.int64)
        counts[0] = np.bincount(holdings.of_item, chosen, size)
        return counts

    by_item, unit_prices = prediction.krs(period), prices[:, holdings.type]
    needed = sum_rows(holdings.of_item, by_item, size)
    if len(own.items):
        mean, _ = mix(holdings.of_item[own.items], by_item[own.items], own.prices, size)
        unit_prices = np.where(mean > 0, np.rint(mean).astype(np.int64), unit_prices)
    needed_millionths = np.rint(needed * _MILLION).astype(np.int64)
    krs = needed_millionths * fits.types.repairable(period)[:, holdings.type]
    lapsed = on_first_year(states.obsolete & (prediction.due_year < period[0]))
    return _Amounts(
        krs=krs,
        obsolete=needed_millionths - krs + lapsed * _MILLION,
        cost=_priced(krs, unit_prices),
        backlog=on_first_year(states.backlog),
        overdue=on_first_year(states.overdue),
    )


def _priced(millionths: Ints, cents: Ints) -> Ints:
    """Rounded half up to a cent, in Python's integers where the product might outgrow 64 bits."""
    small = int(millionths.max(initial=0)) * int(cents.max(initial=0)) < 2**62
    cost = (millionths.astype(np.int64 if small else object) * cents + _MILLION // 2) // _MILLION
    storable(int(cost.sum(dtype=object)), Message("too_costly.period"))
    return cost.astype(np.int64)


def _by_type(kind: Ints, values: Ints, types: int) -> Ints:
    sums = np.zeros((types, len(values)), np.int64)
    np.add.at(sums, kind, values.T)
    return sums.T


def _grid(years: Ints, **columns: pd.Series) -> dict[str, object]:
    """The rows of `columns`, once for each year."""
    rows = pd.DataFrame(columns)
    repeated = rows.take(np.tile(np.arange(len(rows)), len(years))).reset_index(drop=True)
    return {"year": np.repeat(years, len(rows)), **repeated}


def _rows(
    strategy: str, keys: Mapping[str, object], amounts: _Amounts, simulated: _Simulated | None
) -> pd.DataFrame:
    count = amounts.krs / _MILLION
    columns = {
        "count": count,
        "backlog": amounts.backlog,
        "overdue": amounts.overdue,
        "obsolete": amounts.obsolete / _MILLION,
        "cost": amounts.cost,
    }
    rows = pd.DataFrame({**keys, **{name: np.ravel(cells) for name, cells in columns.items()}})
    if simulated:
        bounds = (*interval(simulated.krs, count), *interval(simulated.cost, amounts.cost))
        for name, cells in zip(("low", "high", "cost_low", "cost_high"), bounds, strict=True):
            rows[name] = pd.array(np.ravel(cells), dtype="Int64")
    return rows.assign(strategy=strategy)
