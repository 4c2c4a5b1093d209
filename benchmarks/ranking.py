"""How well the list of items does in the back-test, beside age alone.

On a simulated fleet with meters, and on the real fleets that have further columns.
"""

import json
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.metered_fleet import ORIGIN, YEARS, MeteredFleet, metered_fleet
from benchmarks.real_fleets import DATA, ingested, load
from krplan.ranking import auc
from schemas.fleet import Fleet
from tasks.forecasting import backtest
from tasks.forecasting.list_scores import overall_scores

REAL_FLEETS = {
    "maryland-bridges": [],
    "minnesota-pavement": ["traffic"],
    "titan-gpus": ["cage"],
    "madison-odometers": [],
}
NOISE = [f"noise {letter}" for letter in "abcdefghij"]
TYPES, SEEDS = 4, range(4)
# The first origins have too short a history to learn from.
SKIPPED_ORIGINS = 3


def real_row(name: str, covariates: list[str]) -> list[str]:
    """Over the origins from the fourth on whose whole period is reported, by their KRs."""
    fleet = load(name, f"[risk]\ncovariates = {json.dumps(covariates)}")
    scores = backtest(fleet).list_scores
    scores = scores[scores["years"] == fleet.settings.plan.years]
    origins = scores["origin_year"].unique()
    scores = scores[scores["origin_year"] >= origins[: SKIPPED_ORIGINS + 1][-1]]
    risk, by_age = overall_scores(scores).to_dict("records")
    forms = {"auc": ".3f", "hit_share": ".0%", "brier": ".4f"}
    return [name, *(f"{by_age[key]:{form}} → {risk[key]:{form}}" for key, form in forms.items())]


def simulated_row(items: int, use_weight: float) -> list[str]:
    results = []
    for seed in SEEDS:
        truth = metered_fleet(items, np.full(TYPES, use_weight), seed, ORIGIN + YEARS)
        noisy = _project(truth, seed)
        no_covariates = noisy.settings.risk.model_copy(update={"covariates": ()})
        plain = replace(noisy, settings=noisy.settings.model_copy(update={"risk": no_covariates}))
        (risk, by_age, error), (with_noise, _, noisy_error) = map(_scores, (plain, noisy))
        best = auc(truth.true_probability, truth.needed)
        aucs = [by_age["auc"], risk["auc"], best, with_noise["auc"]]
        results.append([*aucs, with_noise["brier"] / risk["brier"], noisy_error / error])
    label = f"{TYPES} × {items:,} items, w = {use_weight:g}"
    return [label, *(f"{value:.3f}" for value in np.mean(results, axis=0))]


def _scores(fleet: Fleet) -> tuple[dict[str, float], dict[str, float], float]:
    tested = backtest(fleet)
    risk, by_age = tested.list_scores.query(f"origin_year == {ORIGIN}").to_dict("records")
    return risk, by_age, tested.scores.set_index("strategy")["error"]["risk"]


def _project(truth: MeteredFleet, seed: int) -> Fleet:
    """With ten columns of noise: numbers and categories, fixed for an item or new each year."""
    history, random = truth.history, np.random.default_rng([seed, 1])
    rows = pd.DataFrame(
        {
            "report_year": history.year,
            "unit_id": "all",
            "item_id": history.item,
            "equipment_type": [f"Type {kind}" for kind in history.type],
            "commissioned_year": history.commissioned_year,
            "last_kr_year": pd.array(history.last_kr_year, "Int64"),
            "kr_count": history.kr_count.astype(int),
            "meter": truth.meter.round(),
            "meter_at_last_kr": truth.meter_at_last_kr.round(),
        }
    )
    for place, name in enumerate(NOISE):
        levels = [f"level {level}" for level in range(place + 2)]
        cells = random.choice(levels, len(rows)) if place < 4 else random.normal(size=len(rows))
        rows[name] = cells[history.item] if place % 2 else cells
    types = {"equipment_type": rows["equipment_type"].unique(), "norm_years": truth.norm_years}
    with TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("reports", "reference"):
            (folder / part).mkdir()
        rows.to_csv(folder / "reports" / "all.csv", index=False, float_format="%.2f")
        reference = pd.DataFrame(types).round().assign(kr_cost=1000)
        reference.to_csv(folder / "reference" / "equipment_types.csv", index=False)
        settings = f"[plan]\nsimulations = 200\n[risk]\ncovariates = {json.dumps(NOISE)}\n"
        (folder / "krplan.toml").write_text(settings, encoding="utf-8")
        return ingested(folder)


def _show(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    header = [
        "simulated",
        "AUC by age",
        "AUC",
        "true model's",
        "with noise",
        "its Brier ×",
        "WAPE ×",
    ]
    _show(*header)
    _show(*["---"] * len(header))
    for items, use_weight in ((500, 1), (60, 1), (500, 0.5), (500, 0)):
        _show(*simulated_row(items, use_weight))
    if not (DATA / "fleets").exists():
        print("\nThe real fleets are outside data: set KRPLAN_TEST_DATA to their folder.")
        return
    print()
    _show("by age → with its columns", "AUC", "named items that needed KR", "Brier score")
    _show(*["---"] * 4)
    for name, covariates in REAL_FLEETS.items():
        _show(*real_row(name, covariates))


if __name__ == "__main__":
    main()
