"""How often a plan's 90% interval holds the year's cost, on fleets with scattered, drifting prices.

Each fleet is planned from its reports and invoices to 2025, and then lives three more years.
"counts only" is the interval that the same prices would give if they were certain.

    python -m benchmarks.money
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tasks import forecasting
from tests.fleets import fleet, simulated_rows

YEAR, AHEAD = 2025, 3
FLEETS = 25
# `typed` fleets have the true mean price in kr_cost. Inflation is set to the true one plus `off`.
DESIGNS: dict[str, dict[str, Any]] = {
    "prices from invoices": {"items": 150},
    "wide scatter, few items": {"items": 40, "scatter": 0.9},
    "many items, a wandering level": {"items": 800, "walk": 0.05},
    "typed prices, inflation 2 points off": {"items": 400, "typed": True, "off": 0.02},
}


def years_ahead(
    seed: int,
    items: int,
    scatter: float = 0.5,
    walk: float = 0.03,
    typed: bool = False,
    off: float | None = None,
) -> Iterator[dict[str, float]]:
    rng = np.random.default_rng([seed, 1])
    rows = simulated_rows(seed, items=items, first_year=2016, last_year=YEAR + AHEAD)
    item, kind = rows["item_id"].astype(int), rows["equipment_type"].str[1:].astype(int)
    weight = rng.lognormal(3, 0.5, item.max() + 1).round(1)[item]
    drift, since = rng.uniform(0, 0.08), rows["report_year"].min()
    level = rng.normal(drift, walk, YEAR + AHEAD + 1 - since).cumsum()
    usual = rng.lognormal(11, 0.7, 3)[kind] * (weight / 20) ** 0.7
    index = np.exp(level - level[YEAR - since])[rows["report_year"] - since]
    cost = usual * index * rng.gamma(scatter**-2, scatter**2, len(rows))
    rows = rows.assign(cost=cost.round(2), covariates=[f'{{"weight": "{w}"}}' for w in weight])
    log = rows[rows["last_kr_year"] == rows["report_year"]].rename(columns={"report_year": "year"})

    prices: dict[str, Any] = {"size": "weight"}
    if off is not None:
        prices["inflation"] = round(float(np.expm1(drift)) + off * (-1) ** seed, 3)
    known = fleet(
        rows,
        year=YEAR,
        settings={"prices": prices, "plan": {"simulations": 500}},
        kr_log=log.loc[log["year"] <= YEAR, ["equipment_type", "item_id", "year", "cost"]],
    )
    means = (100 * pd.Series(usual).groupby(kind).mean()).round().astype("Int64")
    known.reference.equipment_types["kr_cost"] = means.where([typed] * 3).array
    fits = forecasting.fit(known)
    # The weights need only the back-test of counts, which is quicker without the invoices.
    tested = forecasting.backtest(fleet(rows, year=YEAR, settings={"plan": {"simulations": 200}}))
    forecast = forecasting.cost(known, fits, forecasting.forecast(known, fits, tested=tested))
    unit_prices = forecast.prices["unit_price"].to_numpy().reshape(AHEAD, -1)
    certain = np.quantile((forecast.draws * unit_prices).sum(axis=2), [0.05, 0.95], axis=0).T
    totals = forecast.totals[forecast.totals["strategy"] == "risk"]
    for row, (low, high) in zip(totals.itertuples(), certain, strict=True):
        actual = 100 * log.loc[log["year"] == row.year, "cost"].sum()
        yield {
            "held": row.cost_low <= actual <= row.cost_high,
            "counts only": low <= actual <= high,
            "times as wide": (row.cost_high - row.cost_low) / (high - low),
            "forecast / actual": row.cost / actual,
        }


def main() -> None:
    rows = {
        name: pd.DataFrame(
            row for seed in range(FLEETS) for row in years_ahead(100 * at + seed, **design)
        ).mean()
        for at, (name, design) in enumerate(DESIGNS.items())
    }
    table = pd.DataFrame(rows).T
    table.loc["all"] = table.mean()
    print(table.round(3).to_string())


if __name__ == "__main__":
    main()
