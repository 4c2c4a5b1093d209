from dataclasses import replace

import numpy as np
import pytest

from krplan.errors import UsageError
from krplan.studies.repair_shop import Shop, steady_state

SHOP = Shop(
    items=20,
    failure_rate=0.1,
    plant_probability=0.7,
    plant_time=30,
    workshop_time=5,
    assessment_time=2,
)


def test_the_reference_probabilities():
    stated = steady_state(SHOP).probabilities
    printed = steady_state(replace(SHOP, printed=True, assessment_time=0)).probabilities
    assert stated == pytest.approx([0.28986, 0.05797, 0.60870, 0.04348], abs=5e-6)
    assert printed == pytest.approx([0.11990, 0.29017, 0.56403, 0.02590], abs=5e-6)


def test_the_printed_repair_times_include_the_assessment():
    state = steady_state(replace(SHOP, printed=True, assessment_time=10))
    assert state.probabilities[0] == pytest.approx(10 / (10 + 24.2 + 0.784 * 80 + 0.216 * 30))


@pytest.mark.parametrize("printed", [False, True])
def test_probabilities_agree_with_simulated_cycles(printed):
    random, cycles = np.random.default_rng(1), 200_000

    def erlang(rate):
        return random.gamma(2, 1 / rate, cycles)

    if printed:
        clocks = erlang(0.1 * 0.7), erlang(0.1 * 0.3)
        assessment, to_plant = np.minimum(*clocks), clocks[0] < clocks[1]
        plant, workshop = erlang(1 / (2 + 30)), erlang(1 / (2 + 5))
    else:
        assessment, to_plant = erlang(2 / 2), random.random(cycles) < 0.7
        plant, workshop = erlang(2 / 30), erlang(2 / 5)
    spent = [random.exponential(10, cycles), assessment, plant * to_plant, workshop * ~to_plant]
    shares = np.sum(spent, axis=1) / np.sum(spent)
    assert steady_state(replace(SHOP, printed=printed)).probabilities == pytest.approx(
        shares, abs=0.002
    )


@pytest.mark.parametrize(("plant", "workshop"), [(600, 500), (2000, 30), (2000, 500)])
def test_limited_capacity_agrees_with_a_simulated_fleet(plant, workshop):
    """Each Erlang-2 time is two phases. A full place shares its capacity among its items."""
    random, step = np.random.default_rng(2), 0.5
    # Working, then two phases each of assessment, plant and workshop.
    state, rates = np.array([0, 1, 1, 2, 2, 3, 3]), np.array([0.1, 1, 1, 1 / 15, 1 / 15, 0.4, 0.4])
    following = np.array([1, 2, 3, 4, 0, 6, 0])
    phase, seen, repaired = np.zeros(2000, dtype=int), [], []
    for _ in range(2500):
        counts = np.bincount(state[phase], minlength=4)
        speed = np.array([1, 1, plant / max(counts[2], plant), workshop / max(counts[3], workshop)])
        moving = random.random(2000) < (step * rates * speed[state])[phase]
        seen.append(counts / 2000)
        repaired.append((moving & (phase == 4)).sum() / step)
        onward = np.where((phase == 2) & (random.random(2000) >= 0.7), 5, following[phase])
        phase = np.where(moving, onward, phase)
    result = steady_state(
        replace(SHOP, items=2000, plant_capacity=plant, workshop_capacity=workshop)
    )
    assert result.probabilities == pytest.approx(np.mean(seen[700:], axis=0), abs=0.015)
    assert result.plant_output == pytest.approx(np.mean(repaired[700:]), rel=0.04)


@pytest.mark.parametrize("seed", range(20))
def test_the_answer_is_a_fixed_point_of_the_capacity_correction(seed):
    random = np.random.default_rng(seed)
    plant, workshop, share = random.uniform(1, 14), random.uniform(0.1, 2), random.random()
    shop = replace(SHOP, plant_capacity=plant, workshop_capacity=workshop, plant_probability=share)
    result = steady_state(shop)
    counts = 20 * result.probabilities
    slowed = [30 * max(counts[2] / plant, 1), 5 * max(counts[3] / workshop, 1)]
    spent = np.array([10, 2, share * slowed[0], (1 - share) * slowed[1]])
    assert result.probabilities == pytest.approx(spent / spent.sum())
    assert [result.time_at_plant, result.time_in_workshop] == pytest.approx(slowed)


def test_donors_are_not_restored():
    assert steady_state(SHOP).restored_at_plant == pytest.approx(20 * 21 / 34.5)
    assert steady_state(SHOP).restored_from_donors == pytest.approx(19 * 1.5 / 34.5)
    halved = steady_state(replace(SHOP, recovery_factor=0.5))
    assert halved.restored_from_donors == pytest.approx(10 * 1.5 / 34.5)
    assert steady_state(replace(SHOP, items=1)).restored_from_donors == 0
    with pytest.raises(UsageError, match=r"0\.95 at most"):
        replace(SHOP, recovery_factor=1)
