"""Random funding problems, and the rules stated item by item, apart from the code under test."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import ceil, floor

import numpy as np

from krplan.funding.need import Need


def need(due, *, years=3, price=100, platoon=None, capacity=None, clear_from=None, **fields):
    """By default each item is alone in its platoon, and one contractor takes them all."""
    capacity = [len(due)] if capacity is None else capacity
    return Need(
        due=np.array(due, dtype=np.int64),
        platoon=np.array(range(len(due)) if platoon is None else platoon, dtype=np.int64),
        clear_from=np.array(clear_from or [0] * len(due), dtype=np.int64),
        prices=np.full((len(capacity), years), price, dtype=np.int64),
        capacity=np.array(capacity, dtype=np.int64),
        **{"obsolete_from": years, **fields},
    )


def random_need(rng, items, years, *, base=0, platoons=3):
    """With a `base`, prices are that large and differ by a few cents."""
    platoon = rng.integers(platoons, size=items)
    offers = rng.choice([0, 1, 2, 3], p=[0.04, 0.46, 0.4, 0.1])
    duration = float(rng.choice([0.3, 0.5, 0.75, 1, 1, 1, 1.5, 2, 3]))
    clear_from = rng.integers(ceil(duration), size=platoons) * (rng.random(platoons) < 0.4)
    markups = np.sort(rng.integers(3, size=offers))[:, None]
    prices = base + markups + rng.integers(1, 4 if base else 9, size=years)
    return Need(
        due=np.sort(rng.integers(years, size=items) * (rng.random(items) < 0.7)),
        platoon=platoon,
        clear_from=clear_from[platoon],
        prices=prices,
        capacity=rng.integers(0, max(items // 2, 2) + 1, size=offers),
        obsolete_from=years if rng.random() < 0.8 else int(rng.integers(years)),
        priority=Fraction(str(rng.choice([0.1, 0.2, 0.3, 1, 1, 2]))),
        duration=duration,
    )


def with_backlog(needs, seed):
    """Some of the items due at once already wait."""
    rng = np.random.default_rng(seed)
    return [replace(each, backlog=int(rng.integers(sum(each.due == 0) + 1))) for each in needs]


def small_case(seed, *, base=0):
    """Needs and budgets. The budgets are within a cent of what some plan costs."""
    rng = np.random.default_rng(seed)
    years = int(rng.choice([1, 2, 3, 3, 3, 4, 5]))
    needs = [
        random_need(rng, int(rng.integers(5)), years, base=base * int(rng.integers(1, 3)))
        for _ in range(rng.integers(1, 4))
    ]
    budgets = rng.integers(-1, 2, size=years)
    for each in needs:
        options = list(outcomes(each))
        budgets += options[rng.integers(len(options))][0]
    return with_backlog(needs, seed), budgets.clip(0).tolist()


def breaks_a_rule(need, starts):
    funded = [(item, year) for item, year in enumerate(starts) if year < need.years]
    in_kr = Counter(
        (need.platoon[item], year + k) for item, year in funded for k in range(ceil(need.duration))
    )
    return (
        any(year < need.clear_from[item] for item, year in funded)
        or any(year >= need.obsolete_from for _, year in funded)
        or max(in_kr.values(), default=0) > max(1, floor(1 / need.duration))
        or max(Counter(year for _, year in funded).values(), default=0) > sum(need.capacity)
    )


def costs_of(need, starts):
    costs = []
    for year in range(need.years):
        places = np.repeat(need.prices[:, year], need.capacity).tolist()
        costs.append(sum(sorted(places)[: list(starts).count(year)]))
    return tuple(costs)


def waiting_of(need, starts):
    pairs = list(zip(need.due, starts, strict=True))
    return tuple(sum(due <= year < start for due, start in pairs) for year in range(need.years))


def outcome(need, starts):
    """Costs by year, items waiting by year, and the years that the backlog waits."""
    return costs_of(need, starts), waiting_of(need, starts), int(sum(starts[: need.backlog]))


def outcomes(need, fixed=None):
    """Of every schedule that keeps the rules, with the `fixed` years of some items."""
    choices = [range(due, need.years + 1) for due in need.due]
    for item, year in (fixed or {}).items():
        choices[item] = [year]
    allowed = (starts for starts in product(*choices) if not breaks_a_rule(need, starts))
    return dict.fromkeys(outcome(need, each) for each in allowed)


def best_within(needs, budgets=None, fixes=()):
    """The least (backlog's weighted wait, weighted wait, cost), by trying everything."""
    waits = {(0,) * needs[0].years: (0, 0)}
    for row, each in enumerate(needs):
        combined = {}
        options = outcomes(each, {fix.item: fix.year for fix in fixes if fix.row == row})
        for (spent, (first, wait)), (costs, waiting, backlog) in product(waits.items(), options):
            total = tuple(map(sum, zip(spent, costs, strict=True)))
            if budgets is None or all(c <= b for c, b in zip(total, budgets, strict=True)):
                longer = first + each.priority * backlog, wait + each.priority * int(sum(waiting))
                combined[total] = min(longer, combined.get(total, longer))
        waits = combined
    return min(((*wait, sum(costs)) for costs, wait in waits.items()), default=None)


def thrift(need, allowed, costs, waiting, backlog):
    """Item-years over the limit, cost, how soon the work starts, and the backlog's wait."""
    excess = sum(max(count - allowed, 0) for count in waiting[: need.obsolete_from])
    return excess, sum(costs), -sum(waiting), backlog


def best_minimum(need, allowed, fixed=None):
    """The least `thrift`, by trying everything."""
    return min(thrift(need, allowed, *each) for each in outcomes(need, fixed))


def checked(schedule, budgets=None, *, on_time=True):
    """(backlog's weighted wait, weighted wait, cost) of a schedule, which must keep every limit."""
    assert not any(breaks_a_rule(*part) for part in schedule.parts())
    assert not on_time or all((starts >= need.due).all() for need, starts in schedule.parts())
    costs = [sum(year) for year in zip(*(costs_of(*p) for p in schedule.parts()), strict=True)]
    assert costs == schedule.costs
    assert budgets is None or all(c <= b for c, b in zip(costs, budgets, strict=True))
    found = [(need.priority, *outcome(need, starts)) for need, starts in schedule.parts()]
    first = sum(priority * backlog for priority, _, _, backlog in found)
    return first, sum(priority * int(sum(waiting)) for priority, _, waiting, _ in found), sum(costs)


def medium_case(seed):
    """Too large to try everything, with crowded platoons. Money is short in most years."""
    rng = np.random.default_rng(seed)
    years = int(rng.choice([3, 3, 4, 6]))
    needs = [
        random_need(rng, int(rng.integers(6, 20)), years, platoons=int(rng.integers(2, 7)))
        for _ in range(rng.integers(1, 4))
    ]
    return with_backlog(needs, seed), rng.integers(1, 20 * len(needs), size=years).tolist()


def large_case(seed):
    """Past the size at which the search stops at a gap of 1%."""
    rng = np.random.default_rng(seed)
    needs = [random_need(rng, 100, 3, platoons=60) for _ in range(21)]
    return with_backlog(needs, seed), rng.integers(500, 2000, size=3).tolist()
