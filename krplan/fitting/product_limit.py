"""Kaplan–Meier's survival curve with late entry, and Turnbull's where intervals overlap.

The curve can fall only in certain cells of age, each named by its right end. With a hazard λ in
each cell, the log-likelihood is −Σ survivors·λ + Σ count·ln(1 − exp(−Σ λ over the event's cells)).
Where every event lies in one cell, as exact and whole-year lives do, its maximum is the usual
product of 1 − events / at risk.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Floats, Ints
from krplan.fitting.columns import read_lifetimes
from krplan.fitting.lifetimes import Lifetimes


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """The share of items that outlive each of `ages`, among those that reached the age `start`.

    `start` is the earliest entry, and `end` the greatest age that the table says anything of.
    """

    ages: Floats
    survival: Floats
    start: float
    end: float

    def at(self, age: ArrayLike) -> Floats:
        """The curve as steps: an event in an interval counts at the interval's end."""
        steps = np.searchsorted(self.ages, np.asarray(age, dtype=float), side="right")
        return np.append(1.0, self.survival)[steps]


def kaplan_meier(
    time: ArrayLike,
    event: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    count: ArrayLike | None = None,
) -> SurvivalCurve:
    """The nonparametric survival curve, Π(1 − events / at risk). Arguments as in `fit_weibull`.

    An item is at risk over (entry, time]. So of whole-year lives, one that enters at k + ½ is not
    at risk in year k, one censored at k + ½ is, and the curve is exact at the half-years.

    >>> kaplan_meier([1, 2, 3, 4], event=[1, 0, 1, 0]).at([1, 3]).round(3).tolist()
    [0.75, 0.375]
    """
    lives = read_lifetimes(time, event, entry, upper, count)
    exact, ended = lives.upper == lives.time, lives.upper < np.inf
    # An exact event is the shortest of intervals.
    reached = np.where(exact, np.nextafter(lives.time, 0), lives.time)
    ages = _cell_ends(lives, reached)
    entered, passed, gone = (
        np.searchsorted(ages, bound, side="right") for bound in (lives.entry, reached, lives.upper)
    )
    survivors = _covering(np.minimum(entered, passed), passed, lives.count, ages.size)
    # Sums of fractional counts need not cancel exactly, so the empty cells are counted apart.
    survivors = np.maximum(survivors, lives.count.min())
    fatal = _covering(np.minimum(entered, passed), passed, None, ages.size) == 0

    # An event that may lie in a cell which no item survived is explained by that cell alone.
    fatal_before = np.append(0, np.cumsum(fatal))
    explained = ended & (fatal_before[gone] > fatal_before[passed])
    rest = ended & ~explained
    hazards = _hazards(passed[rest], gone[rest], lives.count[rest], survivors)
    hazards[fatal & (_covering(passed[explained], gone[explained], None, ages.size) > 0)] = np.inf

    falls = hazards > 0
    end = max(lives.time.max(), ages[falls].max(initial=0))
    survival = np.exp(-np.cumsum(hazards[falls]))
    return SurvivalCurve(ages[falls], survival, float(lives.entry.min()), float(end))


def _cell_ends(lives: Lifetimes, reached: Floats) -> Floats:
    """Hazard fits best just after an age that an item reached, up to the next upper or entry."""
    bounds = np.unique(np.concatenate((lives.upper, lives.entry, [np.inf])))
    follows = np.bincount(bounds.searchsorted(reached, side="right"), minlength=bounds.size) > 0
    return bounds[follows & (bounds < np.inf)]


def _covering(starts: Ints, stops: Ints, weights: Floats | None, cells: int) -> Floats:
    """For each cell, the weight of the rows with start ≤ cell < stop."""
    changes = np.bincount(starts, weights, cells + 1) - np.bincount(stops, weights, cells + 1)
    return changes[:-1].cumsum(dtype=float)


def _hazards(starts: Ints, stops: Ints, count: Floats, survivors: Floats) -> Floats:
    """Each cell's best hazard, for events that lie in the cells from `starts` to `stops`."""
    cells = survivors.size
    if np.all(stops - starts == 1):
        return np.log1p(np.bincount(starts, count, cells) / survivors)

    # scipy.optimize is slow to import, and few tables need it.
    from scipy.optimize import Bounds, minimize

    spans, places = np.unique(starts * (cells + 1) + stops, return_inverse=True)
    starts, stops = np.divmod(spans, cells + 1)
    count = np.bincount(places, count).astype(float)
    count, survivors = count / count.sum(), survivors / count.sum()
    start = np.log1p(
        np.maximum(_covering(starts, stops, count / (stops - starts), cells), 0) / survivors
    )

    cumulative = np.zeros(cells + 1)

    def totals(hazards: Floats) -> Floats:
        hazards.cumsum(out=cumulative[1:])
        return np.maximum(cumulative[stops] - cumulative[starts], 1e-12)

    # In these units the likelihood curves about equally in every cell.
    curvature = _covering(starts, stops, count / (2 * np.sinh(totals(start) / 2)) ** 2, cells)
    unit = 1 / np.sqrt(np.maximum(curvature, 1e-12))

    def loss(scaled: Floats) -> tuple[float, Floats]:
        hazards = scaled * unit
        probabilities = -np.expm1(-totals(hazards))
        gains = _covering(starts, stops, count * (1 / probabilities - 1), cells)
        return survivors @ hazards - count @ np.log(probabilities), (survivors - gains) * unit

    options = {"ftol": 1e-13, "gtol": 1e-7}
    best = minimize(
        loss, start / unit, jac=True, method="L-BFGS-B", bounds=Bounds(0, np.inf), options=options
    )
    return best.x * unit
