import random

import numpy as np
import pytest

from krplan.renewal.hazards import fixed_hazards, retirement_by_age, weibull_hazards
from krplan.renewal.replacement import LONGEST_SERVICE, replacement_rule


def rule_for(life, service_life, kr_price, new_price, rate):
    one = np.ones(1)
    retirement = retirement_by_age(service_life * one, np.inf * one, one, LONGEST_SERVICE)
    rule = replacement_rule(life, life, retirement, kr_price * one, new_price * one, rate)
    return [each.item() for each in vars(rule).values()]


@pytest.mark.parametrize(
    ("kr_price", "rate", "expected"),
    [
        (140, 0, [12, 57.5, 59.286]),
        (140, 0.05, [12, 70.325, 70.469]),
        # The KR at 12 pays. One at 13 would buy a single year, which is worth under 100.
        (100, 0, [13, 53.571, 53.571]),
        (100, 0.05, [13, 65.454, 65.454]),
    ],
)
def test_the_reference_values_hold(kr_price, rate, expected):
    life = fixed_hazards(np.array([6]), LONGEST_SERVICE)
    assert rule_for(life, 14, kr_price, 550, rate) == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(("rate", "cost"), [(0, 91.667), (0.05, 103.2)])
@pytest.mark.parametrize("service_life", [14, np.inf])
def test_a_kr_dearer_than_a_new_item_never_pays(service_life, rate, cost):
    life = fixed_hazards(np.array([6]), LONGEST_SERVICE)
    assert rule_for(life, service_life, 600, 550, rate)[:2] == pytest.approx([1, cost], abs=5e-4)


@pytest.mark.parametrize("rate", [0, 0.05])
def test_a_cheap_kr_always_pays_where_nothing_retires_the_item(rate):
    life = fixed_hazards(np.array([6]), LONGEST_SERVICE)
    from_age, cost, overhauling = rule_for(life, np.inf, 140, 550, rate)
    assert (from_age, cost) == (np.inf, overhauling)


def simulated_yearly_cost(from_age, lives):
    """Of items with a service life of 25, KRs at 300 and a price of 1,000, discounted at 4%."""
    cost = years = 0
    for own in lives:
        age, cost = 0, cost + 1000
        for life in own:
            age += life
            if age >= min(from_age, 25):
                break
            cost += 300 / 1.04**age
        years += (1 - 1.04 ** -min(age, 25)) / (1 - 1 / 1.04)
    return cost / years


def test_no_other_age_does_better_in_a_simulation_of_random_lives():
    draw = random.Random(1)
    lives = [[round(draw.weibullvariate(8, 3)) for _ in range(12)] for _ in range(6000)]
    life = weibull_hazards(np.array([8.0]), np.array([3.0]), LONGEST_SERVICE)
    from_age, cost, overhauling = rule_for(life, 25, 300, 1000, 0.04)
    by_age = {age: simulated_yearly_cost(age, lives) for age in range(15, 26)}
    assert from_age == min(by_age, key=by_age.get)
    assert [cost, overhauling] == pytest.approx([by_age[from_age], by_age[25]], rel=0.005)
