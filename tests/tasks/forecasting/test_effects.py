"""Meters, grades and covariates, from the reports to the tables, the documents and `explain`."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.metered_fleet import ORIGIN, YEARS, metered_fleet
from tasks.forecasting import backtest
from tests.fleets import fleet, item_rows
from tests.projects import Office
from tests.tasks.forecasting.plans import assert_sound, elsewhere, lively_rows, planned

TRUTH = metered_fleet(250, np.ones(1), seed=1, last_year=ORIGIN + YEARS)


def metered_rows():
    history = TRUTH.history
    rows = pd.DataFrame(
        {
            "report_year": history.year,
            "unit_id": np.where(history.item % 2, "A", "B"),
            "item_id": [f"{item:03}" for item in history.item],
            "equipment_type": "pump",
            "commissioned_year": history.commissioned_year,
            "last_kr_year": pd.array(history.last_kr_year, "Int64"),
            "kr_count": history.kr_count.astype(int),
            "meter": TRUTH.meter.round(),
            "meter_at_last_kr": TRUTH.meter_at_last_kr.round(),
        }
    )
    return rows[rows["report_year"] >= 2020]


def quick(rows, year=None, **settings):
    return fleet(rows, year=year, settings={"plan": {"simulations": 200}} | settings)


def test_a_meter_moves_krs_between_items_and_leaves_the_totals():
    rows = metered_rows()
    metered = quick(rows)
    with_meter = planned(metered)
    without = planned(quick(rows.drop(columns=["meter", "meter_at_last_kr"])))
    assert_sound(metered, with_meter)
    assert with_meter.totals["count"].tolist() == approx(without.totals["count"].tolist())
    assert with_meter.effects["meaning"][0].startswith("pump. Its life is spent mainly in use")
    items = with_meter.items.query("strategy == 'risk'").set_index("item_id")
    latest = rows[rows["report_year"] == 2025].set_index("item_id")
    rate = latest["meter"] / (2025.5 - latest["commissioned_year"])
    assert items["hazard_ratio"].corr(rate, method="spearman") > 0.9
    assert set(items["raised_by"][items["hazard_ratio"] > 2]) == {"meter"}


def test_the_back_test_scores_the_list_that_the_plan_of_that_year_gave():
    rows = metered_rows()
    scores = backtest(quick(rows), elsewhere).list_scores.query(f"origin_year == {ORIGIN}")
    risk, by_age = scores.to_dict("records")
    items = planned(quick(rows, ORIGIN)).items.query("strategy == 'risk'")
    probability, needed = items["probability"].to_numpy(), TRUTH.needed
    assert (risk["items"], risk["needed"]) == (250, needed.sum())
    assert risk["auc"] == approx(
        np.mean(probability[needed, None] > probability[~needed]), abs=1e-3
    )
    assert risk["brier"] == approx(np.mean((probability - needed) ** 2), abs=1e-5)
    assert risk["named_needed"] == needed[np.argsort(-probability)[: risk["named"]]].sum()
    assert risk["auc"] > by_age["auc"] + 0.03


def test_items_that_wait_or_whose_unit_is_missing_are_not_listed():
    years = (2023, 2024, 2025)
    rows = [
        *item_rows("repaired", 2010, years, [2024]),
        *item_rows("repaired twice", 2010, years, [2024, 2025]),
        *item_rows("running", 2020, years),
        *item_rows("waiting", 2010, years, status="awaiting_kr"),
        *item_rows("unseen", 2020, years[:2], unit_id="late"),
    ]
    tested = backtest(quick(rows))
    own = tested.list_scores.query("ranking == 'risk'")
    assert own[["years", "items", "needed"]].to_numpy().tolist() == [[2, 3, 2], [1, 3, 1]]
    assert tested.calibration.groupby("ranking")["needed"].sum().tolist() == [3, 3]


@pytest.mark.parametrize(("given", "verdict"), [(0.8, "agrees"), (1.1, "disagrees")])
def test_g_is_shown_beside_its_estimate_and_stays_the_users(given, verdict):
    groups = {"usage_group": {"training": given}}
    forecast = planned(quick(lively_rows(items=400), coefficients=groups))
    training, others = forecast.coefficients.to_dict("records")
    assert (training["verdict"], others["verdict"]) == (verdict, "reference")
    assert (training["coefficient"], training["estimate"]) == (given, approx(0.8, abs=0.06))
    assert set(forecast.items["factor"]) == {1, given}


def test_the_documents_and_explain_tell_why_an_item_is_high(tmp_path):
    office, rows = Office.empty(tmp_path / "project"), metered_rows()
    use = rows["meter"] - rows["meter_at_last_kr"].fillna(0)
    grade = (9 - use / 4000 + np.random.default_rng(1).normal(size=len(rows))).round().clip(1, 9)
    rows = rows.assign(condition_grade=grade, Paint=np.where(rows["unit_id"] == "A", "red", "grey"))
    office.write("reports/all.csv", rows.to_csv(index=False))
    office.write("krplan.toml", '[plan]\nsimulations = 200\n[risk]\ncovariates = ["Paint"]\n')
    office.succeed("ingest")
    office.succeed("plan")
    page = (office.last_output / "report.html").read_text(encoding="utf-8")
    for words in (
        "spent mainly in use",
        "grade that is 1 lower",
        "“Paint” showed no",
        "By age alone",
    ):
        assert words in page

    items = pd.read_csv(office.last_output / "items.csv", dtype={"item_id": str})
    items = items[(items["strategy"] == "risk") & (items["probability"] < 0.99)]
    usual = []
    for item in items.nlargest(2, "hazard_ratio").itertuples():
        said = office.succeed("explain", "--item", item.item_id, "--strategy", "risk").out
        assert re.search(r"raised by: .*use for its age", said)
        ratios = re.findall(r"\n  (?:age of|use for|condition)[a-z_ ]+ [\d,.]+ +([\d.]+)", said)
        level = float(re.search(r"h = ([\d.]+) ×", said)[1])
        shown = float(re.findall(r"\n  2026 +([\d.]+)", said)[-1])
        hazard = level * math.prod(map(float, ratios))
        assert (len(ratios), shown) == (3, approx(1 - math.exp(-hazard), rel=2e-3))
        usual.append(level)
    assert usual[0] == approx(usual[1], rel=2e-3)
