"""The forecast far ahead: the long-run mean, waves, and items that retire."""

from dataclasses import replace

import numpy as np
import pytest

from krplan.lives import rebuild_lives
from krplan.risk import fit_risk, forecast_fleet, forecast_risk
from krplan.risk.combination import combine, weigh_model
from krplan.risk.long_range import carry_on, model_by_type
from krplan.risk.long_run import Attrition
from krplan.risk.recent import among_types
from krplan.risk.tally import ReportedYears, tally_lives
from krplan.risk.weighing import weigh
from krplan.simulation import FleetDesign, simulate_fleet
from tests.krplan.histories import history, regular, through
from tests.krplan.risk.test_combination import tally_of


def far_weighing(krs, model, items_now=1000.0, model_record=5.0):
    """Of one type that had 1,000 items in each year of `krs`."""
    size = len(krs)
    years = np.arange(2026 - size, 2026)
    past = ReportedYears(years, np.c_[krs] * 1.0, np.full((size, 1), 1000.0), np.ones(size))
    tally = replace(tally_of(krs[-15:]), history=past, serving=np.array([items_now]))
    return replace(weigh(tally, np.c_[model] * 1.0, np.zeros(3)), model_record=model_record)


def test_the_level_moves_from_recent_counts_to_the_mean_of_all_years():
    # Symmetric in time, so without a trend. Its mean is 64.
    krs = [100] * 4 + [40] * 12 + [100] * 4
    volume = far_weighing(krs, [100] * 10).volume[:, 0]
    assert volume[:3] == pytest.approx([100] * 3, rel=0.03)
    assert (np.diff(volume[2:]) < 0).all()
    assert volume[-1] == pytest.approx(64, rel=0.01)


def test_a_steady_trend_is_not_taken_back():
    volume = far_weighing(list(range(20, 220, 10)), [210] * 10).volume[:, 0]
    assert volume[-1] > 0.9 * volume[0]


@pytest.mark.parametrize(("items_now", "expected"), [(500, 20), (2000, 40)])
def test_the_long_run_count_falls_with_the_fleet_but_new_items_do_not_raise_it(items_now, expected):
    assert far_weighing([40] * 8, [40] * 10, items_now).long_run.volume == pytest.approx([expected])


def test_three_years_are_no_long_run():
    assert not far_weighing([40, 60, 100], [100] * 10).pull.any()


def test_a_young_fleets_first_wave_shows_unless_the_model_has_been_wrong():
    wave = [2, 3, 4, 8, 15, 30, 50, 70, 80, 80]
    trusted, wrong = (far_weighing([1, 2, 1, 2, 2], wave, model_record=m) for m in (0.0, 5.0))
    assert trusted.volume[-1, 0] > 70
    assert wrong.volume[-1, 0] < 3


@pytest.mark.parametrize("seed", range(3))
def test_ten_years_of_a_young_simulated_fleet_are_far_nearer_than_its_past_counts(seed):
    design = FleetDesign(np.array([12.0]), np.array([4.0]), 3000, 2019, 2035, oldest=0)
    whole = simulate_fleet(design, seed)
    forecast, _ = forecast_fleet(whole.up_to(2025), np.array([10.0]), years=10, simulations=200)
    later = rebuild_lives(whole)
    actual = sum(later.ended(year, 1, known_in=2025)[0] for year in range(2026, 2036))
    last_year = 10 * later.ended(2025, 1)[0]
    assert abs(forecast.volume.sum() - actual) < 0.5 * abs(last_year - actual)


@pytest.mark.parametrize("certain", [True, False])
def test_a_type_that_retires_hands_its_count_to_no_other(certain):
    vans = np.array([1, 1, 1, 0.9, 0.6, 0.3, 0.1, 0])
    kept = np.c_[vans, np.ones(8)]
    # The last vans have just had their KR, so the model expects next to none of them.
    model = np.c_[10 * vans**3, np.ones(8)]
    counts = among_types(np.array([10.0, 1.0]), model, Attrition(kept, np.full(2, certain)))
    assert counts[:, 1] == pytest.approx(1)
    assert counts[:, 0] == pytest.approx(10 * vans, abs=0.35)


def test_a_service_life_ends_an_items_krs_in_the_year_that_it_retires():
    years = through(2021, 2025)
    lives = rebuild_lives(
        history(*(regular(born, years, [2022 + n % 4]) for n, born in enumerate([2010, 2014] * 20)))
    )
    fit = fit_risk(lives, [4.0], service_life=np.array([14.0]))
    model = forecast_risk(fit, lives.held, 4, simulations=200)
    forecast = combine(model, lives.held, weigh_model(tally_lives(lives, 1), model, []))
    younger = lives.held.commissioned_year == 2014
    assert not forecast.expected[~younger].any()
    # 2014 + 14 = 2028, the third year.
    assert (forecast.expected[younger] > 0).all(axis=0).tolist() == [True, True, False, False]
    assert not forecast.draws[:, 2:].any()
    assert forecast.expected.sum(axis=0) == pytest.approx(forecast.volume[:, 0])


def test_the_long_range_begins_with_the_plan_and_its_draws_centre_on_it_and_widen():
    design = FleetDesign(np.array([8.0, 12.0]), np.array([2.0, 4.0]), 1500, write_off_scale=60)
    reports, norms = simulate_fleet(design), np.array([7.0, 11.0])
    plan, weighing = forecast_fleet(reports, norms, simulations=200)
    lives = rebuild_lives(reports)
    far = carry_on(weighing, model_by_type(fit_risk(lives, norms), lives.held, 20, 2000, 1), 1)
    assert far.volume[:3] == pytest.approx(plan.volume)
    assert far.draws.mean(axis=0) == pytest.approx(far.volume, rel=0.05)
    assert far.level.mean(axis=0) == pytest.approx(1)
    spread = far.draws.sum(axis=2).std(axis=0) / far.volume.sum(axis=1)
    assert spread[-1] > 1.5 * spread[0]
