"""Partial pooling: types scatter about their family, and families about a prior centre.

The scatter is Student's t, so a type that is unlike its family is let go instead of being dragged
in. Its width is estimated per family and parameter from the Laplace approximation of the marginal
likelihood, under a log-normal prior.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.risk.likelihood import SHAPE, Slope

STUDENT_DEGREES = 4
# The prior's standard deviation of the logarithm of a scatter's width.
WIDTH_DOUBT = 0.3
MAX_WIDTH = 3.0
MAX_DEVIATION = 10.0
MAX_SHAPE = 100.0
MAX_STEP = 1.0
MAX_FAMILY_STEP = 0.5
# Far from the mode the curvature can be so great that rounding would drown the prior.
MAX_INFORMATION = 1e8
MAX_ROUNDS = 100
# After these the widths stay and the families move ever less, which ends any cycle.
FREE_ROUNDS = 40
# Steps under this size show that the mode is near.
NEAR = 0.3
MAX_HALVINGS = 12
TOLERANCE = 1e-4
# A Newton step under this share of a standard error no longer matters.
SETTLED = 0.5


@dataclass(frozen=True)
class Prior:
    """`centre` is by [type, parameter]; the standard deviations are by parameter."""

    centre: Floats
    family_sd: Floats
    type_sd: Floats


@dataclass(frozen=True)
class Posterior:
    """A normal approximation about `mode`.

    A type deviates by `pull` times its family's deviation, plus a part of its own. `width` is the
    estimated scatter of types, by [family, parameter].
    """

    mode: Floats
    family: Ints
    own_covariance: Floats
    pull: Floats
    family_covariance: Floats
    width: Floats

    @property
    def covariance(self) -> Floats:
        shared = self.pull @ self.family_covariance[self.family] @ self.pull.mT
        return self.own_covariance + shared

    def draw(self, count: int, random: np.random.Generator) -> Floats:
        """Parameters by [draw, type, parameter], in mirrored pairs to steady the tails."""

        def deviations(covariance: Floats) -> Floats:
            normal = random.standard_normal((*covariance.shape[:2], (count + 1) // 2))
            normal /= np.sqrt(np.mean(normal**2, axis=2, keepdims=True))
            return np.linalg.cholesky(covariance) @ normal

        shared = self.pull @ deviations(self.family_covariance)[self.family]
        half = (deviations(self.own_covariance) + shared).transpose(2, 0, 1)
        return _bounded(self.mode + np.concatenate([half, -half])[:count])


def pool(
    likelihood: Callable[[Floats], Slope], family: Ints, prior: Prior
) -> tuple[Posterior, Floats]:
    """Newton's method on all types at once. `family` numbers them from 0 without gaps.

    Also gives, by type, the standard errors that it is still short of the mode: 0 if converged.
    """
    scatter = _Scatter(family, prior)
    mode = prior.centre
    slope = likelihood(mode)
    step = np.inf
    for number in range(MAX_ROUNDS):
        gradient, information = _tamed(slope)
        scatter.begin_round(MAX_FAMILY_STEP * 0.8 ** max(number - FREE_ROUNDS, 0))
        near = step < NEAR
        # Far from the mode the quadratic picture says nothing about the widths.
        for _ in range(3 if near and number < FREE_ROUNDS else 0):
            scatter.adapt(scatter.solve(mode, gradient, information))
        posterior = scatter.solve(mode, gradient, information)
        reached, slope = _climb(likelihood, scatter, mode, slope, posterior.mode)
        step = float(np.abs(reached - mode).max())
        mode = reached
        if near and step < TOLERANCE:
            break
    error = np.sqrt(np.diagonal(posterior.covariance, axis1=1, axis2=2))
    unrest = (np.abs(_bounded(posterior.mode) - mode) / error).max(axis=1)
    return replace(posterior, mode=mode), np.where(unrest < SETTLED, 0, unrest)


class _Scatter:
    """The families' offsets from the prior centre, and how tightly each type is tied to its own."""

    def __init__(self, family: Ints, prior: Prior) -> None:
        self.family, self.prior = family, prior
        families = int(family.max()) + 1
        self.offset = np.zeros((families, 3))
        self.width = np.tile(prior.type_sd, (families, 1))
        # Student's t as a normal whose precision is weighted.
        self.weight = np.ones_like(prior.centre)

    def begin_round(self, reach: float) -> None:
        """Until the next round, the offsets stay within `reach` of where they are."""
        self._anchor, self._reach = self.offset, reach

    @property
    def precision(self) -> Floats:
        return self.weight / self.width[self.family] ** 2

    def deviation(self, parameters: Floats) -> Floats:
        return parameters - self.prior.centre - self.offset[self.family]

    def penalty(self, parameters: Floats) -> Floats:
        return (self.precision * self.deviation(parameters) ** 2).sum(axis=1) / 2

    def solve(self, at: Floats, gradient: Floats, information: Floats) -> Posterior:
        """The posterior if the log-likelihood were the quadratic that it is about `at`."""
        tie = self.precision[:, :, None] * np.eye(3)
        own = _inverse(information + tie)
        pull = own @ tie
        evidence = gradient + np.matvec(information, at - self.prior.centre)
        shared = _inverse(self._total(tie - tie @ pull) + np.diag(self.prior.family_sd**-2))
        aim = np.matvec(shared, self._total(np.matvec(pull.mT, evidence)))
        self.offset = self._anchor + _shortened(aim - self._anchor, self._reach)
        mode = np.matvec(own, evidence) + np.matvec(pull, self.offset[self.family])
        return Posterior(self.prior.centre + mode, self.family, own, pull, shared, self.width)

    def adapt(self, posterior: Posterior) -> None:
        """One scoring step for the widths, and the weights that go with them."""
        lag = posterior.pull - np.eye(3)
        covariance = (
            posterior.own_covariance + lag @ posterior.family_covariance[self.family] @ lag.mT
        )
        variance = np.diagonal(covariance, axis1=1, axis2=2)
        square = np.minimum(np.abs(self.deviation(posterior.mode)), MAX_DEVIATION) ** 2
        # The share of each deviation that the data, not the prior, determine.
        determined = 1 - self.precision * variance
        score = self._total(self.precision * square - determined)
        score -= np.log(self.width / self.prior.type_sd) / WIDTH_DOUBT**2
        curvature = self._total(determined * (determined + self.precision * square))
        change = np.exp(np.clip(score / (curvature + WIDTH_DOUBT**-2), -0.5, 0.5))
        self.width = np.minimum(self.width * change, MAX_WIDTH)
        distance = (square + variance) / self.width[self.family] ** 2
        self.weight = (STUDENT_DEGREES + 1) / (STUDENT_DEGREES + distance)

    def _total(self, values: Floats) -> Floats:
        totals = np.zeros((len(self.width), *values.shape[1:]))
        np.add.at(totals, self.family, values)
        return totals


def _climb(
    likelihood: Callable[[Floats], Slope], scatter: _Scatter, at: Floats, slope: Slope, aim: Floats
) -> tuple[Floats, Slope]:
    """Moves each type toward `aim`, as far as improves it."""
    step = _shortened(aim - at, MAX_STEP)
    floor = slope.value - scatter.penalty(at)
    floor -= 1e-9 * (1 + np.abs(floor))
    for halvings in range(MAX_HALVINGS + 1):
        reached = _bounded(at + step)
        slope = likelihood(reached)
        worse = ~(slope.value - scatter.penalty(reached) >= floor)
        if not worse.any():
            break
        step[worse] *= 0.5 if halvings < MAX_HALVINGS - 1 else 0
    return reached, slope


def _inverse(matrices: Floats) -> Floats:
    return np.asarray(np.linalg.inv(matrices), np.float64)


def _shortened(step: Floats, longest: float) -> Floats:
    return step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / longest, 1)


def _tamed(slope: Slope) -> tuple[Floats, Floats]:
    """The gradient and an information that has no negative or excessive curvature."""
    values, vectors = np.linalg.eigh(slope.information)
    excess = np.maximum(np.abs(values).max(axis=1, keepdims=True) / MAX_INFORMATION, 1)
    values = np.maximum(values, 0) / excess
    return slope.gradient / excess, (vectors * values[:, None, :]) @ vectors.mT


def _bounded(parameters: Floats) -> Floats:
    bounded = parameters.copy()
    bounded[..., SHAPE] = np.minimum(bounded[..., SHAPE], np.log(MAX_SHAPE))
    return bounded
