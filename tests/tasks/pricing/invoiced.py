"""Small fleets with invoices, and their plans. Money is in whole currency units."""

import json

import numpy as np
import pandas as pd

from tasks import forecasting
from tasks.budget import fund
from tests.fleets import fleet, item_rows

YEAR = 2025


def pump(number, weight=None, **columns):
    """One that is due in 2026 by its norm of eight years."""
    sized = {"covariates": json.dumps({"weight": str(weight)})} if weight else {}
    return item_rows(str(number), 2018, [YEAR], **{"equipment_type": "pump"} | sized | columns)


def job(item_id, year, cost, **columns):
    named = {"equipment_type": "pump", "item_id": str(item_id), "event": "kr"}
    return named | {"year": year, "cost": cost, "file": "kr_log.csv", "row": 2} | columns


def steady_jobs(cost=1000, rise=0.0, count=60, **columns):
    """Of items that are gone, in 2016-2025, within 5% of `cost` in the prices of 2025."""
    years, noise = 2016 + np.arange(count) % 10, np.random.default_rng(1).uniform(0.95, 1.05, count)
    costs = (cost * (1 + rise) ** (years - YEAR) * noise).round(2)
    pairs = enumerate(zip(years.tolist(), costs.tolist(), strict=True))
    return [job(f"old {cost} {at}", *pair, row=at + 2, **columns) for at, pair in pairs]


def pumps(rows=None, prices=None, log=(), settings=None, types=None, **reference):
    """`prices` are the typed ones, by type. The others are blank."""
    rows = rows or [*pump(1), *pump(2)]
    made = fleet(rows, types, settings=settings, kr_log=list(log), **reference)
    table = made.reference.equipment_types
    cents = {name: 100 * price for name, price in (prices or {}).items()}
    table["kr_cost"] = pd.array([cents.get(name) for name in table["equipment_type"]], "Int64")
    return made


def planned(of):
    fits = forecasting.fit(of)
    forecast = forecasting.cost(of, fits, forecasting.forecast(of, fits))
    return forecast, fund(of, forecast)
