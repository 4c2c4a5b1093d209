from itertools import combinations

import numpy as np
import pytest

from krplan.studies import InfeasibleError
from krplan.studies.fleet_programme import Targets, cheapest_programme
from krplan.studies.fleet_states import Capability, Costs, Rates

WORTH = Capability(modernised=1.4, new=2)
COSTS = Costs(storage=1, operation=3, repair=20, disposal=2, modernisation=30, purchase=100)


def assess(controls, start, rates, costs, targets):
    """The cost, the miss of the size, and margins that must not be negative."""
    stored, faulty, active, gone, away = start
    margins, cost, new, modernised = [*controls], 0, 0, 0
    for year, (bought, repaired, sent) in enumerate(controls.reshape(-1, 3), start=1):
        spoilt, broken = rates.failure_in_storage * stored, rates.failure_in_use * active
        issued, handed_in = rates.activation * stored, rates.return_to_storage * active
        scrapped, back = rates.write_off * faulty, rates.return_from_modernisation * away
        margins += [faulty - scrapped - repaired, stored - spoilt - issued - sent]
        stored = stored - spoilt - issued - sent + handed_in + repaired + back + bought
        faulty = faulty + spoilt + broken - scrapped - repaired
        active = active + issued - broken - handed_in
        gone, away = gone + scrapped, away + sent - back
        new, modernised, held = new + bought, modernised + back, stored + faulty + active
        upkeep = costs.storage * (stored + faulty + gone + away) + costs.operation * active
        work = costs.repair * repaired + costs.modernisation * sent + costs.purchase * bought
        cost += (1 + costs.inflation) ** year * (upkeep + work + costs.disposal * scrapped)
        margins.append(stored + active - targets.serviceability * held)
        margins.append(active - targets.readiness * (stored + active))
    margins.append(held + 0.4 * modernised + new - targets.capability * held)
    return np.array([cost, held - targets.size, *margins])


def cost_at_every_corner(*problem):
    """A linear cost is least where the size and five of the margins are exactly met."""
    constant = assess(np.zeros(6), *problem)
    slopes = np.column_stack([assess(unit, *problem) - constant for unit in np.eye(6)])
    tight = np.array([(1, *rows) for rows in combinations(range(2, len(constant)), 5)])
    tight = tight[np.abs(np.linalg.det(slopes[tight])) > 1e-9]
    corners = np.linalg.solve(slopes[tight], -constant[tight][..., None])[..., 0]
    figures = corners @ slopes.T + constant
    return figures[(figures[:, 2:] > -1e-8).all(axis=1), 0]


@pytest.mark.parametrize("seed", range(25))
def test_the_programme_agrees_with_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    start = [14, 6, 10, 0, 0]
    rates = Rates(
        failure_in_storage=0.02,
        failure_in_use=random.uniform(0.05, 0.2),
        activation=random.uniform(0.1, 0.3),
        return_to_storage=0.05,
        write_off=random.uniform(0, 0.2),
        return_from_modernisation=random.uniform(0.3, 1),
    )
    costs = Costs(**vars(COSTS) | {"modernisation": random.uniform(10, 60), "inflation": 0.05})
    targets = Targets(
        size=random.integers(28, 36),
        capability=random.uniform(1, 1.3),
        serviceability=random.uniform(0.75, 0.95),
        readiness=random.uniform(0.3, 0.5),
    )
    corners = cost_at_every_corner(start, rates, costs, targets)
    if not len(corners):
        with pytest.raises(InfeasibleError, match="cannot be met"):
            cheapest_programme(start, rates, 2, costs, WORTH, targets)
        return
    course = cheapest_programme(start, rates, 2, costs, WORTH, targets)
    found = np.column_stack([course.flows[n] for n in ("purchases", "repair", "modernisation")])
    cost, miss, *margins = assess(found.ravel(), start, rates, costs, targets)
    assert (cost, miss) == pytest.approx((corners.min(), 0), abs=1e-6)
    assert min(margins) > -1e-6
    assert (course.upkeep_cost(costs) + course.one_off_cost(costs)).sum() == pytest.approx(cost)


def test_an_item_is_not_modernised_twice():
    # 10 items and 10 bought reach (10 × 1.4 + 10 × 2) / 20 = 1.7 at the most. To go beyond that,
    # 2 originals must stay away for modernisation, and 2 more be bought in their place.
    rates, costs = Rates(return_from_modernisation=1), Costs(modernisation=1, purchase=100)
    targets = Targets(size=20, capability=1.76)
    course = cheapest_programme([10, 0, 0, 0, 0], rates, 8, costs, WORTH, targets)
    assert course.flows["modernisation"].sum() == pytest.approx(10)
    assert course.flows["purchases"].sum() == pytest.approx(12)
    assert course.capability(WORTH)[-1] == pytest.approx(1.76)


def test_a_long_programme_keeps_every_target_and_limit():
    rates = Rates(
        failure_in_use=0.1,
        activation=np.linspace(0.2, 0.4, 15),
        write_off=0.05,
        return_from_modernisation=0.5,
    )
    targets = Targets(
        size=1200, capability=1.35, serviceability=0.85, readiness=0.4, budget=9000, max_repairs=90
    )
    course = cheapest_programme([600, 100, 300, 0, 0], rates, 15, COSTS, WORTH, targets)
    assert course.held[-1] == pytest.approx(1200)
    assert course.capability(WORTH)[-1] >= 1.35 - 1e-6
    assert min(course.serviceability[1:] - 0.85) > -1e-6 < min(course.readiness[1:] - 0.4)
    assert max(course.upkeep_cost(COSTS) + course.one_off_cost(COSTS)) <= 9000.01
    assert max(course.flows["repair"]) <= 90 + 1e-6
    assert course.stocks[-1].sum() == pytest.approx(1000 + course.flows["purchases"].sum())


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        (
            {"serviceability": [0.8, 0.95], "max_repairs": 3.02, "budget": 1e6},
            r"0\.95 for serviceability .* with size and max_repairs\. .* year 2 is 0\.86\.",
        ),
        ({"size": 150, "max_purchases": 10}, r"150 for size .* max_purchases\. .* is 120\."),
        ({"size": 5, "max_modernisations": 10}, r"5 for size cannot be met\. .*kept.* is 80\."),
        ({"capability": 1.5, "max_purchases": 0}, r"1\.5 for capability .* year 2 is 1\."),
        ({"capability": 1e7}, r"10000000 for capability .* is 2\."),
        ({"capability": 3, "size": 5}, r"5 for size .* set aside, .* is 20\."),
        ({"budget": [140, 90]}, r"budget of 90\.00 cannot be kept in year 2: .* costs 140\.00"),
        ({"readiness": 0.5, "max_modernisations": 10}, r"readiness .* year 1 is 0\.285\."),
    ],
)
def test_an_infeasible_programme_says_which_requirement_fails(targets, message):
    with pytest.raises(InfeasibleError, match=message):
        cheapest_programme(
            [60, 20, 20, 0, 0], Rates(), 2, COSTS, WORTH, Targets(**{"size": 100} | targets)
        )
