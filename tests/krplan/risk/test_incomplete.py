"""Histories with long gaps or silent reports, against the laws that made them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.accuracy import silenced, true_volume
from krplan.lives import rebuild_lives
from krplan.risk import Note, fit_risk, forecast_risk
from krplan.simulation import FleetDesign, simulate_fleet
from tests.krplan.histories import SERVING, WAITING, garbled, history, item, regular, through

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DESIGN = FleetDesign(np.array([10.0]), np.array([4.0]), 8000, first_year=2010, oldest=5)
NORM = np.array([8.0])
BARE = (SERVING, None, None)


@cache
def whole():
    reports = simulate_fleet(DESIGN)
    return reports, true_volume(DESIGN, rebuild_lives(reports).held)


def planned(reports, simulations=0):
    lives = rebuild_lives(reports)
    fit = fit_risk(lives, NORM)
    return fit, forecast_risk(fit, lives.held, simulations=simulations)


@pytest.mark.parametrize("counted", [True, False])
@pytest.mark.parametrize("years", [[2010, 2025], [2015, 2025], [2013, 2017, 2021, 2025]])
def test_gaps_leave_the_forecast_near_the_truth(years, counted):
    reports, truth = whole()
    reports = reports.take(np.isin(reports.year, years))
    if not counted:
        reports = replace(reports, kr_count=np.full(len(reports), np.nan))
    # Over fifteen years next to every later life ends, which tells little of their scale.
    margin = 0.2 if years[0] == 2010 else 0.08
    assert planned(reports)[1].volume == pytest.approx(truth, rel=margin)


SILENCES = {
    "half the units": lambda reports: reports.item % 2 == 0,
    "early years": lambda reports: reports.year < 2024,
    "middle years": lambda reports: (reports.year > 2015) & (reports.year < 2023),
    "late years": lambda reports: reports.year > 2021,
}


@pytest.mark.parametrize("silent", SILENCES.values(), ids=SILENCES)
def test_silent_reports_leave_the_forecast_near_the_truth_and_are_noted(silent):
    reports, truth = whole()
    fit, forecast = planned(silenced(reports, silent(reports)), simulations=200)
    assert forecast.volume == pytest.approx(truth, rel=0.08)
    assert forecast.draws.mean(axis=0) == pytest.approx(forecast.volume, rel=0.03)
    assert Note.SILENT_REPORTS in fit.notes[0]


def test_old_items_of_unknown_past_need_a_kr_once_in_a_norm():
    reports = history(*[item(1975, {through(2021, 2025): BARE})] * 80)
    fit, forecast = planned(silenced(reports, True), simulations=1000)
    assert fit.notes[0] == (Note.NORM_ONLY, Note.SILENT_REPORTS)
    # The renewal theorem: one KR in a mean life, which is the norm.
    assert forecast.volume == pytest.approx(80 / 8, rel=0.01)
    # Steady renewal leaves 0.125 for each of the next years, and 0.5 takes just over four.
    assert set(forecast.due_year) == {2030}
    # The doubt about the life moves the count in proportion, not by the power of the shape.
    # The priors put an sd of 0.79 on the log of a later life, and exp(1.645 · 0.79) is 3.7.
    assert np.quantile(forecast.draws[:, 0], 0.95) == pytest.approx(37, rel=0.2)


def test_a_silent_report_watches_no_life_and_moves_no_start():
    reports = history(
        item(2000, {through(2020, 2023): BARE}),
        regular(2000, through(2020, 2023), [2015]),
        item(2010, {2020: (SERVING, None, 0), 2021: (WAITING, None, 0), through(2022, 2023): BARE}),
    )
    lives = rebuild_lives(silenced(reports, (reports.item == 0) | (reports.year > 2021)))
    assert lives.held.start_year.tolist() == [2000, 2015, 2022]
    assert lives.held.silent_years.tolist() == [24, 2, 1]
    assert not lives.held.waiting.any()
    assert lives.time[lives.watched].tolist() == [6.5, 10.5, 0.5]
    assert lives.service.last_year.tolist() == [2023] * 3


def test_very_old_items_with_blanks_beside_filled_rows_are_noted():
    reports = history(item(1990, {2025: BARE}), regular(2010, [2025], [2018]))
    assert Note.PAST_UNKNOWN in planned(reports)[0].notes[0]


@pytest.mark.parametrize("seed", range(6))
def test_any_silence_gives_possible_chances(seed):
    random, reports = np.random.default_rng(seed), garbled(seed, items=60)
    lives = rebuild_lives(silenced(reports, random.random(len(reports)) < (seed + 1) / 6))
    fit = fit_risk(lives, np.exp(random.uniform(-3, 5, 3)))
    forecast = forecast_risk(fit, lives.held, simulations=20)
    assert (forecast.next_kr >= 0).all() and (forecast.next_kr.sum(axis=1) <= 1 + 1e-9).all()
    assert np.isfinite(forecast.volume).all() and (forecast.draws >= 0).all()
