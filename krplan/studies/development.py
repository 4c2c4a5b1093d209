"""How a new design passes through its stages, how ready it gets, and what that must cost.

Readiness p grows logistically, dp/dt = pace · p · (1 − p), so a stage adds pace × years to
logit p. The pace is the stage's efficiency times its spending rate. Times are in years.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from krplan.arrays import Floats
from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.checks import (
    ROUNDING,
    InfeasibleError,
    require_inflation,
    require_inside_unit,
    require_not_negative,
    require_positive,
)
from krplan.studies.stage_chain import Chain, markov_chain, stage_chain

__all__ = [
    "Chain",
    "Funding",
    "FundingStage",
    "Growth",
    "durations_from_costs",
    "least_cost_funding",
    "markov_chain",
    "pace_for_deadline",
    "stage_chain",
    "time_to_level",
]


def time_to_level(initial_readiness: float, level: float, pace: float) -> float:
    """(logit `level` − logit `initial_readiness`) / `pace` years; 0 if it is already there.

    >>> round(time_to_level(0.5, 0.9, pace=1), 3)  # ln 9
    2.197
    """
    require_not_negative(pace=pace)
    gain = _gain(initial_readiness, level)
    return gain / pace if pace else inf if gain else 0.0


def pace_for_deadline(initial_readiness: float, level: float, deadline: float) -> float:
    """The constant pace that reaches `level` in `deadline` years.

    >>> round(pace_for_deadline(0.05, 0.9, deadline=6), 4)  # ln 171 / 6
    0.8569
    """
    require_positive(deadline=deadline)
    return _gain(initial_readiness, level) / deadline


def durations_from_costs(costs: ArrayLike, total_years: float) -> Floats:
    """Stage durations in proportion to their costs: money is spent at one rate throughout.

    >>> durations_from_costs([10, 30], total_years=8).tolist()
    [2.0, 6.0]
    """
    require_positive(costs=costs, total_years=total_years)
    amounts = np.asarray(costs, dtype=float)
    return total_years * amounts / amounts.sum()


class Growth:
    """Readiness through successive stages, each with its duration and pace."""

    def __init__(self, initial_readiness: float, years: ArrayLike, pace: ArrayLike) -> None:
        require_inside_unit(initial_readiness=initial_readiness)
        require_positive(years=years)
        require_not_negative(pace=pace)
        self.years, self.pace = np.asarray(years, dtype=float), np.asarray(pace, dtype=float)
        if self.years.shape != self.pace.shape or not self.years.size:
            raise UsageError("years and pace must each have one entry per stage.")
        self._times = np.insert(self.years.cumsum(), 0, 0)
        self._logits = logit(initial_readiness) + np.insert((self.years * self.pace).cumsum(), 0, 0)

    @property
    def ends(self) -> Floats:
        return self._times[1:]

    @property
    def cost_shares(self) -> Floats:
        """Each stage's share of the cost, where all are equally efficient."""
        gains = self.years * self.pace
        return gains / gains.sum() if gains.any() else gains

    def readiness(self, time: ArrayLike) -> Floats:
        """After the last stage, work goes on at its pace."""
        require_not_negative(time=time)
        times = np.asarray(time, dtype=float)
        overtime = np.maximum(times - self._times[-1], 0)
        return expit(np.interp(times, self._times, self._logits) + self.pace[-1] * overtime)

    def time_to_level(self, level: float) -> float:
        require_inside_unit(level=level)
        stage = min(max(int(np.searchsorted(self._logits, logit(level))), 1), len(self.years)) - 1
        return float(self._times[stage]) + self.stage_time_to_level(stage, level)

    def stage_time_to_level(self, stage: int, level: float) -> float:
        """How long that stage must last to hand over at `level`."""
        require_inside_unit(level=level)
        gain, pace = max(float(logit(level) - self._logits[stage]), 0), float(self.pace[stage])
        return gain / pace if pace else inf if gain else 0.0


@dataclass(frozen=True, kw_only=True)
class FundingStage:
    """`efficiency` is the gain in logit p for one unit of money at today's prices. The rates are
    money per year, in the prices of the stage's end."""

    name: str
    years: float
    efficiency: float
    min_spending_rate: float = 0.0
    max_spending_rate: float | None = None
    least_readiness: float | None = None

    def __post_init__(self) -> None:
        require_positive(years=self.years, efficiency=self.efficiency)
        require_not_negative(
            min_spending_rate=self.min_spending_rate, max_spending_rate=self.max_spending_rate
        )
        if self.max_spending_rate is not None and self.max_spending_rate < self.min_spending_rate:
            raise UsageError(Message("model.spending_bounds", stage=self.name))


@dataclass(frozen=True, eq=False)
class Funding:
    """The money for each stage, and the readiness that it buys."""

    cost: Floats
    growth: Growth


def least_cost_funding(
    stages: Sequence[FundingStage], initial_readiness: float, target: float, inflation: float = 0.0
) -> Funding:
    """The cheapest spending that reaches each stage's least readiness, and `target` at the end.

    A shortfall can be made up in any stage so far, and helps every later requirement alike, so
    buying it from the cheapest stage that has room left is optimal.

    >>> stages = [FundingStage(name="design", years=2, efficiency=0.1)]
    >>> least_cost_funding(stages, 0.5, target=0.9).cost.round(2).tolist()  # ln 9 / 0.1
    [21.97]
    """
    require_inflation(inflation)
    require_positive(stages=len(stages))
    years = np.array([stage.years for stage in stages], dtype=float)
    efficiency = np.array([stage.efficiency for stage in stages])
    efficiency = efficiency / (1 + inflation) ** years.cumsum()
    rate_limits = [inf if (rate := each.max_spending_rate) is None else rate for each in stages]
    most = efficiency * years * rate_limits
    gains = efficiency * years * [stage.min_spending_rate for stage in stages]
    levels = [(index, stage.least_readiness) for index, stage in enumerate(stages)]
    for last, level in [*levels, (len(stages) - 1, target)]:
        if level is None:
            continue
        shortfall = _gain(initial_readiness, level) - gains[: last + 1].sum()
        for index in np.argsort(-efficiency[: last + 1], kind="stable"):
            bought = min(max(shortfall, 0), most[index] - gains[index])
            gains[index] += bought
            shortfall -= bought
        if shortfall > ROUNDING:
            raise InfeasibleError(
                Message(
                    "model.readiness_out_of_reach",
                    level=level,
                    stage=stages[last].name,
                    reach=expit(logit(level) - shortfall),
                )
            )
    return Funding(gains / efficiency, Growth(initial_readiness, years, gains / years))


def _gain(initial_readiness: float, level: float) -> float:
    require_inside_unit(initial_readiness=initial_readiness, level=level)
    return max(float(logit(level) - logit(initial_readiness)), 0.0)
