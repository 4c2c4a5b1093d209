"""The Weibull log-likelihood of every type at once, with its derivatives.

A type's parameters are (log scale, log shape, log of later scale over scale). The terms are those
of `krplan.fitting.hazard`, with each life's ages taken in units of its own scale.
"""

from typing import NamedTuple

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.fitting.hazard import Intervals, Terms, cumulative_hazard
from krplan.fitting.newton import Expansion
from krplan.risk.grouping import codes, group_rows, sum_by

SCALE, SHAPE, LATER = range(3)


class Sample(NamedTuple):
    """Lives with ages in whole or half calendar years. `upper` is NaN for a life that ran on."""

    type: Ints
    later: Bools
    factor: Floats
    entry: Floats
    time: Floats
    upper: Floats

    def take(self, rows: Bools | Ints) -> "Sample":
        places = np.arange(len(self.type))[rows]
        return Sample._make(column[places] for column in self)


class Likelihood:
    """A stratum is twice the type, plus one for later lives."""

    def __init__(self, sample: Sample, types: int) -> None:
        self._types = types
        stratum = 2 * sample.type + sample.later
        member, kind = group_rows(stratum, codes(sample.factor))
        kind_stratum, kind_factor = stratum[member], sample.factor[member]

        # Survival is linear in H, so entries and exits at one age net out.
        kinds, age = np.tile(kind, 2), np.append(sample.entry, sample.time)
        member, point = group_rows(kinds, half_years(age))
        net = np.bincount(point, np.repeat([1.0, -1.0], len(kind)))
        matters = (net != 0) & (age[member] > 0)
        kinds, age = kinds[member[matters]], age[member[matters]]
        self._net, self._point_stratum = net[matters], kind_stratum[kinds]
        self._log_age = np.log(age / kind_factor[kinds])

        ended = ~np.isnan(sample.upper)
        kind, time, upper = kind[ended], sample.time[ended], sample.upper[ended]
        member, interval = group_rows(kind, half_years(time), half_years(upper))
        events, kind = np.bincount(interval).astype(np.float64), kind[member]
        self._intervals = Intervals(time[member], upper[member], events, kind_factor[kind])
        self._interval_stratum = kind_stratum[kind]

    def __call__(self, parameters: Floats) -> Expansion:
        """By type."""
        shape = np.repeat(np.exp(parameters[:, SHAPE]), 2)
        log_scale = (parameters[:, [SCALE]] + parameters[:, [LATER]] * [0, 1]).ravel()
        points, ends, strata = self._point_stratum, self._interval_stratum, 2 * self._types
        survived = cumulative_hazard(0.0, shape[points], self._log_age - log_scale[points])
        ended = self._intervals.terms(0.0, shape[ends], log_scale[ends])
        sums = sum_by(points, (self._net * np.array(survived)).T, strata)
        terms = Terms._make((sums + sum_by(ends, np.array(ended).T, strata)).T)

        # One more of the log scale takes `shape` from the level.
        gradient = np.array([-shape * terms.by_level, terms.by_shape]).T.reshape(-1, 2, 2)
        cross = -shape * (terms.by_level + terms.by_both)
        hessian = [[shape**2 * terms.by_level_twice, cross], [cross, terms.by_shape_twice]]
        information = -np.array(hessian).transpose(2, 0, 1).reshape(-1, 2, 2, 2)
        return Expansion(
            terms.value.reshape(-1, 2).sum(axis=1),
            np.einsum("tsi,sij->tj", gradient, _CHAIN),
            (_CHAIN.transpose(0, 2, 1) @ information @ _CHAIN).sum(axis=1),
        )


# The (log scale, log shape) of first and of later lives, as sums of the three parameters.
_CHAIN = np.array([[[1.0, 0, 0], [0, 1, 0]], [[1, 0, 1], [0, 1, 0]]])


def half_years(age: Floats) -> Ints:
    return (2 * age).astype(np.int64)
