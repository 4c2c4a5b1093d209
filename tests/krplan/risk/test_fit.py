from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

from krplan.errors import DataError
from krplan.lives import rebuild_lives
from krplan.risk import Note, first_life_tables, fit_risk, forecast_risk, pooling
from krplan.risk.pooling import _inverse
from krplan.simulation import FleetDesign, simulate_fleet
from tests.krplan.histories import SERVING, garbled, history, item, regular, through

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def simulated(scale, shape=3.0, seed=1, **design):
    scale, shape = np.broadcast_arrays(np.atleast_1d(scale).astype(float), shape)
    return simulate_fleet(FleetDesign(scale, shape, **design), seed)


def fitted(reports, norms, family=None):
    return fit_risk(rebuild_lives(reports), np.atleast_1d(norms).astype(float), family)


def test_ample_data_give_the_plain_maximum_likelihood():
    design = {"items": 4000, "later_ratio": 0.7, "factors": (1, 0.8), "first_year": 2024}
    lives = rebuild_lives(simulated(10, **design))
    seen = lives.watched

    def misfit(parameters):
        scale, shape, later = np.exp(parameters)
        scale = (np.where(lives.first, scale, later) * lives.factor)[seen]
        ages = (lives.entry, lives.time, np.nan_to_num(lives.upper, nan=1e6))
        entry, time, upper = (stats.weibull_min.sf(age[seen], shape, scale=scale) for age in ages)
        return -np.log((time - upper) / entry).sum()

    best = optimize.minimize(misfit, np.log([10, 3, 7]), method="Nelder-Mead")
    fit = fit_risk(lives, np.array([20.0]))
    found = [fit.scale[0], fit.shape[0], fit.later_scale[0]]
    assert found == pytest.approx(np.exp(best.x), rel=3e-3)
    assert fit.events[0] + fit.censored[0] == seen.sum()
    assert fit.notes == ((),)


def test_write_off_is_recovered_and_does_not_shorten_lives():
    fit = fitted(simulated(10, items=5000, write_off_scale=20, write_off_shape=4), 8)
    assert (fit.write_off_scale[0], fit.write_off_shape[0]) == pytest.approx((20, 4), rel=0.05)
    assert fit.scale[0] == pytest.approx(10, rel=0.02)
    assert fitted(simulated(10), 8).write_off_scale[0] == np.inf


def test_a_new_type_leans_on_its_family_and_a_new_family_on_its_norm():
    fit = fitted(simulated([16] * 6, 4.0), [8] * 6 + [4, 4], np.array([5] * 7 + [9]))
    # Its relatives last twice their norms.
    assert (fit.scale[6], fit.shape[6]) == pytest.approx((8, 4), rel=0.06)
    assert fit.scale[7] * special.gamma(1 + 1 / fit.shape[7]) == pytest.approx(4, rel=1e-3)
    assert fit.notes[6:] == ((Note.NO_EVENTS,), (Note.NORM_ONLY,))


def test_the_amount_of_pooling_follows_the_data():
    alike = fitted(simulated([10] * 30, items=100), [9] * 30)
    unlike = fitted(simulated(np.geomspace(3, 30, 30), items=100), [9] * 30)
    assert alike.posterior.tau[0, 0] < 0.1 < 0.4 < unlike.posterior.tau[0, 0]


def test_a_type_unlike_its_family_is_let_go():
    fit = fitted(simulated([10] * 15 + [3], items=np.array([300] * 15 + [8])), [9] * 16)
    assert fit.scale[-1] == pytest.approx(3, rel=0.25)


def test_one_year_without_kr_count_rests_on_survivors():
    reports = simulated(10, items=3000, first_year=2025)
    fit = fitted(replace(reports, kr_count=np.full(len(reports), np.nan)), 20)
    assert Note.SURVIVORS_ONLY in fit.notes[0]
    assert (fit.scale[0], fit.shape[0]) == pytest.approx((10, 3), rel=0.08)


def test_one_year_with_no_word_of_krs_goes_by_the_norm():
    fit = fitted(history(*(item(1990 + n, {2025: (SERVING, None, None)}) for n in range(30))), 8)
    assert fit.notes[0] == (Note.NORM_ONLY, Note.PAST_UNKNOWN)
    assert fit.scale[0] == pytest.approx(1.128 * 8)


def test_long_lives_without_events_outweigh_the_norm():
    fit = fitted(history(*[regular(2005, through(2013, 2025))] * 100), 8)
    assert Note.NORM_ONLY in fit.notes[0]
    assert 30 < fit.scale[0] < 300


def test_tied_events_give_a_sharp_law_at_that_age():
    reports = history(*(regular(2010, through(2010, 2020), [2018]) for _ in range(200)))
    fit = fitted(reports, 5)
    assert 7.5 < fit.scale[0] < 8.5
    assert 20 < fit.shape[0] <= 100


def test_few_events_are_noted():
    reports = history(regular(2010, through(2010, 2020), [2018]), regular(2015, [2015]))
    assert fitted(reports, 8).notes[0] == (Note.FEW_EVENTS,)


def test_a_fit_that_does_not_settle_falls_back_and_says_so(monkeypatch):
    monkeypatch.setattr(pooling, "MAX_ITERATIONS", 1)
    fit = fitted(simulated(10), 80)
    assert Note.UNSETTLED in fit.notes[0]
    assert fit.shape[0] == pytest.approx(2.4)
    assert fit.scale[0] == pytest.approx(1.128 * 80)


@pytest.mark.parametrize("norms", [[8], [8, 0], [8, np.nan]])
def test_missing_norms_are_refused(norms):
    with pytest.raises(DataError, match="norm"):
        fitted(simulated([10, 10], items=5), norms)


def test_first_life_tables_count_equal_lives_and_divide_by_the_factor():
    years = through(2018, 2020)
    ended, running = regular(2010, years, [2019], factor=0.5), regular(2019, [2019, 2020])
    table, empty = first_life_tables(rebuild_lives(history(ended, running, ended)), 2)
    rows = np.column_stack([table.entry, table.time, table.upper, table.event, table.count])
    np.testing.assert_equal(rows, [[15, 17, 19, 1, 2], [0, 1.5, np.nan, 0, 1]])
    assert len(empty.time) == 0


def extreme(random, types):
    return simulated(
        np.exp(random.uniform(-1, 4, types)),
        np.exp(random.uniform(-1, 3.5, types)),
        seed=random.integers(1000),
        items=np.exp(random.uniform(1, 7, types)).astype(int),
        first_year=random.integers(2015, 2026),
        batches=random.random() < 0.5,
        later_ratio=random.lognormal(),
        write_off_scale=random.choice([np.inf, 25]),
        waiting=random.choice([0, 0.5, 1]),
        year_sd=random.choice([0, 1]),
    )


@pytest.mark.parametrize("seed", range(60))
def test_any_fleet_gets_a_usable_fit_and_forecast(seed):
    random = np.random.default_rng(seed)
    lives = rebuild_lives(extreme(random, 3) if seed % 2 else garbled(seed, items=3 + seed))
    fit = fit_risk(lives, np.exp(random.uniform(-1, 5, 3)), random.integers(0, 2, 3))
    assert ((fit.scale_low > 0) & (fit.scale_low < fit.scale) & (fit.scale_high < 1e6)).all()
    assert ((fit.shape_low > 0) & (fit.shape <= 100.001) & (fit.later_scale > 0)).all()
    forecast = forecast_risk(fit, lives.held, years=15 if seed % 5 == 0 else 3, simulations=50)
    assert (forecast.next_kr >= 0).all() and (forecast.next_kr.sum(axis=1) <= 1 + 1e-9).all()
    assert (forecast.expected >= forecast.next_kr - 1e-12).all()
    assert np.isfinite(forecast.volume).all() and (forecast.draws >= 0).all()


def test_many_matrices_are_inverted_as_lapack_would():
    roots = np.random.default_rng(1).normal(size=(200, 3, 3)) * [1e4, 1, 1]
    matrices = roots @ roots.mT + np.eye(3)
    np.testing.assert_allclose(_inverse(matrices), np.linalg.inv(matrices), atol=1e-6)
