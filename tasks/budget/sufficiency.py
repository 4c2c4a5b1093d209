"""How much money is enough, by the simulations of `risk`. Other strategies have none."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.funding.sufficiency import money_that_suffices, probability_suffices, simulated_costs
from krplan.messages import Message
from krplan.money import storable
from schemas.fleet import Fleet
from schemas.forecast import Forecast
from schemas.funding import SufficientMoney
from tasks.budget.carry_over import ITEM
from tasks.budget.decisions import Decisions
from tasks.budget.demand import Demand
from tasks.budget.variants import Variant
from tasks.pricing import price_book
from tasks.pricing.uncertainty import mix, price_factors

_PROBABILITIES = (0.5, 0.8, 0.9)


class Sufficiency:
    def __init__(
        self, fleet: Fleet, forecast: Forecast, decisions: Decisions, required: Variant
    ) -> None:
        self._period = fleet.period
        prices = fleet.settings.prices
        self._index = np.array([float(prices.index(fleet.year, year)) for year in fleet.period])
        self._costs = None
        if fleet.settings.plan.strategy == "risk":
            demand, met = decisions.demand, required.plan.met
            decided = [*decisions.excluded, *(demand.types[f.row].rows[f.item] for f in met)]
            uncertain, known = (
                _uncertain(fleet, forecast, demand, decided),
                _known(demand, required),
            )
            counts = uncertain + _by_type(demand, known)
            factors = _factors(fleet, forecast, demand, decided, uncertain, known)
            self._costs = simulated_costs(required.schedule.needs, counts, factors)

    def probabilities(self, money: Sequence[int]) -> Floats:
        if self._costs is None:
            return np.full(len(self._period), np.nan)
        return probability_suffices(self._costs, money, self._index)

    def table(self) -> pd.DataFrame:
        if self._costs is None:
            return SufficientMoney.build()
        return SufficientMoney.build(
            {
                "probability": level,
                "year": year,
                "money": storable(money, Message("too_costly.need", year=year)),
            }
            for level in _PROBABILITIES
            for year, money in zip(
                self._period, money_that_suffices(self._costs, level, self._index), strict=True
            )
        )


def _uncertain(fleet: Fleet, forecast: Forecast, demand: Demand, decided: list[int]) -> Floats:
    """KRs by [simulation, year, type], without those of the `decided` items."""
    counts = forecast.draws.astype(float)
    if decided:
        chances = forecast.chances.merge(demand.items.iloc[decided][ITEM], on=ITEM)
        theirs = chances.groupby(["year", "equipment_type"])["expected"].sum().unstack()
        theirs = theirs.reindex(fleet.period, columns=fleet.reference.type_names).fillna(0)
        mean = counts.mean(axis=0)
        counts *= np.maximum(mean - theirs.to_numpy(), 0) / np.where(mean > 0, mean, 1)
    return counts


def _known(demand: Demand, required: Variant) -> Floats:
    """By [item of the need, year], 1 for the KR of one that waits or whose year is fixed."""
    pool = required.schedule.pool
    starts = np.where(pool.in_backlog, 0, pool.years)
    by_type = pool.split(starts)
    for fix in required.plan.met:
        by_type[fix.row][fix.item] = fix.year
    return (starts[:, None] == np.arange(len(demand.period))).astype(float)


def _by_type(demand: Demand, by_item: Floats) -> Floats:
    """From [item of the need, year] to [year, type]."""
    rows = np.arange(len(demand.types)).repeat([len(each.rows) for each in demand.types])
    return np.array([np.bincount(rows, column, len(demand.types)) for column in by_item.T])


def _factors(
    fleet: Fleet,
    forecast: Forecast,
    demand: Demand,
    decided: list[int],
    uncertain: Floats,
    known: Floats,
) -> Floats | None:
    """The mean price paid over that of the type's mean item, by [simulation, year, type]."""
    book, usual = price_book(fleet), demand.terms.prices.T.astype(float)
    mean, variance = usual, np.zeros_like(usual)
    if book.itemised.any():
        listed: Ints = demand.items["listed"].to_numpy()
        # `chances` has the items that do not wait in the order of the held, each year by year.
        serving = np.sort(listed[~demand.items["backlog"]])
        krs = forecast.chances["expected"].to_numpy().reshape(len(serving), len(fleet.period))
        krs = krs * ~np.isin(serving, listed[decided])[:, None]
        prices = book.of_items(serving, fleet.period).astype(float)
        mean, variance = mix(book.type_row[serving], krs, prices, usual.shape[1])
        mean = np.where(mean > 0, mean, usual)
    counts = uncertain + _by_type(demand, known)
    # Which items those are is open only for the uncertain KRs.
    open_share = uncertain.mean(axis=0) / np.maximum(counts.mean(axis=0), 1e-9)
    factors = price_factors(book, counts, variance * open_share)
    if factors is None:
        return None
    money = uncertain * mean + _by_type(demand, known * demand.unit_prices)
    return factors * money / np.maximum(counts * usual, 1e-9)
