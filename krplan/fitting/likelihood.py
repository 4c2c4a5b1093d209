"""The Weibull profile log-likelihood: the scale is at its best for each shape.

Ages are taken as x = ln(age / longest), where `longest` is the greatest age that any item was
watched to reach. The cumulative hazard is then H = exp(level + shape·x). No sum overflows, and
the unit of age does not matter.

For a given shape the terms of `hazard` are concave in the level, so the fit is a search over the
shape alone.
"""

import math
from typing import NamedTuple

import numpy as np

from krplan.arrays import Floats
from krplan.fitting.errors import FitError
from krplan.fitting.hazard import Intervals
from krplan.fitting.lifetimes import Lifetimes
from krplan.fitting.newton import falling_root
from krplan.messages import Message

# Ages closer than this, as a ratio, differ only by rounding.
TIED = 1e-13


class Point(NamedTuple):
    """The best level for a shape, and the profile log-likelihood's derivatives in the shape."""

    shape: float
    level: float
    slope: float
    curvature: float
    # The variance of the level at this shape, and how the best level moves with the shape.
    level_variance: float
    level_drift: float


class Likelihood:
    """Needs numpy's floating-point warnings off: ln 0 and underflow are part of the arithmetic."""

    def __init__(self, lives: Lifetimes) -> None:
        entry, time, upper, count = lives.entry, lives.time, lives.upper, lives.count
        ended = upper < np.inf
        self.events = float(count @ ended)
        if self.events == 0:
            raise FitError(Message("fitting.no_events"))
        watched = time > entry
        exits = time[watched]
        if exits.size == 0:
            raise FitError(Message("fitting.no_survival"))
        self.longest = float(exits.max())

        # Σ count·(H(time) − H(entry)) is one signed sum over exits and late entries.
        late = watched & (entry > 0)
        self._truncated = bool(np.count_nonzero(entry))
        self.ages = np.log(np.concatenate((exits, entry[late])) / self.longest)
        self.powers = np.empty((3, self.ages.size))
        np.concatenate((count[watched], -count[late]), out=self.powers[0])
        np.multiply(self.powers[0], self.ages, out=self.powers[1])
        np.multiply(self.powers[1], self.ages, out=self.powers[2])

        exact = upper == time
        exact_count = count[exact]
        self.exact_events = float(exact_count.sum())
        self.exact_ages = float(exact_count @ np.log(time[exact] / self.longest))

        within = ended ^ exact
        self.intervals = None
        if np.count_nonzero(within):
            self.intervals = Intervals(time[within], upper[within], count[within], self.longest)
        # The hazard that all items survived. It hardly moves with the shape: a good next start.
        self._log_survived = math.log(self.events)

    def shortfall(self) -> float:
        """How far below the longest age the events are known to lie, as a mean of logarithms.

        The log-likelihood falls by this much per event and unit of shape once the shape is large.
        """
        total = self.exact_ages
        if self.intervals:
            total += float(self.intervals.count @ np.minimum(self.intervals.end, 0))
        return -total / self.events

    def interval_loss(self) -> float:
        """The most that intervals can take from the curvature in the shape, under late entry.

        Each takes the variance of ln(age) within it, which is at most that of a uniform one.
        """
        if not (self.intervals and self._truncated):
            return 0.0
        return float(self.intervals.count @ self.intervals.width**2) / 12

    def value_at_infinite_shape(self) -> float:
        """With no shortfall, what the log-likelihood tends to as the shape grows without end.

        All hazard then lies at the longest age, where a share of the items that reach it end.
        """
        if self.exact_events or not self.intervals:
            return math.inf
        ended = float(self.intervals.count @ (self.intervals.end < TIED))
        survived = float(self.powers[0] @ (self.ages == 0))
        return sum(part * math.log(part / (ended + survived)) for part in (ended, survived) if part)

    def profile(self, shape: float) -> Point:
        exposure, first, second = (self.powers @ np.exp(shape * self.ages)).tolist()
        if not 0 < exposure < math.inf:
            raise FloatingPointError
        mean_age, mean_square = first / exposure, second / exposure
        slope = self.exact_events / shape + self.exact_ages
        curvature = -self.exact_events / shape**2
        survived, by_level, mixed = self.exact_events, 0.0, 0.0
        if self.intervals:
            log_hazards, rise, curve = self.intervals.log_hazards(shape)
            survived, firsts, seconds = self._balance(
                self.intervals, log_hazards - math.log(exposure)
            )
            by_level, mixed = float(seconds.sum()), float(seconds @ rise)
            slope += float(firsts @ rise)
            curvature += float(seconds @ (rise * rise) + firsts @ curve)
        slope -= survived * mean_age
        curvature -= survived * mean_square
        by_level -= survived
        mixed -= survived * mean_age
        drift = -mixed / by_level
        level = math.log(survived / exposure)
        return Point(shape, level, slope, curvature + drift * mixed, -1 / by_level, drift)

    def value(self, level: float, shape: float) -> float:
        total = self.exact_events * (level + math.log(shape / self.longest))
        total += (shape - 1) * self.exact_ages
        total -= math.exp(level) * float(self.powers[0] @ np.exp(shape * self.ages))
        if self.intervals:
            total += self.intervals.values(level + self.intervals.log_hazards(shape)[0]).sum()
        return float(total)

    def _balance(self, intervals: Intervals, log_shares: Floats) -> tuple[float, Floats, Floats]:
        """The survived hazard at which the level's score is zero, and the responses there."""

        def score(log_survived: float) -> tuple[float, float, tuple[float, Floats, Floats]]:
            survived = math.exp(log_survived)
            firsts, seconds = intervals.responses(log_survived + log_shares)
            gain = self.exact_events + float(firsts.sum()) - survived
            return gain, float(seconds.sum()) - survived, (survived, firsts, seconds)

        _, state = falling_root(score, self._log_survived, 1e-10)
        self._log_survived = math.log(state[0])
        return state
