"""The condition grade: it belongs to one life, and worsens from its report to the year at risk."""

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.effects.columns import Contrast, Number, type_means
from krplan.effects.readings import ItemYears, Readings

# An item's own trend is taken over this many reports.
TREND_REPORTS = 3
# The prior's mean: the log hazard ratio of a grade that is a standard deviation worse.
WORSE_EFFECT = 1.0
# It is 0 unless grades go one way with age, by this many standard errors.
LEAST_Z = 2.0
# Beyond this many standard deviations a worse grade adds no risk: such items often stand idle.
MOST_DEVIATIONS = 2.5


class Grade(Number):
    """The last grade of the present life, carried on to the year at risk as grades are seen to go.

    A year's change is the type's mean change, plus `persistence` times the excess of the item's
    own trend over it. Which way is worse is the way that grades go with age.
    """

    kind, optional = "condition_grade", False

    def __init__(self, readings: Readings, grade: Floats, known: ItemYears, types: int) -> None:
        self.readings, self.values = readings, grade
        latest, _, trend = self._latest(known)
        self.worse = _direction(trend)
        if self.worse:
            self.drift = type_means(trend, known, types)
            self.persistence = self._persistence(known)
        else:
            # Where too few items were graded twice, older lives stand for later years.
            age = np.where(np.isnan(latest), np.nan, known.age)
            age, deviation = (x - type_means(x, known, types)[known.type] for x in (age, latest))
            slope = np.nansum(age * deviation) / max(np.nansum(age**2), 1e-9)
            self.drift, self.persistence = np.full(types, slope), 0.0
            self.worse = _direction(age * deviation)
        super().__init__(readings, grade, known, types)
        self.mean = WORSE_EFFECT * self.worse

    def value(self, years: ItemYears) -> Floats:
        grade, year, trend = self._latest(years)
        drift = self.drift[years.type]
        change = drift + self.persistence * np.nan_to_num(trend - drift)
        return grade + change * (years.year - year - 0.5)

    def terms(self, years: ItemYears) -> Floats:
        return np.clip(super().terms(years), -MOST_DEVIATIONS, MOST_DEVIATIONS)

    def _latest(self, years: ItemYears) -> tuple[Floats, Ints, Floats]:
        """The grade, its year, and its change a year since an earlier one of the same life."""
        readings, entry = self.readings, years.entry
        grade, year = readings.latest(self.values, entry, years.start_year)
        trend = np.full(len(grade), np.nan)
        for _ in range(TREND_REPORTS):
            entry = entry - ~readings.opens_item[entry]
            then = readings.year[entry]
            usable = (then >= years.start_year) & (then < year) & ~np.isnan(self.values[entry])
            change = (grade - self.values[entry]) / np.maximum(year - then, 1)
            trend = np.where(usable, change, trend)
        return grade, year, trend

    def _persistence(self, known: ItemYears) -> float:
        """The slope of a year's change on the trend before it."""
        known = known.take(~self.readings.opens_item[known.entry])
        grade, year, _ = self._latest(known)
        before, then, trend = self._latest(known._replace(entry=known.entry - 1))
        drift = self.drift[known.type]
        change = np.where(year > then, (grade - before) / np.maximum(year - then, 1), np.nan)
        products = (change - drift) * (trend - drift)
        squares = np.where(np.isnan(products), 0, (trend - drift) ** 2).sum()
        return float(np.clip(np.nansum(products) / max(squares, 1e-9), 0, 1))

    def contrasts(self) -> list[Contrast]:
        """A step for the worse."""
        step, blank = super().contrasts()
        sign = self.worse or 1.0
        return [step._replace(step=sign * step.step, weights=sign * step.weights), blank]


def _direction(changes: Floats) -> float:
    """The sign of their mean, or 0 if it may be sampling error."""
    z = np.nansum(changes) / (np.sqrt(np.nansum(changes**2)) + 1e-9)
    return float(np.sign(z)) if abs(z) > LEAST_Z else 0.0
