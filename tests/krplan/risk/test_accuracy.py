"""The promises of docs/accuracy.md, mostly on fewer seeds than its benchmark."""

from functools import cache

import pytest

from benchmarks.accuracy import SCENARIOS, score, score_buses, trial
from tests.outside_data import outside_data


@cache
def weibull(items):
    # The coverage of totals has a standard error of about 0.18 / √seeds.
    return score(trial(seed, items) for seed in range({40: 200, 300: 100}[items]))


def test_close_to_the_true_laws():
    scores = weibull(300)
    assert scores["median scale error"] < 0.03
    assert scores["error"] <= 1.25 * scores["true laws' error"]
    assert scores["error"] <= 0.5 * scores["condition's error"]


@pytest.mark.parametrize("items", [40, 300])
def test_intervals_cover_what_they_state(items):
    scores = weibull(items)
    assert scores["covered by type"] >= 0.87
    assert 0.87 <= scores["covered yearly totals"] <= 0.97
    assert 0.85 <= scores["covered scales"] <= 0.95
    assert 0.85 <= scores["covered shapes"] <= 0.95


@pytest.mark.parametrize("name", SCENARIOS)
def test_other_fleets_are_forecast_better_than_by_condition(name):
    scores = score(trial(seed, 100, SCENARIOS[name]) for seed in range(3))
    assert scores["error"] < scores["condition's error"]
    assert scores["covered by type"] >= 0.85


def test_the_real_bus_fleet():
    scores = score_buses(outside_data("madison-buses"))
    assert scores["last_year"] == pytest.approx(0.37, abs=0.005)
    assert scores["risk"] < min(scores["last_year"], scores["norm"], scores["condition"])
