"""How well `fit_prices` forecasts jobs and yearly totals, beside each type's mean of five years.

From each origin it is fitted to the jobs so far, and prices those of the next three years. The real
tables are read from KRPLAN_TEST_DATA, where that is set.

    python -m benchmarks.prices
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from krplan.prices import fit_prices
from tests.outside_data import FOLDER

REAL = {"boiler-retrofits": range(2002, 2019), "chicago-streets": range(2014, 2020)}
# Jobs a year, types, the scatter of the log, and how prices are made. None is the model's own way.
SIMULATED: dict[str, dict[str, Any]] = {
    "few jobs of many types": {"jobs": 12, "types": 10, "scatter": 0.4},
    "wide, skewed scatter": {"jobs": 60, "types": 6, "scatter": 1.0, "noise": "gamma"},
    "heavy tails": {"jobs": 60, "types": 6, "scatter": 0.6, "noise": "student"},
    "a fixed cost and a rate": {"jobs": 300, "types": 1, "scatter": 0.4, "fixed": 0.5},
    "a boom, and types adrift": {
        "jobs": 60,
        "types": 6,
        "scatter": 0.6,
        "boom": 0.5,
        "adrift": 0.05,
    },
    "ways of working change": {
        "jobs": 60,
        "types": 6,
        "scatter": 0.6,
        "adrift": 0.15,
        "spread": 0.05,
    },
    "slips of a thousand": {"jobs": 40, "types": 4, "scatter": 0.3, "slips": 0.02},
}


def simulated_jobs(
    seed: int,
    jobs: int,
    types: int,
    scatter: float,
    noise: str = "normal",
    fixed: float = 0,
    boom: float = 0,
    adrift: float = 0.01,
    slips: float = 0,
    spread: float = 0,
) -> pd.DataFrame:
    """Sixteen years. `typed` is the cost as the table has it, and `cost` the true one."""
    rng, count = np.random.default_rng(seed), 16 * jobs
    year, kind = (
        rng.integers(16, size=count),
        rng.choice(types, count, p=rng.dirichlet([2] * types)),
    )
    size = rng.lognormal(rng.normal(5, 0.5, types)[kind], 0.7)
    index = rng.normal(rng.uniform(0, 0.09), 0.025, 16).cumsum()
    index += boom * np.exp(-(((np.arange(16) - rng.uniform(5, 14)) / 3) ** 2))
    own = rng.normal(0, adrift, (16, types)).cumsum(axis=0) + rng.normal(10, 1, types)
    by_size = fixed + (size / 150) ** rng.uniform(0.5, 1, types)[kind]
    factor = {
        "normal": rng.lognormal(0, scatter * (1.0 + spread) ** (year - 8), count),
        "gamma": rng.gamma(1.4 / scatter**2, 1, count),
        "student": np.exp((rng.standard_t(4, count) * scatter * 0.75).clip(-6, 2.5)),
    }[noise]
    cost = np.exp(index[year] + own[year, kind]) * by_size * factor
    slipped = np.where(rng.random(count) < slips, rng.choice([1e-3, 1e3], count), 1)
    columns = {"year": year, "type": kind, "size": size, "cost": cost, "typed": cost * slipped}
    return pd.DataFrame(columns)


def forecasts(table: pd.DataFrame, origins: Iterable[int]) -> pd.DataFrame:
    """Each origin's later jobs, with the forecast, its interval and the naive forecast."""
    parts = []
    for origin in origins:
        past, later = (
            table[table["year"] <= origin],
            table[table["year"].between(origin + 1, origin + 3)],
        )
        model = fit_prices(
            past.get("typed", past["cost"]), past["year"], past["type"], past["size"]
        )
        jobs = later["year"], later["type"], later["size"]
        recent = past[past["year"] > origin - 5]
        naive = (
            later["type"].map(recent.groupby("type")["cost"].mean()).fillna(recent["cost"].mean())
        )
        low, high = model.interval(*jobs)
        parts.append(
            later.assign(
                origin=origin, model=model.expected(*jobs), naive=naive, low=low, high=high
            )
        )
    return pd.concat(parts)


def scores(jobs: pd.DataFrame) -> dict[str, float]:
    """WAPE for a job and for a year's total, the bias, and the share within the intervals."""
    years, total = (
        jobs.groupby(["origin", "year"])[["cost", "model", "naive"]].sum(),
        jobs["cost"].sum(),
    )
    found = {
        f"{name}, {level}": (rows[name] - rows["cost"]).abs().sum() / total
        for name in ("model", "naive")
        for level, rows in (("job", jobs), ("year", years))
    }
    held = jobs["cost"].between(jobs["low"], jobs["high"]).mean()
    return found | {"bias": jobs["model"].sum() / total - 1, "held": held}


def main() -> None:
    rows = {
        name: pd.DataFrame(
            scores(forecasts(simulated_jobs(seed, **design), (4, 8, 12))) for seed in range(12)
        ).mean()
        for name, design in SIMULATED.items()
    }
    for name, origins in REAL.items():
        if (path := FOLDER / "costs" / f"{name}.csv").exists():
            rows[name] = pd.Series(scores(forecasts(pd.read_csv(path), origins)))
    print(pd.DataFrame(rows).T.round(3).to_string())


if __name__ == "__main__":
    main()
