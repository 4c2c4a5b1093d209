from itertools import product
from math import inf, log

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from krplan.errors import UsageError
from krplan.studies import InfeasibleError
from krplan.studies.development import (
    FundingStage,
    Growth,
    durations_from_costs,
    least_cost_funding,
    markov_chain,
    pace_for_deadline,
    stage_chain,
    time_to_level,
)

PASSING, START = [0.8, 0.7, 0.65, 0.5], [0.5, 0.15, 0.15, 0.15, 0.05]


def logit(p):
    return log(p / (1 - p))


def test_the_chain_gives_the_reference_values():
    chain = stage_chain(PASSING, START, 10)
    assert chain.probabilities[10, -1] == pytest.approx(0.9801, abs=5e-5)
    assert chain.mean_time == pytest.approx(4.663, abs=5e-4)
    assert chain.mean_time_without_end == pytest.approx(4.684, abs=5e-4)


def test_the_chain_agrees_with_simulated_projects_when_chances_vary_by_year():
    random = np.random.default_rng(1)
    passing = random.uniform(0.3, 0.9, (6, 4))
    stage = random.choice(5, 100_000, p=START)
    shares, years_taken = [], np.zeros(len(stage))
    for year in range(80):
        shares.append(np.bincount(stage, minlength=5) / len(stage))
        years_taken += stage < 4
        stage += random.random(len(stage)) < np.append(passing[min(year, 5)], 0)[stage]
    chain = stage_chain(passing, START, 6)
    assert chain.probabilities == pytest.approx(np.array(shares[:7]), abs=0.006)
    assert chain.mean_time_without_end == pytest.approx(years_taken.mean(), rel=0.01)
    assert chain.mean_time == pytest.approx(np.minimum(years_taken, 7).mean(), rel=0.01)


def test_a_stage_that_is_never_passed_matters_only_if_it_can_be_reached():
    assert stage_chain([0.5, 0], [1, 0, 0], 3).mean_time_without_end == inf
    assert stage_chain([0, 0.5], [0, 1, 0], 3).mean_time_without_end == pytest.approx(2)


def test_start_probabilities_must_make_one():
    with pytest.raises(UsageError, match=r"add up to 0\.9"):
        stage_chain([0.5], [0.5, 0.4], 3)


def test_growth_agrees_with_integrating_the_logistic_equation():
    growth = Growth(0.05, [2, 4, 2], [0.8, 0.1, 0.6])
    times = np.linspace(0, 9, 19)

    def slope(time, p):
        return (0.8 if time < 2 else 0.1 if time < 6 else 0.6) * p * (1 - p)

    integrated = solve_ivp(slope, (0, 9), [0.05], t_eval=times, rtol=1e-9, atol=1e-11).y[0]
    assert growth.readiness(times) == pytest.approx(integrated, abs=1e-6)
    assert [growth.time_to_level(p) for p in integrated] == pytest.approx(times, abs=1e-4)


def test_the_time_to_a_level_and_the_pace_for_a_deadline():
    # From odds of 1:4 to odds of 9:1.
    assert time_to_level(0.2, 0.9, 0.5) == pytest.approx(2 * log(36))
    assert pace_for_deadline(0.2, 0.9, 4) == pytest.approx(log(36) / 4)
    assert time_to_level(0.9, 0.2, 0.5) == 0
    assert time_to_level(0.2, 0.9, 0) == inf


def test_durations_follow_the_shares_of_cost():
    assert durations_from_costs([10, 30, 10], 10) == pytest.approx([2, 6, 2])


def test_inflation_makes_later_work_dearer():
    stages = [FundingStage(name=name, years=2, efficiency=0.1) for name in ("early", "late")]
    funding = least_cost_funding(stages, 0.5, 0.9, inflation=0.1)
    assert funding.cost == pytest.approx([log(9) / 0.1 * 1.1**2, 0])


@pytest.mark.parametrize("seed", range(40))
def test_funding_agrees_with_exhaustive_search(seed):
    """Every bound is a whole gain in logit p, so whole gains hold an optimum."""
    random = np.random.default_rng(seed)
    years, efficiency = random.integers(1, 4, 4), random.uniform(0.02, 0.2, 4)
    price = 1.05 ** years.cumsum() / efficiency
    least = random.integers(0, 2, 4)
    most = least + random.integers(0, 4, 4)
    required = [*np.sort(random.integers(0, 6, 3)), random.integers(2, 9)]
    level = [1 / (1 + np.exp(4 - gain)) for gain in required]
    stages = [
        FundingStage(
            name=str(i),
            years=years[i],
            efficiency=efficiency[i],
            min_spending_rate=least[i] * price[i] / years[i],
            max_spending_rate=most[i] * price[i] / years[i],
            least_readiness=level[i] if i < 3 else None,
        )
        for i in range(4)
    ]
    plans = product(*map(range, least, most + 1))
    costs = [price @ gains for gains in plans if (np.cumsum(gains) >= required).all()]
    arguments = (stages, 1 / (1 + np.exp(4)), level[-1], 0.05)
    if not costs:
        with pytest.raises(InfeasibleError, match="by the end of stage"):
            least_cost_funding(*arguments)
        return
    funding = least_cost_funding(*arguments)
    assert funding.cost.sum() == pytest.approx(min(costs))
    assert (funding.growth.readiness(funding.growth.ends) >= np.array(level) - 1e-9).all()


def test_a_level_out_of_reach_names_its_stage_and_what_can_be_had():
    first = FundingStage(
        name="design", years=1, efficiency=1, max_spending_rate=logit(0.75), least_readiness=0.8
    )
    with pytest.raises(InfeasibleError, match=r"0\.8 by the end of stage 'design'.* 0\.75\."):
        least_cost_funding([first, FundingStage(name="trials", years=1, efficiency=1)], 0.5, 0.9)


def test_a_general_chain_agrees_with_simulated_projects():
    """Design, trials, cancelled and service, which may be left for a redesign."""
    matrix = np.array([[0.5, 0.4, 0.1, 0], [0.3, 0.2, 0, 0.5], [0, 0, 1, 0], [0.2, 0, 0, 0.8]])
    chain = markov_chain(matrix, [1, 0, 0, 0], 4)
    assert chain.probabilities[-1] == pytest.approx(np.linalg.matrix_power(matrix, 4)[0])
    random, state, years = np.random.default_rng(0), np.zeros(40_000, dtype=int), np.zeros(4)
    while (going := state < 2).any():
        years += np.bincount(state[going], minlength=4) / len(state)
        draws = random.random((going.sum(), 1))
        state[going] = (draws > matrix.cumsum(axis=1)[state[going]]).sum(axis=1)
    assert chain.years_in_stage[:2] == pytest.approx(years[:2], rel=0.02)
    assert chain.service_probability == pytest.approx((state == 3).mean(), abs=0.01)
    assert chain.mean_time_without_end == np.inf
