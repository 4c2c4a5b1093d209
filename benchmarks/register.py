"""V(t) from one register and a log, beside that from the same fleet's yearly reports.

python -m benchmarks.register [SEEDS]
"""

import sys
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from krplan.arrays import Floats
from krplan.simulation import FleetDesign, simulate_fleet
from schemas.fleet import Fleet, FleetRows
from schemas.inputs import REFERENCE_MODELS, Reference
from schemas.settings import Settings
from schemas.vocabulary import STATUSES
from tasks import forecasting
from tasks.history import completed

FIRST, LAST = 2013, 2025
SCALES, SHAPES, NORMS = (8.0, 11.0, 14.0, 17.0), (2.5, 3.0, 4.0, 3.5), (8, 9, 14, 13)
KR_COLUMNS = ("last_kr_year", "kr_count")


class Form(NamedTuple):
    """The columns that the register lacks, and the year and columns that the log lacks before."""

    blank: tuple[str, ...] = ()
    logged_from: int = FIRST
    events: tuple[str, ...] = ("kr", "written_off")
    ages: bool = True


FORMS = {
    "every KR logged": Form(KR_COLUMNS, 0),
    "logged from 2013; both KR columns": Form(),
    "logged from 2013; `last_kr_year` only": Form(("kr_count",)),
    "logged from 2013; neither": Form(KR_COLUMNS),
    "every KR logged; no ages of the departed": Form(logged_from=0, ages=False),
    "every KR logged; survivors only": Form(logged_from=0, events=("kr",)),
}


def whole_history(seed: int, items: int, **design: Any) -> pd.DataFrame:
    """A report for every year since the first item came."""
    made = FleetDesign(np.array(SCALES), np.array(SHAPES), items, FIRST - 20, LAST, 0, **design)
    history = simulate_fleet(made, seed)
    columns = {name: getattr(history, name) for name in ("commissioned_year", *KR_COLUMNS)}
    return pd.DataFrame(columns).assign(
        report_year=history.year,
        unit_id="A",
        item_id=[f"{number:06}" for number in history.item],
        equipment_type=history.type.astype(str),
        status=np.array(STATUSES)[history.status],
    )


def log_of(rows: pd.DataFrame) -> pd.DataFrame:
    about = ["equipment_type", "item_id", "commissioned_year"]
    krs = rows.dropna().drop_duplicates([*about, "last_kr_year"])
    gone = rows[rows["status"] == "written_off"]
    return pd.concat(
        [
            krs[about].assign(year=krs["last_kr_year"], event="kr"),
            gone[about].assign(year=gone["report_year"], event="written_off"),
        ]
    )


def fleet_of(rows: pd.DataFrame, log: pd.DataFrame | None = None) -> Fleet:
    types = pd.DataFrame({"equipment_type": list("0123"), "norm_years": NORMS})
    types = types.assign(kr_cost=100, kr_duration_years=1.0, priority=1.0)
    reference = Reference(REFERENCE_MODELS["equipment_types"].build(types))
    if log is not None:
        reference = replace(reference, kr_log=REFERENCE_MODELS["kr_log"].build(log))
    settings = {"plan": {"simulations": 200}, "history": {"log_from_year": FIRST}}
    known = FleetRows.build(rows[rows["report_year"] >= FIRST])
    return completed(Fleet(LAST, known, reference, Settings.model_validate(settings)))


def as_register(rows: pd.DataFrame, form: Form) -> Fleet:
    held = rows[(rows["report_year"] == LAST) & (rows["status"] != "written_off")]
    log = log_of(rows)
    log = log[(log["year"] >= form.logged_from) & log["event"].isin(form.events)]
    if not form.ages:
        log = log.drop(columns="commissioned_year")
    return fleet_of(held.drop(columns=list(form.blank)), log)


def forecast_of(fleet: Fleet) -> tuple[Floats, set[int]]:
    """`risk`'s V(t), and the back-test's origins."""
    tested, fits = forecasting.backtest(fleet), forecasting.fit(fleet)
    totals = forecasting.cost(fleet, fits, forecasting.forecast(fleet, fits, tested=tested)).totals
    volume = totals.loc[totals["strategy"] == "risk", "count"].to_numpy()
    return volume, set(tested.backtest["origin_year"])


def main(seeds: int) -> None:
    misses: dict[str, list[Floats]] = {name: [] for name in FORMS}
    for seed in range(seeds):
        rows = whole_history(seed, 500, write_off_scale=35.0, later_ratio=0.85)
        yearly, origins = forecast_of(fleet_of(rows))
        for name, form in FORMS.items():
            volume, own_origins = forecast_of(as_register(rows, form))
            assert own_origins == origins
            misses[name].append(volume / yearly - 1)
    print(f"{seeds} fleets of 4 × 500 items. Every form has the origins of the yearly reports.\n")
    print("| register and log | mean difference in V(t) | largest |\n| --- | ---: | ---: |")
    for name, found in misses.items():
        print(f"| {name} | {np.mean(found):+.1%} | {np.abs(found).max():.1%} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
