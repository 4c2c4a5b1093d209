"""Readiness in service, the interval between overhauls, running cost and economic life.

The failure rate is λ0 + α·t. Current repairs undo sudden failures (λ0) at once, so readiness
falls with wear alone, as p0·exp(−α·t²/2), until an overhaul restores it. Times are in years.
"""

from dataclasses import dataclass
from math import e, inf, isinf, log, log1p, pi, sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf, lambertw

from krplan.arrays import Floats
from krplan.messages import Message
from krplan.studies.checks import (
    InfeasibleError,
    require_inflation,
    require_not_negative,
    require_positive,
    require_probability,
)

__all__ = ["Costs", "Wear", "economic_life", "running_cost", "yearly_cost"]


@dataclass(frozen=True, kw_only=True)
class Wear:
    """λ0, α and p0. An `interval` between overhauls may be infinite: none is ever made."""

    sudden_failure_rate: float
    wear_rate: float
    initial_readiness: float = 1.0

    def __post_init__(self) -> None:
        require_not_negative(sudden_failure_rate=self.sudden_failure_rate, wear_rate=self.wear_rate)
        require_probability(initial_readiness=self.initial_readiness)

    def repair_interval(self, required_readiness: float) -> float:
        """The longest interval that keeps readiness at the required level or above."""
        require_positive(required_readiness=required_readiness)
        headroom = self.initial_readiness / required_readiness
        if headroom < 1 or (headroom == 1 and self.wear_rate > 0):
            raise InfeasibleError(
                Message(
                    "model.readiness_above_initial",
                    required_readiness=required_readiness,
                    initial=self.initial_readiness,
                )
            )
        return sqrt(2 * log(headroom) / self.wear_rate) if self.wear_rate else inf

    def readiness(self, age: ArrayLike, interval: float = inf) -> Floats:
        """The saw-tooth: at the moment of an overhaul it is back at its initial level."""
        _, since_overhaul = _cycles(age, interval)
        return self.initial_readiness * np.exp(-self.wear_rate * since_overhaul**2 / 2)

    def mean_readiness(self, age: ArrayLike, interval: float = inf) -> Floats:
        """Readiness averaged from commissioning to `age`."""
        ages = np.asarray(age, dtype=float)
        cycles, since_overhaul = _cycles(ages, interval)
        area = self._area(since_overhaul)
        if not isinf(interval):
            area = area + cycles * self._area(np.asarray(interval))
        return self.initial_readiness * np.divide(area, ages, np.ones_like(ages), where=ages > 0)

    def readiness_without_repair(self, age: ArrayLike) -> Floats:
        ages = np.asarray(age, dtype=float)
        return self.readiness(ages) * np.exp(-self.sudden_failure_rate * ages)

    def _area(self, age: Floats) -> Floats:
        if not self.wear_rate:
            return age
        return sqrt(pi / 2 / self.wear_rate) * erf(age * sqrt(self.wear_rate / 2))


@dataclass(frozen=True, kw_only=True)
class Costs:
    """In prices of the year of purchase. Upkeep is per year; the repairs are per repair."""

    purchase: float
    upkeep: float
    current_repair: float
    overhaul: float
    inflation: float = 0.0

    def __post_init__(self) -> None:
        require_positive(purchase=self.purchase)
        require_not_negative(
            upkeep=self.upkeep, current_repair=self.current_repair, overhaul=self.overhaul
        )
        require_inflation(self.inflation)


def yearly_cost(wear: Wear, costs: Costs, interval: float) -> float:
    """A year's cost before inflation: upkeep + λ0 × current repair + overhaul / `interval`.

    >>> costs = Costs(purchase=100, upkeep=1, current_repair=4, overhaul=20)
    >>> yearly_cost(Wear(sudden_failure_rate=0.5, wear_rate=0), costs, interval=5)
    7.0
    """
    _require_interval(interval)
    repairs = wear.sudden_failure_rate * costs.current_repair
    return costs.upkeep + repairs + costs.overhaul / interval


def running_cost(age: ArrayLike, wear: Wear, costs: Costs, interval: float) -> Floats:
    """`yearly_cost` × `age` × (1 + inflation)^`age`: all spent so far, in that year's prices.

    >>> costs = Costs(purchase=100, upkeep=1, current_repair=0, overhaul=0, inflation=0.5)
    >>> float(running_cost(2, Wear(sudden_failure_rate=0, wear_rate=0), costs, interval=5))
    4.5
    """
    ages = np.asarray(age, dtype=float)
    return (1 + costs.inflation) ** ages * yearly_cost(wear, costs, interval) * ages


def economic_life(wear: Wear, costs: Costs, interval: float) -> float:
    """The root of `running_cost` = purchase price, by Lambert's W; infinite if there is none.

    >>> wear = Wear(sudden_failure_rate=0.12, wear_rate=0.003)
    >>> costs = Costs(purchase=1, upkeep=0.01, current_repair=0.05, overhaul=0.2, inflation=0.06)
    >>> round(economic_life(wear, costs, wear.repair_interval(0.9)), 3)
    12.271
    """
    yearly = yearly_cost(wear, costs, interval)
    if not yearly:
        return inf
    at_constant_prices = costs.purchase / yearly
    growth = log1p(costs.inflation)
    if not growth:
        return at_constant_prices
    # t·exp(growth·t) = at_constant_prices, which falling prices can leave without a root.
    product = growth * at_constant_prices
    return float(lambertw(product).real) / growth if product > -1 / e else inf


def _cycles(age: ArrayLike, interval: float) -> tuple[Floats, Floats]:
    require_not_negative(age=age)
    _require_interval(interval)
    return np.divmod(np.asarray(age, dtype=float), interval)


def _require_interval(interval: float) -> None:
    if interval != inf:
        require_positive(interval=interval)
