"""Far ahead, the forecast moves towards the mean of all the fleet's past years.

Recent counts and the model's present level both carry the budgets and the luck of the last few
years, and those pass. Three things hold the move back: a model that has earned its weight, counts
that have kept to a trend, and a wave far beyond anything that the fleet has yet been through.
"""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Bools, Floats
from krplan.risk.tally import Tally

# The years ahead that the record of past forecasts judges. The move begins after them.
YEARS_JUDGED = 3
# Of the way still to go, this share is left after each further year.
PERSISTENCE = 0.3
# Fewer years than this cannot tell a level from a trend.
LEAST_YEARS = 4
# A trend of this many years is believed by half, as short runs of luck look like trends.
HALF_BELIEVED = 5
# Past counts speak for a fleet until ageing has multiplied the model's rate by this.
WAVE = 2.0
TINY = 1e-100


@dataclass(frozen=True)
class Attrition:
    """`kept` is by [year, type]: the share of the items in service that are not written off.

    It is `certain` for the types with a service life, and fitted for the others.
    """

    kept: Floats
    certain: Bools

    @classmethod
    def none(cls, years: int, types: int) -> "Attrition":
        return cls(np.ones((years, types)), np.ones(types, np.bool_))

    @property
    def followed(self) -> Floats:
        """The share that past counts fall with.

        A fitted write-off is a forecast of the model's, and errs with it: one clear-out looks like
        old age. So it is taken up only after the years judged, as the long-run mean is.
        """
        return self.kept ** np.where(self.certain, 1, _progress(len(self.kept)))


@dataclass(frozen=True)
class LongRun:
    """`volume` is a year's KRs by type, of the items now in service; NaN without a rate.

    `trend`, from 0 to 1, is how far a straight line explains the fleet's yearly counts.
    """

    volume: Floats
    trend: float

    def pull(self, weight: float, years: int) -> Floats:
        """By [year, 1], this mean's share in the forecast, given the model's `weight`."""
        unearned = (1 - weight) ** 2 / (weight**2 + (1 - weight) ** 2)
        return unearned * (1 - self.trend) * _progress(years)


def long_run(tally: Tally, reported: Floats) -> LongRun | None:
    """None for too short a history. `reported` is as in `RecentCounts`."""
    if tally.history is None or len(tally.history.krs) < LEAST_YEARS:
        return None
    years, krs, at_risk, visible = tally.history
    complete = reported[np.maximum(tally.place(years), 0)]
    exposure = complete @ at_risk
    by_rate = np.where(exposure > 0, krs.sum(axis=0) / (exposure + TINY) * tally.serving, np.nan)
    # A fleet that has grown has done so by young items, which need few KRs. So the past count
    # stands, unless the fleet has shrunk.
    shown = complete * visible
    volume = by_rate * min(krs.sum() / (shown.sum() * np.nansum(by_rate) + TINY), 1)
    usable = shown >= 0.5
    return LongRun(volume, _trend(years[usable], krs.sum(axis=1)[usable] / shown[usable]))


def wave(model: Floats, kept: Floats, weight: float) -> Floats:
    """By [year, type], the share of the forecast that is left to the model for a wave.

    A model with under half of the weight has been wrong, and keeps that much less.
    """
    peak = np.maximum.accumulate(model / (kept + TINY))
    unfamiliar = np.maximum(peak - WAVE * peak[0], 0) / (peak + TINY)
    return unfamiliar * min(2 * weight, 1) * _progress(len(model))


def _progress(years: int) -> Floats:
    """By [year, 1]: 0 in the years judged, and then ever nearer to 1."""
    return 1 - PERSISTENCE ** np.maximum(np.arange(1, years + 1) - YEARS_JUDGED, 0)[:, None]


def _trend(years: Floats, counts: Floats) -> float:
    """The adjusted R² of a line through the counts, on the scale of `miss`."""
    size = len(counts)
    if size < LEAST_YEARS or np.ptp(counts) == 0:
        return 0.0
    unexplained = 1 - np.corrcoef(years, np.sqrt(counts + 0.375))[0, 1] ** 2
    return float(max(1 - unexplained * (size - 1) / (size - 2), 0) * size / (size + HALF_BELIEVED))
