"""The inverse questions: the level yearly money that reaches a goal.

Level money keeps its purchasing power, and is given in the prices of year 0. A goal is a function
that says by how much a projection misses it: zero or less where it is met. It must pickle.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, floor, log10

import numpy as np

from krplan.arrays import Floats
from krplan.renewal.model import FleetModel, Proposal, Spending
from krplan.renewal.projection import Projection, project

Goal = Callable[[Projection], float]

# A queue of under half an item counts as none.
_CLEARED = 0.5
_DIGITS = 3
# A goal that is met exactly must not be missed by the last digit of a float.
_NOISE = 1e-9


@dataclass(frozen=True)
class Found:
    """`money` is None where no amount is enough. `projection` is then that of unlimited money."""

    money: float | None
    projection: Projection


def holding_backlog(model: FleetModel) -> Goal:
    """In no year is the backlog dearer than it is now, at constant prices."""
    kind = model.wear.type[model.cohorts.wear]
    now = model.cohorts.waiting @ (model.kr_price[0] * (model.rules.obsolete_from > 0))[kind]
    prices = model.kr_price[0][model.kr_price[0] > 0]
    allowed = max(now, _CLEARED * prices.min()) if len(prices) else 0
    return partial(_backlog_over, allowed, model.index)


def clearing_backlog(years: int) -> Goal:
    """Nothing waits at the end of so many years."""
    return partial(_still_waiting, years)


def keeping_serviceable(share: float) -> Goal:
    """At least this share of the items is serviceable at the end of every year."""
    return partial(_share_short_of, share)


def _backlog_over(allowed: float, index: Floats, course: Projection) -> float:
    return float((course.waiting_cost.sum(axis=1) / index).max() - allowed * (1 + _NOISE))


def _still_waiting(years: int, course: Projection) -> float:
    return float(course.waiting[years - 1].sum() - _CLEARED - _NOISE)


def _share_short_of(share: float, course: Projection) -> float:
    return float(share - np.nan_to_num(course.serviceable_share, nan=1).min() - _NOISE)


def level_money(
    model: FleetModel, goal: Goal, proposal: Proposal | None = None, *, pays_purchases: bool = False
) -> Found:
    """The least amount, rounded up to three digits. The proposal's items fall due as named."""
    proposal = proposal and replace(proposal, done=None, cost=None)

    def run(money: float | None) -> tuple[Projection, float]:
        budget = None if money is None else money * model.index
        course = project(model, Spending(budget, pays_purchases=pays_purchases), proposal)
        # A queue that is short only because retired items are not bought again is no answer.
        unbought = course.unbought[-1].sum() - _CLEARED
        return course, max(goal(course), unbought) if unbought > 0 else goal(course)

    best, surplus = run(None)
    if surplus > 0:
        return Found(None, best)
    spent = (best.kr_cost + best.purchase_cost * pays_purchases).sum(axis=1) / model.index
    if not spent.any():
        return Found(0.0, best)
    idle, shortfall = run(0)
    if shortfall <= 0:
        return Found(0.0, idle)
    low, high = 0.0, _rounded_up(spent.max())
    while (middle := _rounded_up((low + high) / 2)) < high and middle > low:
        course, missed = run(middle)
        if missed > 0:
            low = middle
        else:
            high, best = middle, course
    return Found(high, best)


def _rounded_up(money: float) -> float:
    step = max(10.0 ** (floor(log10(money)) + 1 - _DIGITS), 1)
    return ceil(money / step - 1e-9) * step
