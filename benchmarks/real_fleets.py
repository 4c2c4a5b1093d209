"""The back-test on six real fleets, beside "same as last year" and beside the model alone.

python -m benchmarks.accuracy real
"""

import os
import shutil
import subprocess
import sys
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


def table() -> dict[str, dict[str, float]]:
    """By fleet, and their mean: geometric, but for the shares covered and the weight."""
    rows = pd.DataFrame({name: measures(load(name)) for name in SIX_FLEETS}).T
    shares = rows.filter(regex="covered|weight").mean()
    rows.loc["mean"] = shares.combine_first(rows.prod() ** (1 / len(rows)))
    return {str(name): row.to_dict() for name, row in rows.iterrows()}
