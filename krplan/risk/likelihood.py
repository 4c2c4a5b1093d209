"""The Weibull log-likelihood of every type at once, with its derivatives.

A type's parameters are (log scale, log shape, log of later scale over scale). With the cumulative
hazard H(t) = (t / scale)^shape, a life watched from `entry` that outlasted `time` adds
H(entry) − H(time), and one that then ended by `upper` also adds log(1 − exp(H(time) − H(upper))).
"""

from typing import NamedTuple

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.risk.grouping import codes, group_rows, sum_by

SCALE, SHAPE, LATER = range(3)
# Keeps squares of a hazard finite. No optimum lies anywhere near.
MAX_LOG_HAZARD = 200.0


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


class Expansion(NamedTuple):
    """By type: the log-likelihood, its gradient and its negative Hessian."""

    value: Floats
    score: Floats
    information: Floats


class _Ages(NamedTuple):
    """`stratum` is twice the type, plus one for later lives."""

    stratum: Ints
    log_age: Floats
    positive: Bools


class Likelihood:
    def __init__(self, sample: Sample, types: int) -> None:
        self._types = types
        stratum = 2 * sample.type + sample.later
        member, kind = group_rows(stratum, codes(sample.factor))
        kind_stratum, kind_factor = stratum[member], sample.factor[member]

        def ages(kind: Ints, age: Floats) -> _Ages:
            log_age = np.log(np.where(age > 0, age, 1) / kind_factor[kind])
            return _Ages(kind_stratum[kind], log_age, age > 0)

        # Survival is linear in H, so entries and exits at one age net out.
        kinds, age = np.tile(kind, 2), np.append(sample.entry, sample.time)
        member, point = group_rows(kinds, half_years(age))
        net = np.bincount(point, np.repeat([1.0, -1.0], len(kind)))
        matters = (net != 0) & (age[member] > 0)
        self._net = net[matters]
        self._points = ages(kinds[member[matters]], age[member[matters]])

        ended = ~np.isnan(sample.upper)
        kind, time, upper = kind[ended], sample.time[ended], sample.upper[ended]
        member, interval = group_rows(kind, half_years(time), half_years(upper))
        self._events = np.bincount(interval)
        self._lower = ages(kind[member], time[member])
        self._upper = ages(kind[member], upper[member])

    def __call__(self, parameters: Floats) -> Expansion:
        shape = np.repeat(np.exp(parameters[:, SHAPE]), 2)
        log_scale = (parameters[:, [SCALE]] + parameters[:, [LATER]] * [0, 1]).ravel()
        strata = 2 * self._types

        survival = _hazard_moments(self._points, log_scale, shape) * self._net
        h0, h1, h2 = sum_by(self._points.stratum, survival.T, strata).T

        d0, d1, d2 = _hazard_moments(self._upper, log_scale, shape) - _hazard_moments(
            self._lower, log_scale, shape
        )
        d0 = np.maximum(d0, 1e-150)
        probability = -np.expm1(-d0)
        slope = self._events * np.exp(-d0) / probability
        curvature = slope / probability
        terms = (
            *(self._events * np.log(probability), slope * d0, slope * d1, slope * d2),
            *(curvature * d0 * d0, curvature * d0 * d1, curvature * d1 * d1),
        )
        ends, e0, e1, e2, b00, b01, b11 = sum_by(self._upper.stratum, np.array(terms).T, strata).T

        # With z = log H: dH/dlog scale = −shape·H and dH/dlog shape = z·H.
        m0, m1, m2 = h0 + e0, h1 + e1, h2 + e2
        cross = shape * (m0 + m1 - b01)
        gradient = np.array([-shape * m0, m1]).T.reshape(-1, 2, 2)
        information = np.array([[shape**2 * (b00 - m0), cross], [cross, b11 - m1 - m2]])
        by_stratum = information.transpose(2, 0, 1).reshape(-1, 2, 2, 2)
        return Expansion(
            (h0 + ends).reshape(-1, 2).sum(axis=1),
            np.einsum("tsi,sij->tj", gradient, _CHAIN),
            (_CHAIN.transpose(0, 2, 1) @ by_stratum @ _CHAIN).sum(axis=1),
        )


# The (log scale, log shape) of first and of later lives, as sums of the three parameters.
_CHAIN = np.array([[[1.0, 0, 0], [0, 1, 0]], [[1, 0, 1], [0, 1, 0]]])


def half_years(age: Floats) -> Ints:
    return (2 * age).astype(np.int64)


def _hazard_moments(ages: _Ages, log_scale: Floats, shape: Floats) -> Floats:
    """H, z·H and z²·H, where z = log H."""
    z = np.minimum(shape[ages.stratum] * (ages.log_age - log_scale[ages.stratum]), MAX_LOG_HAZARD)
    hazard = np.exp(z) * ages.positive
    return np.array([hazard, z * hazard, z * z * hazard])
