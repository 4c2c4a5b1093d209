"""The items in need under the chosen strategy, in the form that the mathematics takes."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.funding.naming import likeliest
from krplan.funding.need import Need, years_in_kr
from krplan.money import times
from krplan.years import round_half_up
from schemas.fleet import Fleet
from schemas.forecast import Forecast
from tasks.budget.carry_over import ITEM, left_join, with_fates


@dataclass(frozen=True)
class TypeDemand:
    """One type. `items` are the rows of `need`; `contractors` are the rows of its prices.

    `all_items` are all that are held, with their `basis`, `probability`, `platoon_number` and
    `clear_from`, and `items` are those of them that are in the need.
    """

    name: str
    need: Need
    items: pd.DataFrame
    all_items: pd.DataFrame
    contractors: list[str | None]
    # The kind of work, by year.
    works: list[str]
    held: int
    backlog: int
    # By year, the items whose KR from before the period still runs into the next year.
    still_in_kr: Ints
    # Expected KRs for which no item is left to name, since each is named once.
    unnamed: int


@dataclass(frozen=True)
class Demand:
    period: range
    # In the order of the reference table.
    types: list[TypeDemand]


def demand_of(fleet: Fleet, forecast: Forecast, carried: pd.DataFrame | None = None) -> Demand:
    """The backlog, the earlier need `carried` as far as it is still open, and V(t)."""
    strategy = fleet.settings.plan.strategy
    items = _queued(fleet, _held(fleet, forecast, carried))
    volumes = forecast.volumes[forecast.volumes["strategy"] == strategy]
    expected = _by_type_and_year(fleet, volumes, "count").fillna(0)
    prices = _by_type_and_year(fleet, forecast.prices, "unit_price")
    works = _by_type_and_year(fleet, forecast.prices, "work")
    next_kr = _next_kr(fleet, items, forecast.chances) if strategy == "risk" else None
    rows_of = items.groupby("equipment_type").indices

    types = []
    for kind in fleet.reference.equipment_types.itertuples():
        name = kind.equipment_type
        rows = rows_of.get(name, np.empty(0, dtype=np.int64))
        own = items.iloc[rows]
        chosen = np.flatnonzero(own["in_need"])
        due, unnamed = own["due"].to_numpy()[chosen], 0
        if next_kr is not None:
            counts = expected.loc[name].to_numpy(dtype=float)
            named, years = likeliest(next_kr[rows], counts, own["was_due"].to_numpy())
            chosen, due = np.r_[chosen, named], np.r_[due, years]
            unnamed = int(round_half_up(counts.sum())) - len(named)
        offers = _offers(fleet.reference.contractors, name, prices.loc[name].tolist())
        types.append(
            _type_demand(kind, own, chosen, due, offers, works.loc[name].tolist(), unnamed)
        )
    return Demand(fleet.period, types)


def _held(fleet: Fleet, forecast: Forecast, carried: pd.DataFrame | None) -> pd.DataFrame:
    """The chosen strategy's items, with `risk`'s probability and their place in an earlier need."""
    strategy = forecast.items["strategy"]
    items = forecast.items[strategy == fleet.settings.plan.strategy].reset_index(drop=True)
    # Each strategy lists the items in one order.
    probability = forecast.items.loc[strategy == "risk", "probability"].reset_index(drop=True)
    items = items.assign(probability=probability, was_due=np.nan, was_start=np.nan)
    if carried is not None and len(carried):
        still_open = carried[with_fates(carried, fleet, items)["fate"] == "open"]
        years = left_join(items[ITEM], still_open)[["due_year", "year"]].astype(float)
        items[["was_due", "was_start"]] = years.to_numpy() - fleet.period[0]
    return items


def _queued(fleet: Fleet, items: pd.DataFrame) -> pd.DataFrame:
    """All the items held, the longest waiting first, with years counted from the period's first."""
    plan, first = fleet.settings.plan, fleet.period[0]
    backlog, carried = items["status"] == "awaiting_kr", items["was_due"].notna()
    due = (items["due_year"] - first).fillna(plan.years).astype("int64")
    in_need = backlog.copy()
    if plan.strategy != "risk":
        in_need |= items["state"].isin(["due", "overdue"] if plan.include_overdue else ["due"])
        # A new fit or norm can bring planned work forward, but cannot put it off.
        due = np.fmin(due, items["was_due"]).astype("int64")
        types = fleet.reference.equipment_types.set_index("equipment_type")
        obsolete_from = types["obsolete_from_year"].astype(float) - first
        ends = np.fmin(items["equipment_type"].map(obsolete_from).astype(float), plan.years)
        in_need |= carried & (due.clip(lower=0) < ends)
    platoon = items.groupby(["unit_id", "platoon"]).ngroup()
    alone = pd.Series(np.arange(len(items), 2 * len(items)), index=items.index)
    began = items["life_start_year"].fillna(fleet.year).astype("int64")
    queued = items[["unit_id", *ITEM, "platoon", "was_due", "was_start"]].assign(
        backlog=backlog,
        in_need=in_need,
        basis=np.select([backlog, carried], ["waiting", "carried"], "forecast"),
        probability=items["probability"].mask(backlog, 1),
        due=due.clip(lower=0).mask(backlog, 0),
        platoon_number=platoon.fillna(alone).astype("int64"),
        in_kr=items["status"] == "in_kr",
        began=began - first,
        seniority=due.mask(backlog, 0) * in_need,
    )
    order = ["backlog", "seniority", "was_start", "began", "unit_id", "item_id"]
    return queued.sort_values(order, ascending=[False, *[True] * 5], ignore_index=True)


def _by_type_and_year(fleet: Fleet, table: pd.DataFrame, column: str) -> pd.DataFrame:
    wide = table.pivot(index="equipment_type", columns="year", values=column)
    return wide.reindex(fleet.reference.equipment_types["equipment_type"], columns=fleet.period)


def _next_kr(fleet: Fleet, items: pd.DataFrame, chances: pd.DataFrame) -> Floats:
    """By [item, year]; zero for the backlog, which is named already."""
    open_items = items.loc[~items["backlog"], ITEM].reset_index(names="row")
    next_kr = np.zeros((len(items), len(fleet.period)))
    # pandas cannot merge two empty frames on text columns.
    if len(open_items):
        found = chances[[*ITEM, "year", "next_kr"]].merge(open_items, on=ITEM)
        next_kr[found["row"], found["year"] - fleet.period[0]] = found["next_kr"]
    return next_kr


@dataclass(frozen=True)
class _Offer:
    contractor: str | None
    # None for no limit.
    capacity: int | None
    prices: list[int]


def _offers(contractors: pd.DataFrame, name: str, prices: list[int]) -> list[_Offer]:
    """The cheapest first. Without a contractors table, anyone does any amount at the unit price."""
    if contractors.empty:
        return [_Offer(None, None, prices)]
    rows = contractors[contractors["equipment_type"] == name]
    return [
        _Offer(
            row.contractor,
            None if pd.isna(row.capacity_per_year) else row.capacity_per_year,
            [times(price, Decimal(str(row.price_factor))) for price in prices],
        )
        for row in sorted(rows.itertuples(), key=lambda row: (row.price_factor, row.contractor))
    ]


def _type_demand(
    kind: Any,
    held: pd.DataFrame,
    chosen: Ints,
    due: Ints,
    offers: list[_Offer],
    works: list[str],
    unnamed: int,
) -> TypeDemand:
    years = len(works)
    under_way = held["in_kr"].to_numpy()
    ends = held["began"].to_numpy()[under_way] + years_in_kr(kind.kr_duration_years)
    platoon = np.unique(held["platoon_number"], return_inverse=True)[1]
    clear_from = np.zeros(len(held), dtype=np.int64)
    np.maximum.at(clear_from, platoon[under_way], ends)
    held = held.assign(platoon_number=platoon, clear_from=clear_from[platoon])
    # No item has more than one KR a year, so the number held is as good as no limit.
    capacities = [len(held) if each.capacity is None else each.capacity for each in offers]
    need = Need(
        due=due,
        platoon=platoon[chosen],
        clear_from=clear_from[platoon[chosen]],
        prices=np.array([each.prices for each in offers], dtype=np.int64).reshape(-1, years),
        capacity=np.array([min(each, len(held)) for each in capacities], dtype=np.int64),
        obsolete_from=works.index("none") if "none" in works else years,
        priority=Fraction(str(kind.priority)),
        duration=kind.kr_duration_years,
    )
    return TypeDemand(
        name=kind.equipment_type,
        need=need,
        items=held.iloc[chosen],
        all_items=held,
        contractors=[each.contractor for each in offers],
        works=works,
        held=len(held),
        backlog=int(held["backlog"].sum()),
        still_in_kr=(ends[:, None] > np.arange(1, years + 1)).sum(axis=0),
        unnamed=unnamed,
    )
