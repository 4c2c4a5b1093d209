"""How fast, and how close to the optimum, the funding variants are solved.

The peer is the same problem given to HiGHS as it stands: a variable per item and year.
"""

from collections.abc import Callable
from fractions import Fraction
from time import process_time

import numpy as np

from krplan.funding.need import Need
from krplan.funding.planner import Planner, Solution

# Items in need, types, years.
CASES = [(400, 12, 3), (20_000, 100, 3), (200_000, 100, 3), (20_000, 100, 15)]
BUDGET_SHARE = 0.7
HELD_PER_NEED = 4
WAITING_SHARE = 0.1


def synthetic_needs(items: int, types: int, years: int, seed: int = 1) -> list[Need]:
    """Platoons of 1, 2 and 4, one to three contractors a type, and some types going obsolete."""
    rng = np.random.default_rng(seed)
    needs = []
    for count in rng.multinomial(items, rng.dirichlet(np.full(types, 4))):
        offers = rng.integers(1, 4)
        factors = np.sort(rng.uniform(0.9, 1.25, offers).round(2))
        unit_prices = rng.lognormal(19, 1) * 1.04 ** np.arange(years)
        yearly = count / years * rng.uniform(0.9, 1.6)
        needs.append(
            Need(
                due=np.sort(rng.integers(years, size=count) * (rng.random(count) > 0.1)),
                platoon=rng.permutation(2 * count)[:count] // rng.choice([1, 2, 4]),
                clear_from=np.zeros(count, dtype=np.int64),
                prices=np.outer(factors, unit_prices).round().astype(np.int64),
                capacity=np.full(offers, int(np.ceil(yearly / offers))),
                obsolete_from=years if rng.random() > 0.1 else (years + 1) // 2,
                priority=Fraction(int(rng.integers(1, 4))),
                duration=float(rng.choice([0.5, 1, 1, 1, 2])),
            )
        )
    return needs


def timed(solve: Callable[[], Solution]) -> tuple[Solution, float]:
    start = process_time()
    return solve(), process_time() - start


def variants(needs: list[Need]) -> dict[str, tuple[Solution, float]]:
    planner = Planner(needs)
    required = timed(lambda: planner.required)
    years = needs[0].years
    budgets = [int(required[0].schedule.cost * BUDGET_SHARE / years)] * years
    allowed = [int(len(need) * HELD_PER_NEED * WAITING_SHARE) for need in needs]
    return {
        "required": required,
        "programme": timed(lambda: planner.within(budgets)),
        "minimum": timed(lambda: planner.minimum(allowed)),
    }
