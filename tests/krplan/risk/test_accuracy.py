"""The promises of docs/accuracy.md, on fewer seeds than its benchmark."""

from functools import cache

import pytest

from benchmarks.accuracy import SCENARIOS, WEIBULL, score, trial


@cache
def scores_of(name, seeds, items=300):
    return score(trial(seed, items, SCENARIOS.get(name, WEIBULL)) for seed in range(seeds))


def test_close_to_the_true_distributions():
    scores = scores_of("Weibull", 12)
    assert scores["median scale error"] < 0.03
    assert scores["error"] <= 1.10 * scores["true distributions' error"]
    assert scores["error"] <= 0.55 * scores["condition's error"]


def test_intervals_cover_what_they_state():
    scores = scores_of("Weibull", 12)
    assert 0.87 <= scores["covered by type"] <= 0.97
    assert scores["covered yearly totals"] >= 0.85
    assert 0.85 <= scores["covered scales"] <= 0.98
    assert 0.85 <= scores["covered shapes"] <= 0.98


def test_the_model_leads_in_a_young_fleet():
    scores = scores_of("young fleet", 8)
    assert scores["error of totals"] < 0.4 * scores["last_year's error of totals"]


@pytest.mark.parametrize("name", ["full shop, hidden queue", "unequal items bought in batches"])
def test_where_the_model_fails_recent_counts_take_over(name):
    scores = scores_of(name, 4)
    assert scores["error"] < scores["model's error"]
    assert scores["covered yearly totals"] >= 0.8


@pytest.mark.parametrize("name", SCENARIOS)
def test_other_fleets_are_forecast_better_than_by_condition(name):
    scores = scores_of(name, 1, items=100)
    assert scores["error"] < scores["condition's error"]
    assert scores["covered by type"] >= 0.8
