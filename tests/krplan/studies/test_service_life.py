from math import exp, inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from krplan.errors import UsageError
from krplan.studies import InfeasibleError
from krplan.studies.service_life import Costs, Wear, economic_life, running_cost

WEAR = Wear(sudden_failure_rate=0.12, wear_rate=0.003)
PRICES = {"purchase": 1, "upkeep": 0.01, "current_repair": 0.05, "overhaul": 0.2}
COSTS = Costs(**PRICES, inflation=0.06)


def test_the_reference_interval_and_lives():
    interval = WEAR.repair_interval(0.9)
    assert interval == pytest.approx(8.381, abs=5e-4)
    assert economic_life(WEAR, COSTS, interval) == pytest.approx(12.271, abs=5e-4)
    assert economic_life(WEAR, COSTS, 5) == pytest.approx(9.982, abs=5e-4)


def test_readiness_and_cost_agree_with_simulated_items():
    """Items fail step by step at the rate λ0 + α·t, and are overhauled every 5 years."""
    wear = Wear(sudden_failure_rate=0.12, wear_rate=0.03, initial_readiness=0.95)
    random, count, step = np.random.default_rng(1), 60_000, 0.05
    never_repaired = random.random(count) < 0.95
    ready, unrepaired, spent = [], [], 0.0
    for tick in range(200):
        if tick % 100 == 0:
            sound = random.random(count) < 0.95
        ready.append(sound.mean())
        unrepaired.append(never_repaired.mean())
        sudden = random.random(count) < 0.12 * step
        sound &= random.random(count) >= 0.03 * (tick % 100 + 0.5) * step * step
        never_repaired &= ~sudden & (random.random(count) >= 0.03 * (tick + 0.5) * step * step)
        spent += 0.01 * step + 0.05 * sudden.mean() + 0.2 * (tick % 100 == 99)
    ages = np.arange(200) / 20
    assert wear.readiness(ages, 5) == pytest.approx(ready, abs=0.012)
    assert wear.readiness_without_repair(ages) == pytest.approx(unrepaired, abs=0.012)
    assert wear.mean_readiness(8, 5) == pytest.approx(np.mean(ready[:160]), abs=0.008)
    assert running_cost(10, wear, COSTS, 5) == pytest.approx(spent * 1.06**10, rel=0.01)


@given(inflation=st.floats(-0.01, 0.5), interval=st.floats(0.5, 30))
def test_economic_life_is_when_running_cost_first_reaches_the_price(inflation, interval):
    costs = Costs(**PRICES | {"upkeep": 0.03}, inflation=inflation)
    life = economic_life(WEAR, costs, interval)
    yearly = 0.03 + 0.12 * 0.05 + 0.2 / interval
    assert (1 + inflation) ** life * yearly * life == pytest.approx(1)
    assert (running_cost(np.linspace(0, 0.999 * life), WEAR, costs, interval) < 1).all()


def test_an_item_that_costs_nothing_or_whose_prices_fall_fast_has_no_economic_life():
    free = Costs(purchase=1, upkeep=0, current_repair=0, overhaul=0)
    assert economic_life(WEAR, free, 5) == inf
    assert economic_life(WEAR, Costs(**PRICES, inflation=-0.2), 5) == inf


def test_without_wear_no_overhaul_is_needed():
    wear = Wear(sudden_failure_rate=0.1, wear_rate=0)
    assert wear.repair_interval(0.9) == inf
    assert wear.mean_readiness(7) == 1
    assert wear.readiness_without_repair(10) == pytest.approx(exp(-1))


def test_readiness_above_that_of_a_new_item_cannot_be_kept():
    wear = Wear(sudden_failure_rate=0.1, wear_rate=0.01, initial_readiness=0.9)
    with pytest.raises(InfeasibleError, match=r"required_readiness 0\.95 .* only to 0\.9"):
        wear.repair_interval(0.95)


@pytest.mark.parametrize("rate", [-1, float("nan"), inf])
def test_a_bad_argument_is_named(rate):
    with pytest.raises(UsageError, match="wear_rate must be 0 or more"):
        Wear(sudden_failure_rate=0.1, wear_rate=rate)
