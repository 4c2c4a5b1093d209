"""The regression's columns. Each is set up on what is known, and then gives any year's terms."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from krplan.arrays import Floats
from krplan.effects.readings import Covariate, ItemYears, Readings
from krplan.risk import RiskFit

# Steeper fits come from short histories, and would leave the other columns no say.
MAX_SHAPE = 8.0
MOST_KRS = 5
MOST_LEVELS = 24
# An item is never taken to run at less than this share of its type's rate.
LEAST_RATE = 0.02
# Values beyond these quantiles count as the quantile, so that a mistyped one does no harm.
_RANGE = (0.002, 0.998)


class Contrast(NamedTuple):
    """A comparison of two items, as `weights` on a column's coefficients."""

    kind: str
    weights: Floats
    step: float = np.nan
    level: str = ""
    reference: str = ""


class Predictor(ABC):
    """One or more terms, with a normal prior on each one's coefficient.

    `mean` is that of the first term's. An `optional` column is used only if the data call for it.
    """

    kind: str
    mean, sd, optional, varies = 0.0, 0.5, True, True

    def __init__(self, readings: Readings, name: str = "") -> None:
        self.readings, self.name = readings, name or self.kind

    @abstractmethod
    def value(self, years: ItemYears) -> Floats:
        """In the report's own units, as expected in that year. NaN where it is unknown."""

    @abstractmethod
    def terms(self, years: ItemYears) -> Floats:
        """By [row, term]."""

    def contrasts(self) -> list[Contrast]:
        """The comparisons in which its effect is told."""
        return []


class Age(Predictor):
    """Corrects the type's shape and later scale, which change once other columns are allowed for.

    The first term is ln H(age), so that its coefficient γ multiplies the shape by 1 + γ.
    """

    kind, sd, optional = "life_age", 0.4, False

    def __init__(self, readings: Readings, fit: RiskFit) -> None:
        super().__init__(readings)
        self.fitted, self.shape = fit.laws, np.minimum(fit.shape, MAX_SHAPE)

    def value(self, years: ItemYears) -> Floats:
        return years.age

    def terms(self, years: ItemYears) -> Floats:
        return np.column_stack([self._log_cumulative(years), ~years.first])

    def offset(self, years: ItemYears) -> Floats:
        """The logarithm of the type's Weibull hazard at mid-year."""
        return self._log_cumulative(years) + np.log(self.shape[years.type] / years.age)

    def _log_cumulative(self, years: ItemYears) -> Floats:
        scale = self.fitted.life_scale(years.type, years.first, years.factor)
        return self.shape[years.type] * np.log(years.age / scale)


class KrCount(Predictor):
    """KRs after the first, which `Age` already knows of."""

    kind, sd = "kr_count", 0.3

    def value(self, years: ItemYears) -> Floats:
        return np.where(years.first, 0, np.fmax(self.readings.kr_count[years.entry], 1))

    def terms(self, years: ItemYears) -> Floats:
        return np.clip(self.value(years) - 1, 0, MOST_KRS)[:, None]

    def contrasts(self) -> list[Contrast]:
        return [Contrast(self.kind, np.ones(1), step=1)]


class Meter(Predictor):
    """shape·ln(u / t) for use u at age t, so a coefficient w gives the time scale t^(1 − w)·u^w.

    Use is multiplied by G, which would otherwise count the same wear twice.
    """

    kind, mean, sd, optional = "meter", 0.6, 0.4, False

    def __init__(self, readings: Readings, known: ItemYears, shape: Floats) -> None:
        super().__init__(readings)
        assert readings.use is not None and readings.rate is not None
        self.use, self.rate, self.shape = readings.use, readings.rate, shape
        rate = self._mean_rate(known)
        running = rate > 0
        self.usual = np.exp(type_means(np.log(rate[running]), known.take(running), len(shape)))
        self.metered = np.bincount(known.type[running], minlength=len(shape)) > 0
        self.varies = bool(running.any())

    def value(self, years: ItemYears) -> Floats:
        """The use of the present life by mid-year, carried on at the recent rate."""
        use, year = self.readings.latest(self.use, years.entry, years.start_year)
        rate = self.readings.latest(self.rate, years.entry)[0]
        return np.where(np.isnan(use), rate * years.age, use + rate * (years.year - year - 0.5))

    def terms(self, years: ItemYears) -> Floats:
        rate = np.clip(self._mean_rate(years) / self.usual[years.type], LEAST_RATE, 1 / LEAST_RATE)
        return np.nan_to_num(self.shape[years.type] * np.log(rate))[:, None]

    def _mean_rate(self, years: ItemYears) -> Floats:
        factor = self.readings.usage_factor
        return self.value(years) / years.age * (1 if factor is None else factor[years.entry])


class Number(Predictor):
    """In standard deviations within types, and beside it whether the cell is blank.

    A positive column with a long tail, such as traffic, is taken in logarithms.
    """

    kind = "number"

    def __init__(
        self, readings: Readings, values: Floats, known: ItemYears, types: int, name: str = ""
    ) -> None:
        super().__init__(readings, name)
        self.values = values
        seen = self.value(known)
        filled = seen[~np.isnan(seen)] if not np.isnan(seen).all() else np.zeros(1)
        self.whole = not (np.nan_to_num(values[known.entry]) % 1).any()
        self.low, middle, self.high = np.quantile(filled, [_RANGE[0], 0.5, _RANGE[1]])
        if self.low == self.high:
            self.low, self.high = filled.min(), filled.max()
        if self.kind == "number" and self.low > 0 and self.high > 4 * middle:
            self.kind = "doubling"
        seen = self._scaled(seen)
        self.centre = type_means(seen, known, types)
        deviation = (seen - self.centre[known.type])[~np.isnan(seen)]
        self.unit = float(np.sqrt(np.mean(deviation**2))) if len(deviation) else 0.0
        self.varies = self.unit > 1e-9 * max(abs(self.low), abs(self.high))

    def value(self, years: ItemYears) -> Floats:
        return self.readings.latest(self.values, years.entry)[0]

    def terms(self, years: ItemYears) -> Floats:
        term = (self._scaled(self.value(years)) - self.centre[years.type]) / self.unit
        return np.column_stack([np.nan_to_num(term), np.isnan(term)])

    def contrasts(self) -> list[Contrast]:
        """Twice the value, or a round step near a standard deviation more."""
        step = 2.0 if self.kind == "doubling" else 10.0 ** round(np.log10(self.unit))
        step = max(step, 1.0) if self.whole else step
        change = np.log(step) if self.kind == "doubling" else step
        weights = np.array([change / self.unit, 0])
        return [Contrast(self.kind, weights, step), Contrast("blank", np.array([0.0, 1]))]

    def _scaled(self, values: Floats) -> Floats:
        clipped = np.clip(values, self.low, self.high)
        return np.log(clipped) if self.kind == "doubling" else clipped


class Category(Predictor):
    """A term for each of the commonest levels, one for the rest together and one for blanks."""

    kind = "category"

    def __init__(self, readings: Readings, cells: Covariate, known: ItemYears, name: str) -> None:
        super().__init__(readings, name)
        self.cells = cells
        seen = self.value(known)
        codes, counts = np.unique(seen[~np.isnan(seen)], return_counts=True)
        self.codes = codes[np.argsort(-counts, kind="stable")[:MOST_LEVELS]]
        self.varies = len(codes) + bool(np.isnan(seen).any()) > 1

    def value(self, years: ItemYears) -> Floats:
        return self.readings.latest(self.cells.values, years.entry)[0]

    def terms(self, years: ItemYears) -> Floats:
        code = self.value(years)
        named = code[:, None] == self.codes
        return np.column_stack([named, ~named.any(axis=1) & ~np.isnan(code), np.isnan(code)]) * 1.0

    def contrasts(self) -> list[Contrast]:
        """Each level against the commonest."""
        names = [self.cells.levels[int(code)] for code in self.codes]
        kinds = [*(self.kind for _ in names), "other_levels", "blank"]
        weights = np.eye(len(kinds)) - np.eye(len(kinds))[0]
        return [
            Contrast(kind, weight, level=name, reference=names[0])
            for kind, weight, name in zip(kinds, weights, [*names, "", ""], strict=True)
        ][1:]


def type_means(values: Floats, years: ItemYears, types: int) -> Floats:
    """Of the values that are not NaN. A type without any takes the fleet's mean."""
    filled = ~np.isnan(values)
    counts = np.bincount(years.type[filled], minlength=types)
    sums = np.bincount(years.type[filled], values[filled], types)
    return np.where(counts > 0, sums / np.maximum(counts, 1), sums.sum() / max(counts.sum(), 1))
