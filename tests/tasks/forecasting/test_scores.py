import numpy as np
import pandas as pd
import pytest
from scipy import stats

from schemas.forecast import CONTENDERS, Backtest, BacktestRows, Scores
from tasks.forecasting import strategy_findings
from tasks.forecasting.scores import score
from tests.fleets import fleet


def findings(errors, bias=0.0, within_noise=None, **settings):
    columns = {"error": errors, "bias": bias, "within_noise": within_noise}
    scores = Scores.build({"strategy": CONTENDERS[:5], "origins": 3, **columns})
    case = fleet([{"item_id": "1", "commissioned_year": 2020}], settings=settings)
    return strategy_findings(case, Backtest(BacktestRows.build(), scores))


@pytest.fixture(scope="module")
def by_hand():
    cells = pd.DataFrame(
        [
            (2021, "a", 6, 4, 8, 3),
            (2021, "b", 2, 0, 5, 5),
            (2021, "c", 0, 0, 0, 0),
            (2022, "a", 5, 2, 7, 2),
            (2022, "b", 1, 0, 3, 0),
        ],
        columns=["year", "equipment_type", "forecast", "low", "high", "actual"],
    ).assign(origin_year=2020)
    others = cells.drop(columns=["low", "high"])
    rows = [(cells if name == "risk" else others).assign(strategy=name) for name in CONTENDERS]
    bounds = pd.DataFrame({"origin_year": 2020, "year": [2021, 2022], "low": [5, 3], "high": 9})
    return [
        each.set_index("strategy") for each in score(BacktestRows.build(pd.concat(rows)), bounds)
    ]


def test_error_is_of_yearly_totals_and_coverage_passes_over_empty_rows(by_hand):
    columns = ["origins", "error", "bias", "coverage", "coverage_by_type", "error_by_type"]
    assert by_hand[0].loc["risk", columns].tolist() == [1, 0.4, 0.4, 0.5, 0.75, 1.0]
    assert by_hand[0][["coverage", "interval_score"]].drop("risk").isna().all(axis=None)


def test_the_interval_score_adds_twenty_times_the_shortfall_to_the_width(by_hand):
    assert by_hand[0]["interval_score"]["risk"] == (4 + 6 + 20 * 1) / 10


def test_chance_alone_is_poisson_about_the_forecast_at_the_actual_level(by_hand):
    means = np.array([8, 6]) * 10 / 14
    missed = sum(stats.poisson(mean).expect(lambda n, m=mean: abs(n - m)) for mean in means)
    assert by_hand[0]["chance_error"].tolist() == pytest.approx([missed / 10] * 6, abs=1e-6)


def test_errors_by_years_ahead_and_by_type(by_hand):
    _, ahead, by_type = (each.loc["risk"] for each in by_hand)
    assert ahead[["years_ahead", "error", "coverage"]].to_numpy().tolist() == [[1, 0, 1], [2, 2, 0]]
    assert by_type["equipment_type"].tolist() == ["a", "b", "c"]
    np.testing.assert_equal(by_type["error"].to_numpy(), [1.2, 0.8, np.nan])
    np.testing.assert_equal(by_type["bias"].to_numpy(), [1.2, -0.4, np.nan])


def test_noise_is_that_of_a_paired_t_test():
    random = np.random.default_rng(1)
    years = pd.DataFrame({"origin_year": range(2000, 2012), "year": range(2001, 2013)})
    sizes = dict(zip(CONTENDERS, [60, 60, 5, 5.5, 6, 7], strict=True))
    missed = {name: random.uniform(0.5, 1.5, 12) * size for name, size in sizes.items()}
    rows = pd.concat(
        years.assign(strategy=name, equipment_type="a", forecast=100 + miss, actual=100)
        for name, miss in missed.items()
    )
    scores = score(BacktestRows.build(rows), years.assign(low=0, high=1))[0].set_index("strategy")
    low, high = stats.ttest_rel(missed["last_year"], missed["risk"]).confidence_interval(0.9)
    assert scores["noise"]["last_year"] == pytest.approx((high - low) / 2 / 100, abs=1e-6)
    assert scores["within_noise"].tolist()[:4] == [False, False, pd.NA, low < 0]


def test_one_origin_tells_no_contenders_apart(by_hand):
    assert by_hand[0]["within_noise"].dropna().tolist() == [True] * 5


def test_a_lost_strategy_is_told_who_won():
    (finding,) = findings([0.3, 0.9, 0.5, 0.2, 0.6])
    assert (finding.rule, finding.severity, finding.value) == ("strategy_lost", "warning", "risk")
    assert "by 50%, against 20% for 'last_year', 30% for 'norm'. Consider" in finding.message
    assert 'strategy = "norm"' in finding.message


def test_a_naive_contender_is_not_offered_as_a_setting():
    (finding,) = findings([0.9, 0.9, 0.5, 0.2, 0.1])
    assert "strategy =" not in finding.message


def test_a_strategy_that_forecasts_next_to_nothing_is_no_winner():
    bias = [1, -0.98, 1.5, 0, 0]
    (finding,) = findings([3.0, 0.99, 2.0, 0.4, 0.5], bias)
    assert "condition" not in finding.message
    assert findings([3.0, 0.99, 1.1, 1.2, 1.2], bias) == []


def test_a_loss_within_noise_is_told_only_if_large_and_then_says_so():
    assert findings([0.9, 0.9, 0.5, 0.45, 0.6], within_noise=True) == []
    assert findings([0.9, 0.9, 0.5, 0.45, 0.6], within_noise=False)
    assert "within noise" in findings([0.9, 0.9, 0.5, 0.2, 0.6], within_noise=True)[0].message


@pytest.mark.parametrize(
    "errors", [[0.5, 0.5, 0.2, 0.3, 0.3], [0.499, 0.9, 0.501, 0.9, 0.9], [None] * 5]
)
def test_no_finding_for_a_win_a_tie_or_no_score(errors):
    assert findings(errors) == []


def test_the_settings_choose_the_strategy_and_the_severity():
    errors, plan = [0.5, 0.5, 0.2, 0.3, 0.3], {"strategy": "norm"}
    assert findings(errors, plan=plan, gate={"rules": {"strategy_lost": "error"}})[0].is_error
    assert findings(errors, plan=plan, gate={"rules": {"strategy_lost": "off"}}) == []
