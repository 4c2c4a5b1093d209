from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from krplan.history import Status
from krplan.simulation import FleetDesign, simulate_fleet

DESIGN = FleetDesign(np.array([8.0]), np.array([3.0]), items=4000)


@pytest.mark.parametrize("law", ["weibull", "lognormal", "gamma"])
def test_first_lives_have_the_moments_of_the_weibull_law(law):
    reports = simulate_fleet(replace(DESIGN, law=law, first_year=1950, oldest=0))
    early = (reports.commissioned_year < 1995) & (reports.kr_count == 1)
    ended = early & (reports.last_kr_year == reports.year)
    length = (reports.year - reports.commissioned_year)[ended]
    weibull = stats.weibull_min(3, scale=8)
    assert length.mean() == pytest.approx(weibull.mean(), rel=0.02)
    assert length.std() == pytest.approx(weibull.std(), rel=0.05)


def test_reports_are_sorted_and_end_with_the_write_off():
    reports = simulate_fleet(replace(DESIGN, write_off_scale=15))
    follows = ~reports.opens_item()[1:]
    assert (np.diff(reports.item) >= 0).all()
    assert (np.diff(reports.year)[follows] == 1).all()
    written_off = reports.status[:-1] == Status.WRITTEN_OFF
    assert written_off.any() and not (written_off & follows).any()


def test_a_full_shop_does_its_capacity_and_the_rest_wait():
    reports = simulate_fleet(replace(DESIGN, capacity=50))
    done = reports.year[reports.last_kr_year == reports.year]
    assert np.bincount(done - DESIGN.first_year).tolist() == [50] * 13
    assert (reports.status == Status.AWAITING_KR).any()


def test_a_batch_is_commissioned_in_one_year():
    assert len(np.unique(simulate_fleet(replace(DESIGN, batches=True)).commissioned_year)) == 1


def test_a_seed_gives_one_fleet():
    first, again, other = (simulate_fleet(DESIGN, seed).kr_count.tolist() for seed in (1, 1, 2))
    assert first == again != other
