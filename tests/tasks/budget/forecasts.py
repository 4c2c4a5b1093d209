"""Forecasts that say just what a test wants them to say."""

from dataclasses import fields
from functools import cache
from itertools import zip_longest

import numpy as np
import pandas as pd

from krplan.money import times
from schemas.forecast import Chances, Forecast, Items, Prices, Volumes
from tasks import forecasting


@cache
def real_forecast(load_fleet):
    """What the forecasting steps themselves make of a fleet of tests/fleets.py."""
    fleet = load_fleet()
    fits = forecasting.fit(fleet)
    return forecasting.cost(fleet, fits, forecasting.forecast(fleet, fits))


def forecast_of(fleet, next_kr=None, expected=None, draws=None):
    """Items fall due by their norm or, under `risk`, by `next_kr`: yearly chances by item id."""
    period, next_kr = fleet.period, next_kr or {}
    types = fleet.reference.equipment_types
    items = fleet.held.merge(types, on="equipment_type")
    start = items["last_kr_year"].fillna(items["commissioned_year"])
    due = (start + items["norm_years"]).astype("int64")
    obsolete = (due.clip(lower=period[0]) >= items["obsolete_from_year"]).fillna(False)
    state = np.select(
        [
            items["status"] == "awaiting_kr",
            due > period[-1],
            obsolete.astype(bool),
            due < period[0],
        ],
        ["backlog", "later", "obsolete", "overdue"],
        "due",
    )
    strategy = fleet.settings.plan.strategy
    chances = Chances.build(
        {**item, "year": year, "next_kr": chance, "expected": chance}
        for item in items[state != "backlog"].to_dict("records")
        for year, chance in zip_longest(period, next_kr.get(item["item_id"], ()), fillvalue=0)
    )
    volumes = chances.groupby(["year", "equipment_type"], as_index=False)["expected"].sum()
    tables = {
        "items": Items.build(
            items.assign(
                strategy=strategy,
                due_year=due,
                work="kr",
                state=state,
                life_start_year=start,
                factor=1,
            )
        ),
        "chances": chances,
        "prices": Prices.build(
            _price(fleet, kind, year) for year in period for kind in types.itertuples()
        ),
        "volumes": Volumes.build(
            volumes.assign(
                strategy=strategy,
                count=expected or volumes["expected"],
                **dict.fromkeys(("backlog", "overdue", "obsolete", "cost"), 0),
            )
        ),
        "draws": np.zeros((1, len(period), len(types)), int) if draws is None else np.array(draws),
    }
    return Forecast(**{each.name: tables.get(each.name) for each in fields(Forecast)})


def _price(fleet, kind, year):
    work, base = "kr", kind.kr_cost
    if pd.notna(kind.modernisation_from_year) and year >= kind.modernisation_from_year:
        work, base = "kr_modernisation", kind.modernisation_cost
    if pd.notna(kind.obsolete_from_year) and year >= kind.obsolete_from_year:
        work, base = "none", 0
    price = times(base, fleet.settings.prices.index(fleet.year, year))
    return {"year": year, "equipment_type": kind.equipment_type, "work": work, "unit_price": price}
