"""Recent counts, the weight of the model, and the forecast between them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from krplan.history import Status
from krplan.lives import rebuild_lives
from krplan.risk import Note, fit_risk, forecast_fleet, forecast_risk
from krplan.risk.combination import combine, pooled_draws
from krplan.risk.levels import Levels
from krplan.risk.overdispersion import Overdispersion
from krplan.risk.recent import recent_counts, reported_shares
from krplan.risk.tally import YEARS_KEPT, Tally, tally_lives
from krplan.risk.weighing import weigh
from krplan.simulation import FleetDesign, simulate_fleet
from tests.krplan.histories import WAITING, history, item, regular, through


def tally_of(krs, year=2025, items=1000.0):
    """One type, with `krs` in the years up to `year`."""
    counts = np.pad(np.array(krs, float), (YEARS_KEPT - len(krs), 0))
    held = np.full((YEARS_KEPT, 1), items)
    among = np.tile(counts, (YEARS_KEPT, 1))
    return Tally(year, counts[:, None], held, held, np.ones_like(held), held[0], among)


def weighed(krs, model):
    """The last origin's weighing, where `model(origin)` gives each one's three years."""
    weighings = []
    for origin in range(len(krs)):
        volume = np.array(model(origin), float)[:, None]
        tally = tally_of(krs[: origin + 1], 2015 + origin)
        weighings.append(weigh(tally, volume, np.zeros(3), weighings))
    return weighings[-1]


def test_the_tally_by_hand():
    years = through(2023, 2025)
    serving, gone = (Status.IN_SERVICE, None, 0), (Status.WRITTEN_OFF, None, 0)
    waits = (WAITING, None, 0)
    lives = rebuild_lives(
        history(
            regular(2010, years, [2022]),
            regular(2024, [2024, 2025], [2025]),
            item(2010, {2023: serving, 2024: waits, 2025: waits}),
            item(2010, {2023: serving, 2024: gone}),
            regular(2010, [2023, 2024]),
        )
    )
    tally = tally_lives(lives, 1)
    assert tally.krs[-4:, 0].tolist() == [1, 0, 1, 1]
    assert tally.at_risk[-4:, 0].tolist() == [4, 4, 4, 2]
    assert tally.listed[-4:, 0].tolist() == [0, 4, 4, 3]
    assert tally.visible[-3:, 0].tolist() == [1, 1, 3 / 4]
    assert tally.among[-3:, -1].tolist() == [0, 1, 1]
    assert tally.serving.tolist() == [2]


def test_recent_counts_are_a_rate_and_follow_a_lasting_change():
    halved = replace(tally_of([40] * 6), serving=np.array([500.0]))
    assert recent_counts(halved).volume == pytest.approx([20])
    assert recent_counts(tally_of([40] * 6 + [100] * 3)).volume == pytest.approx([100], rel=0.03)
    assert recent_counts(tally_of([30, 70] * 5)).volume == pytest.approx([50], rel=0.15)


def test_late_reports_are_made_up_for():
    earlier = [tally_of([100] * years + [40], 2020 + years) for years in range(5)]
    now = tally_of([100] * 5 + [40])
    assert reported_shares(now, earlier)[-3:] == pytest.approx([1, 1, 0.4], abs=0.01)
    assert recent_counts(now, earlier).volume == pytest.approx([100], rel=0.01)


def test_a_first_report_that_stops_short_is_taken_as_late_but_a_later_one_is_believed():
    now = tally_of([20, 24, 20, 20, 0])
    assert recent_counts(now).volume == pytest.approx([21], abs=1)
    assert recent_counts(now, [tally_of([20, 24, 20, 20], 2024)]).volume < 10
    assert reported_shares(tally_of([3, 4, 3, 1]), [])[-1] == 1


def test_the_worked_example_of_the_docs():
    weighing = weighed([100, 110], lambda origin: [[108, 116, 124], [121, 132, 144]][origin])
    assert weighing.recent[:, 0] == pytest.approx([107.44] * 3, abs=0.005)
    # √110.375 − √108.375, and √110.375 − √100.375
    assert (weighing.model_record, weighing.recent_record) == pytest.approx(
        (0.096, 0.487), abs=5e-4
    )
    assert (weighing.gap, weighing.weight) == pytest.approx((1.129, 0.408), abs=5e-4)
    assert weighing.volume[:, 0] == pytest.approx([113.0, 117.5, 122.4], abs=0.05)


def test_the_model_leads_where_it_foresaw_a_wave_and_yields_where_it_cried_wolf():
    wave = [20, 40, 80, 140, 220, 320, 440, 580, 740]
    assert weighed(wave[:6], lambda origin: wave[origin + 1 : origin + 4]).weight > 0.9
    assert weighed([100] * 6, lambda origin: [130, 140, 150]).weight < 0.01


def test_a_bold_forecast_without_a_record_gets_next_to_no_weight():
    assert weighed([1000], lambda origin: [1000] * 3).weight == 0.5
    assert weighed([1000], lambda origin: [12000] * 3).volume == pytest.approx(1000, abs=1)


def test_without_a_kr_the_model_stands_alone():
    weighing = weighed([0, 0], lambda origin: [5, 9, 14])
    assert (weighing.weight, weighing.volume[:, 0].tolist()) == (1, [5, 9, 14])


def test_a_sudden_rise_in_one_batch_is_noted_and_not_extrapolated():
    reports = history(*(regular(1995, [2003, 2004], [2004] * (n < 300)) for n in range(3000)))
    forecast, weighing = forecast_fleet(reports, np.array([15.0]))
    assert Note.STEEP in fit_risk(rebuild_lives(reports), [15.0]).notes[0]
    assert weighing.model[0, 0] > 2000
    assert forecast.volume == pytest.approx(300, rel=0.01)
    assert forecast.expected.sum(axis=0) == pytest.approx(forecast.volume[:, 0])
    assert forecast.expected.max() < 1


@cache
def fitted():
    design = FleetDesign(np.array([5.0, 11.0]), np.array([2.0, 4.0]), 200, waiting=0.3)
    lives = rebuild_lives(simulate_fleet(design))
    fit = fit_risk(lives, [6.0, 9.0])
    return lives, fit, forecast_risk(fit, lives.held, simulations=4000)


@pytest.mark.parametrize("times", [0, 0.3, 1, 2, 8])
def test_items_add_up_and_keep_their_order_wherever_recent_counts_lie(times):
    lives, _, model = fitted()
    held, weighing = lives.held, weigh(tally_lives(lives, 2), model.volume, np.zeros(3))
    counts = replace(weighing.counts, volume=weighing.counts.volume * times)
    weighing = replace(weighing, counts=counts, model_record=0.3)
    forecast = combine(model, held, weighing)
    for kind in range(2):
        own = held.type == kind
        assert forecast.expected[own].sum(axis=0) == pytest.approx(weighing.volume[:, kind])
        order = np.argsort(model.expected[own, 0])
        assert (np.diff(forecast.expected[own, 0][order]) >= 0).all()
    assert (forecast.next_kr >= 0).all() and (forecast.next_kr <= forecast.expected + 1e-12).all()
    assert (forecast.next_kr.sum(axis=1) <= 1 + 1e-12).all()
    assert not forecast.expected[held.waiting].any()
    assert np.array_equal(np.isnan(forecast.due_year), held.waiting)


def test_the_draws_have_the_forecast_as_their_mean_and_widen_with_past_misses():
    calm, rough = (weighed(krs, lambda _: [200] * 3) for krs in ([100] * 8, [60, 140] * 4))
    model = np.full((20_000, 3, 1), 200)
    draws = [pooled_draws(model, weighing, seed=1) for weighing in (calm, rough)]
    assert draws[0].mean(axis=0) == pytest.approx(calm.volume, rel=0.01)
    assert draws[1].mean(axis=0) == pytest.approx(rough.volume, rel=0.03)
    assert draws[1].std() > 3 * draws[0].std()


def test_the_standard_error_is_that_of_totals_under_drawn_parameters():
    lives, fit, _ = fitted()
    fit = replace(fit, spread=Overdispersion(Levels.steady(1), Levels.steady(2)))
    totals = []
    for scale, shape, ratio in np.exp(fit.posterior.draw(100, np.random.default_rng(1)).mT):
        drawn = replace(fit, scale=scale, shape=shape, later_scale=scale * ratio)
        totals.append(forecast_risk(drawn, lives.held, 1, simulations=0).volume.sum())
    error = forecast_risk(fit, lives.held, 1, simulations=0).standard_error
    assert error == pytest.approx([np.std(totals)], rel=0.15)
