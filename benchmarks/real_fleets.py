"""The back-test on real fleets, beside naive forecasts: three years ahead, and ten.

python -m benchmarks.accuracy real
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from krplan.risk import fit_risk, forecast_risk
from schemas.fleet import Fleet
from tasks.forecasting import backtest, record_of
from tasks.forecasting.encoding import type_facts
from tasks.forecasting.intervals import interval
from tasks.forecasting.scores import score
from tasks.planning import load_fleet

DATA = Path(os.environ.get("KRPLAN_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
SIX_FLEETS = (
    *("blast-furnaces", "locomotive-cylinders", "madison-odometers"),
    *("minnesota-pavement", "nebraska-bridges", "titan-gpus"),
)
FIVE_LONG_FLEETS = ("blast-furnaces", "dams", "nebraska-bridges", "reactors", "ski-lifts")
LONG_PERIOD = 10
LEAST_HISTORY = 5


def load(name: str, settings: str = "") -> Fleet:
    """The project in `fleets/NAME.zip`, through `krplan ingest`, with `settings` added."""
    with TemporaryDirectory() as folder:
        shutil.unpack_archive(DATA / "fleets" / f"{name}.zip", folder)
        with Path(folder, "krplan.toml").open("a", encoding="utf-8") as file:
            file.write(f"\n{settings}")
        return ingested(Path(folder))


def ingested(folder: Path) -> Fleet:
    """The project's good rows: a register has faults of its own."""
    ingest = [sys.executable, "-m", "flows", "ingest", str(folder), "--accept", "benchmark"]
    subprocess.run(ingest, check=True, capture_output=True)
    return load_fleet(folder)


def measures(fleet: Fleet) -> dict[str, float]:
    """The errors are over `last_year`'s."""
    tested = backtest(fleet)
    scores = tested.scores.set_index("strategy")
    risk, naive, alone = scores.loc["risk"], scores.loc["last_year"], _model(fleet, tested.backtest)
    return {
        "last_year's WAPE": naive["error"],
        "risk": risk["error"] / naive["error"],
        "risk by type": risk["error_by_type"] / naive["error_by_type"],
        "mean_3_years": scores["error"]["mean_3_years"] / naive["error"],
        "model alone": alone["error"] / naive["error"],
        "covered": risk["coverage"],
        "covered, model alone": alone["coverage"],
        "interval score": risk["interval_score"],
        "interval score, model alone": alone["interval_score"],
        "mean weight": float(np.mean([each.weight for each in tested.weighings])),
    }


def _model(fleet: Fleet, rows: pd.DataFrame) -> "pd.Series[float]":
    """The scores that `risk` would have without recent counts. All units report in these fleets."""
    record, types, bounds = record_of(fleet), type_facts(fleet), []
    for origin in rows["origin_year"].unique().tolist():
        lives = record.lives(origin)
        model = forecast_risk(fit_risk(lives, types.norm_years, types.family), lives.held)
        low, high = interval(model.draws.sum(axis=2), model.volume.sum(axis=1))
        years = {"origin_year": origin, "year": origin + 1 + np.arange(len(low))}
        bounds.append(pd.DataFrame({**years, "low": low, "high": high}))
    alone = rows.assign(forecast=rows["model"].fillna(rows["forecast"]))
    return score(alone, pd.concat(bounds))[0].set_index("strategy").loc["risk"]


def long_measures(fleet: Fleet) -> dict[str, float]:
    """The errors of the ten-year total, over `mean_3_years`'s, from origins with some history."""
    plan = fleet.settings.plan.model_copy(update={"years": LONG_PERIOD})
    tested = backtest(replace(fleet, settings=fleet.settings.model_copy(update={"plan": plan})))
    rows, first = tested.backtest, fleet.rows["report_year"].min()
    rows = rows[rows["origin_year"].between(first + LEAST_HISTORY - 1, fleet.year - LONG_PERIOD)]
    totals = rows.groupby(["strategy", "origin_year"])[["forecast", "model", "actual"]].sum()
    errors = (totals["forecast"] - totals["actual"]).abs().groupby("strategy").sum()
    alone = (totals["model"] - totals["actual"]).abs()["risk"].sum()
    ahead = tested.scores_by_years_ahead.set_index(["strategy", "years_ahead"])
    return {
        "risk": errors["risk"] / errors["mean_3_years"],
        "mean_all_years": errors["mean_all_years"] / errors["mean_3_years"],
        "model alone": alone / errors["mean_3_years"],
        "covered": tested.scores.set_index("strategy")["coverage"]["risk"],
        "covered in year 10": ahead["coverage"]["risk", LONG_PERIOD],
    }


def table(
    fleets: Sequence[str], measure: Callable[[Fleet], dict[str, float]]
) -> dict[str, dict[str, float]]:
    """By fleet, and their mean: geometric, but for the shares covered and the weight."""
    rows = pd.DataFrame({name: measure(load(name)) for name in fleets}).T
    shares = rows.filter(regex="covered|weight").mean()
    rows.loc["mean"] = shares.combine_first(rows.prod() ** (1 / len(rows)))
    return {str(name): row.to_dict() for name, row in rows.iterrows()}
