"""How much money is enough, by the simulations of `risk`. Other strategies have none."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from krplan.arrays import Floats
from krplan.funding.sufficiency import money_that_suffices, probability_suffices, simulated_costs
from krplan.messages import Message
from schemas.fleet import Fleet
from schemas.forecast import Forecast
from schemas.funding import SufficientMoney
from tasks.budget.carry_over import ITEM
from tasks.budget.decisions import Decisions
from tasks.budget.variants import Variant
from tasks.forecasting.prices import storable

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
            counts = _counts(fleet, forecast, decisions, required)
            self._costs = simulated_costs(required.schedule.needs, counts)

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


def _counts(fleet: Fleet, forecast: Forecast, decisions: Decisions, required: Variant) -> Floats:
    """KRs by [simulation, year, type], in which a decided item has its year and no other."""
    demand, counts = decisions.demand, forecast.draws.astype(float)
    rows = [*decisions.excluded, *(demand.types[f.row].rows[f.item] for f in required.plan.met)]
    if rows:
        chances = forecast.chances.merge(demand.items.iloc[rows][ITEM], on=ITEM)
        theirs = chances.groupby(["year", "equipment_type"])["expected"].sum().unstack()
        theirs = theirs.reindex(fleet.period, columns=fleet.reference.type_names).fillna(0)
        mean = counts.mean(axis=0)
        counts *= np.maximum(mean - theirs.to_numpy(), 0) / np.where(mean > 0, mean, 1)
    counts[:, 0] += [each.need.backlog for each in demand.types]
    for fix in required.plan.met:
        counts[:, 0, fix.row] -= fix.item < demand.types[fix.row].need.backlog
        counts[:, fix.year : fix.year + 1, fix.row] += 1
    return counts
