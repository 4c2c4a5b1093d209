"""The items in need under the chosen strategy, in the form that the mathematics takes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.funding.naming import likeliest
from krplan.funding.need import Need
from krplan.years import round_half_up
from schemas.fleet import Fleet
from schemas.forecast import Forecast, of_strategy
from tasks.budget.carry_over import ITEM, left_join, with_fates
from tasks.budget.terms import Terms
from tasks.forecasting.encoding import spelled

_COLUMNS = [
    *("unit_id", *ITEM, "platoon", "status", "state", "due_year"),
    *("life_start_year", "life_start_estimated"),
]


@dataclass(frozen=True)
class TypeDemand:
    """One type. `rows` of `Demand.items` are the items of `need`."""

    name: str
    need: Need
    rows: Ints
    # For each row of the need's prices.
    contractors: list[str | None]
    # The kind of work, by year.
    works: list[str]
    # Whether a KR that the period leaves undone can still be done after it.
    goes_on: bool
    held: int
    # By year, the items whose KR from before the period still runs into the next year.
    still_in_kr: Ints
    # Expected KRs for which no item is left to name, since each is named once.
    unnamed: int
    # The fields of `need` that hold the prices and worth of these rows of `Fleet.held`.
    terms_of: Callable[[Ints], dict[str, Any]]

    def of_rows(self, items: pd.DataFrame, rows: Ints, due: Ints) -> "TypeDemand":
        """With other items in the need."""
        order, columns = np.argsort(due, kind="stable"), _arrays(items)
        rows, due = rows[order], due[order]
        own = _queue(columns, rows, due) | self.terms_of(columns["listed"][rows])
        return replace(self, need=replace(self.need, **own), rows=rows)


@dataclass(frozen=True)
class Demand:
    period: range
    # All that are held, in the need or not. `listed` is their place in the forecast.
    items: pd.DataFrame
    # In the order of the reference table.
    types: list[TypeDemand]
    terms: Terms

    @property
    def rows(self) -> Ints:
        """Of `items`: those in the need, type after type."""
        return np.concatenate([each.rows for each in self.types])

    @cached_property
    def unit_prices(self) -> Ints:
        """By [item of `rows`, year], before any contractor's factor."""
        listed = self.items["listed"].to_numpy()
        return np.concatenate(
            [self.terms.unit_prices(at, listed[each.rows]) for at, each in enumerate(self.types)]
        )


def demand_of(fleet: Fleet, forecast: Forecast, carried: pd.DataFrame | None = None) -> Demand:
    """The backlog, the earlier need `carried` as far as it is still open, and V(t)."""
    strategy = fleet.settings.plan.strategy
    items = _queued(fleet, _held(fleet, forecast, carried))
    volumes = of_strategy(forecast.volumes, strategy)
    expected = _by_type_and_year(fleet, volumes, "count").fillna(0).to_numpy(dtype=float)
    works = _by_type_and_year(fleet, forecast.prices, "work").to_numpy().tolist()
    next_kr = _next_kr(fleet, items, forecast.chances) if strategy == "risk" else None
    rows_of, columns = items.groupby("equipment_type").indices, _arrays(items)
    terms = Terms(fleet)

    types = []
    for at, kind in enumerate(fleet.reference.equipment_types.itertuples()):
        held = rows_of.get(kind.equipment_type, np.empty(0, dtype=np.int64))
        rows = held[columns["in_need"][held]]
        due, unnamed = columns["due"][rows], 0
        if next_kr is not None:
            named, years = likeliest(next_kr[held], expected[at], columns["was_due"][held])
            rows, due = np.append(rows, held[named]), np.append(due, years)
            unnamed = int(round_half_up(expected[at].sum())) - len(named)
        limits = terms.of_type(at, kind, works[at], len(held))
        limits |= terms.of_items(at, columns["listed"][rows])
        goes_on = pd.isna(kind.obsolete_from_year) or kind.obsolete_from_year > fleet.period.stop
        years = np.arange(1, len(fleet.period) + 1)
        types.append(
            TypeDemand(
                name=kind.equipment_type,
                need=Need(**_queue(columns, rows, due), **limits),
                rows=rows,
                contractors=[each.contractor for each in terms.offers[at]],
                works=works[at],
                goes_on=bool(goes_on),
                held=len(held),
                still_in_kr=(columns["kr_ends"][held, None] > years).sum(axis=0),
                unnamed=unnamed,
                terms_of=partial(terms.of_items, at),
            )
        )
    return Demand(fleet.period, items, types, terms)


def _held(fleet: Fleet, forecast: Forecast, carried: pd.DataFrame | None) -> pd.DataFrame:
    """The chosen strategy's items, with `risk`'s probability and their place in an earlier need."""
    strategy = forecast.items["strategy"]
    items = forecast.items[_COLUMNS][strategy == fleet.settings.plan.strategy].reset_index(
        drop=True
    )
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
    kind, names = items["equipment_type"].factorize()
    types = fleet.reference.equipment_types.set_index("equipment_type").loc[names]
    due = (items["due_year"] - first).fillna(plan.years).astype("int64")
    in_need = backlog.copy()
    if plan.strategy != "risk":
        in_need |= items["state"].isin(["due", "overdue"] if plan.include_overdue else ["due"])
        # A new fit or norm can bring planned work forward, but cannot put it off.
        due = np.fmin(due, items["was_due"]).astype("int64")
        obsolete_from = types["obsolete_from_year"].astype(float) - first
        ends = np.fmin(obsolete_from.to_numpy()[kind], plan.years)
        in_need |= carried & (due.clip(lower=0) < ends)
    platoon = items.groupby(["equipment_type", "unit_id", "platoon"]).ngroup()
    platoon = platoon.fillna(pd.Series(items.index + len(items))).astype("int64")
    began = items["life_start_year"].fillna(fleet.year).astype("int64") - first
    span = np.ceil(types["kr_duration_years"].to_numpy()).astype(np.int64)[kind]
    kr_ends = (began + span).where(items["status"] == "in_kr", 0).clip(lower=0)
    queued = items[["unit_id", *ITEM, "platoon", "was_due", "was_start"]].assign(
        backlog=backlog,
        in_need=in_need,
        basis=spelled(("waiting", "carried", "forecast"), np.select([backlog, carried], [0, 1], 2)),
        probability=items["probability"].mask(backlog, 1),
        due=due.clip(lower=0).mask(backlog, 0),
        platoon_number=platoon,
        kr_ends=kr_ends,
        clear_from=kr_ends.groupby(platoon).transform("max"),
        began=began,
        seniority=due.mask(backlog, 0) * in_need,
    )
    keys = ["backlog", "seniority", "was_start", "began", "unit_id"]
    # By id apart: as one key of several, pandas would first make a category of every id.
    by_id = queued[keys].take(items["item_id"].argsort(kind="stable"))
    order = by_id.sort_values(keys, ascending=[False, *[True] * 4]).index
    return queued.take(order).reset_index(names="listed")


def _by_type_and_year(fleet: Fleet, table: pd.DataFrame, column: str) -> pd.DataFrame:
    wide = table.pivot(index="equipment_type", columns="year", values=column)
    return wide.reindex(fleet.reference.equipment_types["equipment_type"], columns=fleet.period)


def _next_kr(fleet: Fleet, items: pd.DataFrame, chances: pd.DataFrame) -> Floats:
    """By [item, year]; zero for the backlog, which is named already."""
    next_kr = np.zeros((len(items), len(fleet.period)))
    listed = items["listed"].to_numpy()
    # `chances` has the other items in the order that the forecast lists them, each year by year.
    serving = np.sort(listed[~items["backlog"]])
    next_kr[serving] = chances["next_kr"].to_numpy().reshape(len(serving), len(fleet.period))
    return next_kr[listed]


def _arrays(items: pd.DataFrame) -> dict[str, Any]:
    """For the work done type by type, where pandas would be slow."""
    names = (
        "in_need",
        "due",
        "was_due",
        "backlog",
        "platoon_number",
        "clear_from",
        "kr_ends",
        "listed",
    )
    return {name: items[name].to_numpy() for name in names}


def _queue(columns: dict[str, Any], rows: Ints, due: Ints) -> dict[str, Any]:
    return {
        "due": due,
        "platoon": columns["platoon_number"][rows],
        "clear_from": columns["clear_from"][rows],
        "backlog": int(columns["backlog"][rows].sum()),
    }
