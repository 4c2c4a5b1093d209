import pandas as pd
import pytest

from schemas.forecast import CONTENDERS, Backtest, BacktestRows, Scores
from tasks.forecasting import strategy_findings
from tasks.forecasting.scores import scores_table
from tests.fleets import fleet


def findings(errors, **settings):
    scores = Scores.build({"strategy": CONTENDERS, "origins": 3, "error": errors})
    case = fleet([{"item_id": "1", "commissioned_year": 2020}], settings=settings)
    return strategy_findings(case, Backtest(BacktestRows.build(), scores))


def test_error_is_of_yearly_totals_and_coverage_passes_over_empty_rows():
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
    rows = BacktestRows.build(pd.concat(cells.assign(strategy=name) for name in CONTENDERS))
    bounds = pd.DataFrame({"origin_year": 2020, "year": [2021, 2022], "low": [5, 3], "high": 9})
    scores = scores_table(rows, bounds).set_index("strategy")
    assert scores.loc["risk"].tolist() == [1, 0.4, 0.4, 0.5, 0.75]
    assert scores["coverage"].drop("risk").isna().all()


def test_a_lost_strategy_is_told_who_won():
    (finding,) = findings([0.3, 0.9, 0.5, 0.2])
    assert (finding.rule, finding.severity, finding.value) == ("strategy_lost", "warning", "risk")
    assert "by 50%, against 20% for 'last_year', 30% for 'norm'" in finding.message
    assert 'strategy = "norm"' in finding.message


def test_last_year_is_not_offered_as_a_setting():
    (finding,) = findings([0.9, 0.9, 0.5, 0.2])
    assert "strategy =" not in finding.message


@pytest.mark.parametrize("errors", [[0.5, 0.5, 0.2, 0.3], [0.499, 0.9, 0.501, 0.9], [None] * 4])
def test_no_finding_for_a_win_a_tie_or_no_score(errors):
    assert findings(errors) == []


def test_the_settings_choose_the_strategy_and_the_severity():
    errors, plan = [0.5, 0.5, 0.2, 0.3], {"strategy": "norm"}
    assert findings(errors, plan=plan, gate={"rules": {"strategy_lost": "error"}})[0].is_error
    assert findings(errors, plan=plan, gate={"rules": {"strategy_lost": "off"}}) == []
