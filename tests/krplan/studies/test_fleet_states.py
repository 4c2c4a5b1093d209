import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from krplan.errors import UsageError
from krplan.studies.fleet_states import Capability, Costs, Rates, estimate_rates, project

START = [60, 10, 30, 0, 0]
RATES = {
    "failure_in_storage": 0.01,
    "failure_in_use": 0.1,
    "activation": 0.2,
    "write_off": 0.05,
    "modernisation": 0.15,
    "repair": 0.1,
    "return_to_storage": 0.05,
    "return_from_modernisation": 0.2,
}
# From the row's state to the column's: stored, faulty, active, written off, modernising.
TRANSITIONS = np.array(
    [
        [0.64, 0.01, 0.2, 0, 0.15],
        [0.1, 0.85, 0, 0.05, 0],
        [0.05, 0.1, 0.85, 0, 0],
        [0, 0, 0, 1, 0],
        [0.2, 0, 0, 0, 0.8],
    ]
)
WAYS_OUT = (
    ("failure_in_storage", "activation", "modernisation"),
    ("repair", "write_off"),
    ("failure_in_use", "return_to_storage"),
    ("return_from_modernisation",),
)


def a_year_later(states, random):
    return (random.random((len(states), 1)) > TRANSITIONS.cumsum(axis=1)[states]).sum(axis=1)


def test_the_reference_year_ten():
    stocks = project(START, Rates(**RATES, purchases=1), 10).stocks[10]
    assert stocks == pytest.approx([24.0726, 23.6199, 35.4082, 9.0519, 17.8474], abs=5e-5)


def test_numbers_agree_with_simulated_items():
    random, copies = np.random.default_rng(1), 1000
    states = np.repeat(np.arange(5), np.multiply(START, copies))
    for _ in range(10):
        states = np.append(a_year_later(states, random), np.zeros(copies, dtype=int))
    expected = project(START, Rates(**RATES, purchases=1), 10).stocks[10]
    assert expected == pytest.approx(np.bincount(states) / copies, abs=0.5)


@st.composite
def valid_rates(draw, years=4):
    shares = st.lists(st.floats(0, 1), min_size=years, max_size=years)
    rates = {}
    for names in WAYS_OUT:
        drawn = np.array([draw(shares) for _ in names])
        rates |= dict(zip(names, drawn / np.maximum(drawn.sum(axis=0), 1), strict=True))
    return Rates(**rates, purchases=100 * np.array(draw(shares)))


@given(st.lists(st.floats(0, 1e6), min_size=5, max_size=5), valid_rates())
def test_items_are_conserved_for_any_valid_rates(start, rates):
    course = project(start, rates, 4)
    bought = np.insert(np.cumsum(rates.purchases), 0, 0)
    assert course.stocks.sum(axis=1) == pytest.approx(sum(start) + bought, rel=1e-12, abs=1e-9)
    assert (course.stocks >= 0).all()
    capability = course.capability(Capability(modernised=1.4, new=2))[course.held > 1e-6]
    assert ((capability > 1 - 1e-9) & (capability < 2 + 1e-9)).all()


def test_coefficients_and_costs_of_a_first_year_worked_by_hand():
    # Stocks after it: 41.9 stored, 12.1 faulty, 37.5 active, 0.5 written off, 9 modernising.
    course = project(START, Rates(**RATES, purchases=1), 1)
    costs = Costs(
        storage=1, operation=3, repair=20, disposal=2, modernisation=30, purchase=100, inflation=0.1
    )
    assert course.serviceability[1] == pytest.approx(79.4 / 91.5)
    assert course.readiness[1] == pytest.approx(37.5 / 79.4)
    assert course.capability(Capability(modernised=1.4, new=2))[1] == pytest.approx(92.5 / 91.5)
    assert course.upkeep_cost(costs) == pytest.approx([1.1 * (63.5 + 3 * 37.5)])
    assert course.one_off_cost(costs) == pytest.approx([1.1 * (20 + 1 + 270 + 100)])


def test_the_unmodernised_share_stops_at_zero():
    course = project(START, Rates(**RATES, purchases=1), 30)
    held = course.held[30]
    assert course.flows["return_from_modernisation"].sum() + 30 > held
    capability = course.capability(Capability(modernised=1.4, new=2))[30]
    assert capability == pytest.approx((2 * 30 + 1.4 * (held - 30)) / held)


def test_an_empty_fleet_has_no_coefficients():
    assert np.isnan(project([0, 0, 0, 0, 0], Rates(), 1).serviceability).all()


def test_rates_that_take_more_items_than_a_state_has_are_refused():
    with pytest.raises(UsageError, match=r"repair \+ write_off is 1\.1 in year 2"):
        project(START, Rates(repair=[0.5, 0.9], write_off=0.2), 2)


def test_estimates_recover_the_rates_of_simulated_items():
    random = np.random.default_rng(2)
    before = random.integers(0, 5, 100_000)
    assert estimate_rates(before, a_year_later(before, random)) == pytest.approx(RATES, abs=0.01)


def test_a_rate_with_no_item_at_risk_is_not_estimated():
    assert estimate_rates(np.array([2, 2]), np.array([2, 1])) == {
        "failure_in_use": 0.5,
        "return_to_storage": 0,
    }
