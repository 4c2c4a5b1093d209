import pandas as pd
import pytest

from schemas.forecast import NAIVE
from schemas.vocabulary import STRATEGIES
from tasks.forecasting import backtest
from tests.fleets import fleet, item_rows, madison_fleet, simulated_rows
from tests.tasks.forecasting.plans import (
    ODD_REPORTS,
    assert_same,
    elsewhere,
    lively_fleet,
    lively_rows,
    of,
    planned,
)

FORECASTS = ["strategy", "origin_year", "year", "equipment_type", "forecast", "low", "high"]
FORECASTS += ["model", "recent", "model_weight"]


def years_scored(result):
    return sorted(set(zip(result.backtest["origin_year"], result.backtest["year"], strict=True)))


@pytest.fixture(scope="module")
def lively():
    return backtest(lively_fleet(lively_rows()))


def test_the_years_after_the_period_score_as_a_long_period_would():
    rows = lively_rows(first_year=2019)
    short, long = (backtest(lively_fleet(rows, years=years)) for years in (3, 10))
    keys = ["strategy", "years_ahead"]
    later = short.scores_by_years_ahead.query("years_ahead > 3").set_index(keys)
    assert set(later.index.get_level_values(0)) == {"risk", *NAIVE}
    whole = long.scores_by_years_ahead.set_index(keys).loc[later.index]
    assert later["actual"].tolist() == whole["actual"].tolist()
    assert later["bias"].tolist() == pytest.approx(whole["bias"].tolist(), abs=0.05)


def test_a_small_history_by_hand():
    years = [2022, 2023, 2024]
    rows = [
        *item_rows("on its norm", 2015, years, [2023]),
        *item_rows("a year early", 2016, years, [2023]),
        *item_rows("just repaired", 2010, years, [2022]),
        *item_rows("arrives later", 2016, years[1:], [2024]),
        *item_rows("waits", 2005, years[:2]),
        *item_rows("waits", 2005, years[2:], status="awaiting_kr"),
    ]
    result = backtest(fleet(rows))
    columns = ["origin_year", "year", "forecast", "actual"]
    assert of(result.backtest, "norm")[columns].to_numpy().tolist() == [
        [2022, 2023, 1, 2],
        [2022, 2024, 1, 1],
        [2023, 2024, 1, 2],
    ]
    assert of(result.backtest, "last_year")["forecast"].tolist() == [1, 1, 2]
    # The reports begin in 2022, so there are not yet three years to average.
    for mean in ("mean_3_years", "mean_all_years"):
        assert of(result.backtest, mean)["forecast"].tolist() == [1, 1, 1.5]
    scores = result.scores.set_index("strategy")[["origins", "error", "bias"]]
    assert scores.loc[["norm", "last_year"]].to_numpy().tolist() == [[2, 0.4, -0.4], [2, 0.2, -0.2]]


def test_later_reports_change_no_earlier_forecast(lively):
    rows = lively_rows()
    later = rows["report_year"] > 2022
    # Other lives, units, platoons and coefficients, corrected years, and a type never seen before.
    other = lively_rows(seed=9, items=80).query("report_year > 2022")
    other = other.assign(
        unit_id=other["unit_id"].to_numpy()[::-1], platoon="9", usage_group="training"
    )
    other["equipment_type"] = other["equipment_type"].replace("t2", "t3 without items")
    changed = backtest(lively_fleet(pd.concat([rows[~later], other]))).backtest

    early = lively.backtest["origin_year"] <= 2022
    assert changed.loc[early, FORECASTS].equals(lively.backtest.loc[early, FORECASTS])
    assert not changed.loc[early, "actual"].equals(lively.backtest.loc[early, "actual"])
    assert not changed.loc[~early, FORECASTS].equals(lively.backtest.loc[~early, FORECASTS])


def test_an_origin_gives_the_plan_of_its_year(lively):
    volumes = planned(lively_fleet(lively_rows(), year=2022)).volumes
    rows = lively.backtest.query(f"origin_year == 2022 and strategy in {STRATEGIES}")
    assert rows["forecast"].to_numpy() == pytest.approx(volumes["count"].to_numpy(), abs=2e-6)
    same = ["low", "high", "model", "recent", "model_weight"]
    assert of(rows, "risk")[same].equals(of(volumes, "risk")[same])


def test_the_mapper_does_not_matter(lively):
    assert_same(backtest(lively_fleet(lively_rows()), elsewhere), lively)


@pytest.mark.parametrize(
    "reported, years, scored",
    [
        ([2025], 3, []),
        ([2021, 2025], 3, []),
        ([2021, 2023, 2024], 3, [(2021, 2023), (2021, 2024), (2023, 2024)]),
        ([2021, 2023, 2024], 1, [(2023, 2024)]),
        ([2021, 2025], 15, [(2021, 2025)]),
    ],
)
def test_only_years_with_reports_are_scored(reported, years, scored):
    rows = lively_rows()
    result = backtest(lively_fleet(rows[rows["report_year"].isin(reported)], years=years))
    assert years_scored(result) == scored
    assert len(result.scores) == (6 if scored else 0)


@pytest.mark.parametrize("obsolete_from, scored", [(2025, [(2023, 2024)]), (2000, [])])
def test_an_obsolete_type_is_not_scored(obsolete_from, scored):
    types = [{"equipment_type": "pump", "obsolete_from_year": obsolete_from}]
    result = backtest(fleet(item_rows("1", 2015, [2023, 2024, 2025]), types))
    assert years_scored(result) == scored


@pytest.mark.parametrize("name", ["no KR at all", "never in service"])
def test_without_an_ended_life_there_is_no_error_to_give(name):
    scores = backtest(lively_fleet(ODD_REPORTS[name](lively_rows(first_year=2024)))).scores
    assert len(scores) == 6
    assert scores[["error", "bias"]].isna().all(axis=None)


def test_risk_wins_on_a_simulated_fleet():
    rows = simulated_rows(1, types=20, items=300)
    result = backtest(fleet(rows, settings={"plan": {"simulations": 200}}))
    scores = result.scores.set_index("strategy")
    assert scores["error"]["risk"] <= scores["error"]["condition"] / 2
    assert scores["coverage_by_type"]["risk"] >= 0.87


def test_risk_beats_norm_and_condition_on_the_real_buses():
    rows = backtest(madison_fleet()).backtest.query("1978 <= origin_year <= 1981")
    totals = rows.groupby(["strategy", "origin_year", "year"])[["forecast", "actual"]].sum()
    missed = (totals["forecast"] - totals["actual"]).abs()
    error = missed.groupby("strategy").sum() / totals["actual"].groupby("strategy").sum()
    assert error["last_year"] == pytest.approx(0.37, abs=0.005)
    assert error["risk"] <= 0.40
    assert error["risk"] < min(error["norm"], error["condition"])
