from dataclasses import replace
from functools import cache
from math import exp

import numpy as np
import pytest

from krplan.lives import rebuild_lives
from krplan.risk import fit_risk, forecast_risk
from krplan.risk.levels import Levels
from krplan.risk.overdispersion import Overdispersion
from krplan.risk.probabilities import next_kr
from krplan.simulation import FleetDesign, simulate_fleet
from tests.krplan.histories import WAITING, history, item, regular

YEARS = 6


@cache
def fitted():
    design = FleetDesign(
        np.array([5.0, 11.0]),
        np.array([2.0, 4.0]),
        items=150,
        later_ratio=0.7,
        factors=(1, 0.8),
        write_off_scale=25,
        waiting=0.3,
    )
    lives = rebuild_lives(simulate_fleet(design))
    return fit_risk(lives, np.array([6.0, 9.0])), lives.held


def with_laws(held, **laws):
    fit = replace(fitted()[0], **{name: np.full(2, value) for name, value in laws.items()})
    return forecast_risk(fit, held, simulations=0)


def test_the_worked_example_of_the_docs():
    held = rebuild_lives(history(regular(2008, [2025], [2018], factor=0.9))).held
    forecast = with_laws(
        held, scale=12.0, shape=3.0, later_scale=10.0, write_off_scale=35.0, write_off_shape=4.0
    )
    assert forecast.next_kr[0] == pytest.approx([0.2282, 0.2107, 0.1758], abs=5e-5)
    assert forecast.expected[0] == pytest.approx([0.2283, 0.2117, 0.1804], abs=5e-5)
    assert forecast.due_year[0] == 2028


def test_every_item_follows_the_formulas_of_the_docs():
    fit, held = fitted()
    forecast = forecast_risk(fit, held, YEARS, simulations=0)
    for i in np.flatnonzero(~held.waiting):
        kind = held.type[i]
        shape, later = fit.shape[kind], fit.later_scale[kind] * held.factor[i]
        scale = fit.scale[kind] * held.factor[i] if held.first[i] else later
        age, served = 2025.5 - held.start_year[i], 2025.5 - held.commissioned_year[i]
        write_off = fit.write_off_scale[kind], fit.write_off_shape[kind]

        def lasts(age, more, scale, shape=shape):
            return exp((age / scale) ** shape - (max(age + more, 0) / scale) ** shape)

        ends = [lasts(age, j, scale) - lasts(age, j + 1, scale) for j in range(60)]
        kept = np.array([lasts(served, j + 1, *write_off) for j in range(60)])
        again = [lasts(0, j - 0.5, later) - lasts(0, j + 0.5, later) for j in range(YEARS)]
        krs = []
        for j in range(YEARS):
            further = sum(krs[m] * again[j - m] for m in range(j))
            krs.append((ends[j] + further) / (1 - again[0]))
        reached = np.flatnonzero(np.cumsum(kept * ends) >= 0.5)

        assert forecast.next_kr[i] == pytest.approx((kept * ends)[:YEARS])
        assert forecast.expected[i] == pytest.approx(kept[:YEARS] * krs)
        np.testing.assert_equal(forecast.due_year[i], 2026 + reached[0] if len(reached) else np.nan)
    by_type = [forecast.expected[held.type == kind].sum(axis=0) for kind in range(2)]
    np.testing.assert_allclose(forecast.volume.T, by_type)


def played_out(fit, held, runs, random):
    """Counts by [run, year, type], from each item's lives drawn one after another."""
    kind, factor = held.type, held.factor

    def remaining(age, scale, shape):
        spent = (age / scale) ** shape + random.exponential(size=(runs, len(held)))
        return scale * spent ** (1 / shape) - age

    later = fit.later_scale[kind] * factor
    scale = np.where(held.first, fit.scale[kind] * factor, later)
    year = np.floor(remaining(2025.5 - held.start_year, scale, fit.shape[kind]))
    write_off = fit.write_off_scale[kind], fit.write_off_shape[kind]
    gone = np.floor(remaining(2025.5 - held.commissioned_year, *write_off))
    counts = np.zeros((runs, YEARS, 2))
    while (counted := (year < np.minimum(gone, YEARS)) & ~held.waiting).any():
        run, which = np.nonzero(counted)
        np.add.at(counts, (run, year[counted].astype(int), kind[which]), 1)
        year += np.floor(0.5 + remaining(0, later, fit.shape[kind]))
    return counts


def test_draws_match_items_played_out_one_by_one():
    fit, held = fitted()
    posterior = fit.posterior
    certain = replace(posterior, own_covariance=posterior.own_covariance * 1e-9)
    certain = replace(certain, shrinkage=posterior.shrinkage * 0)
    fit = replace(fit, posterior=certain, spread=Overdispersion(Levels.steady(1), Levels.steady(2)))
    forecast = forecast_risk(fit, held, YEARS, simulations=4000)
    counts = played_out(fit, held, 4000, np.random.default_rng(1))
    np.testing.assert_allclose(forecast.volume, counts.mean(axis=0), rtol=0.02)
    np.testing.assert_allclose(forecast.draws.mean(axis=0), counts.mean(axis=0), rtol=0.03)
    np.testing.assert_allclose(forecast.draws.std(axis=0), counts.std(axis=0), rtol=0.08)
    # An item that goes early is not there to go later, so the period varies less than its years.
    period, truly = forecast.draws.sum(axis=1), counts.sum(axis=1)
    np.testing.assert_allclose(period.std(axis=0), truly.std(axis=0), rtol=0.12)


def test_an_item_likely_to_be_written_off_first_is_never_due():
    held = rebuild_lives(history(regular(2015, [2025]))).held
    laws = {"scale": 14.0, "shape": 8.0, "write_off_shape": 8.0}
    # From 10.5 years, half the items are gone by 14 · ((10.5 / 14)^8 + ln 2)^(1/8) = 13.6.
    assert with_laws(held, write_off_scale=np.inf, **laws).due_year[0] == 2029
    assert np.isnan(with_laws(held, write_off_scale=11.0, **laws).due_year[0])


def test_waiting_items_are_not_forecast():
    held = rebuild_lives(history(item(2015, {2025: (WAITING, None, 0)}))).held
    forecast = forecast_risk(fitted()[0], held, simulations=10)
    assert not forecast.expected.any() and not forecast.draws.any()
    assert np.isnan(forecast.due_year).all()


def test_an_item_far_beyond_its_law_goes_next_year():
    chances = next_kr(np.array([90.5]), np.array([0.5]), np.array([100.0]), 3)
    assert chances.ravel().tolist() == [1, 0, 0]


def test_draws_repeat_for_a_seed_in_whatever_order_the_batches_run():
    def backwards(label, work, batches):
        return [work(batch) for batch in batches[::-1]][::-1]

    fit, held = fitted()
    draws = forecast_risk(fit, held, simulations=1201).draws
    assert draws.shape == (1201, 3, 2)
    assert (forecast_risk(fit, held, simulations=1201, mapper=backwards).draws == draws).all()
    assert (forecast_risk(fit, held, simulations=1201, seed=2).draws != draws).any()
