"""The promises of docs/accuracy.md on the real fleets that are small enough for CI."""

import pytest

from benchmarks.real_fleets import load
from tasks.forecasting import backtest
from tests.outside_data import outside_data


@pytest.mark.parametrize("name", ["madison-odometers", "locomotive-cylinders"])
def test_risk_stays_near_last_year_and_its_intervals_hold(name):
    outside_data(f"fleets/{name}.zip")
    scores = backtest(load(name)).scores.set_index("strategy")
    assert scores["error"]["risk"] <= 1.15 * scores["error"]["last_year"]
    assert scores["coverage"]["risk"] >= 0.75
