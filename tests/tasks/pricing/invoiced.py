"""Small fleets with invoices, and their plans."""

import numpy as np

from tasks import forecasting
from tasks.budget import fund
from tests.fleets import fleet, item_rows

YEAR = 2025


def pump(number, **columns):
    """One that is due in 2026 by its norm of eight years."""
    return item_rows(str(number), 2018, [YEAR], equipment_type="pump", **columns)


def job(item_id, year, cost, **columns):
    """`cost` is in cents."""
    named = {"equipment_type": "pump", "item_id": str(item_id), "event": "kr"}
    return named | {"year": year, "cost": cost, "file": "kr_log.csv", "row": 2} | columns


def steady_jobs(cost=100_000, rise=0.0, count=60, **columns):
    """Of items that are gone, in 2016-2025, within 5% of `cost` in the prices of 2025."""
    years, noise = 2016 + np.arange(count) % 10, np.random.default_rng(1).uniform(0.95, 1.05, count)
    costs = np.rint(cost * (1 + rise) ** (years - YEAR) * noise).astype(int)
    pairs = enumerate(zip(years.tolist(), costs.tolist(), strict=True))
    return [job(f"old {at}", *pair, row=at + 2, **columns) for at, pair in pairs]


def pumps(rows=None, price=None, log=(), settings=None, types=(), **reference):
    rows = rows or [*pump(1), *pump(2)]
    types = [{"equipment_type": "pump", "kr_cost": price}, *types]
    return fleet(rows, types, settings=settings, kr_log=list(log), **reference)


def planned(of):
    fits = forecasting.fit(of)
    forecast = forecasting.cost(of, fits, forecasting.forecast(of, fits))
    return forecast, fund(of, forecast)
