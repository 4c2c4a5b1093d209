"""Partial pooling: a hierarchical model of the types' parameters, fitted by empirical Bayes.

For type i of family f, and each parameter in θ (see `likelihood`):

    θᵢ = centreᵢ + μ_f + δᵢ,    μ_f ~ Normal(0, family_sd²),    δᵢ ~ τ_f · Student(ν = 4),
    ln τ_f ~ Normal(ln type_sd, 0.3²).

The heavy tails keep a type that is unlike its family from being shrunk towards it. Student's t is
taken as a scale mixture: δᵢ ~ Normal(0, τ_f² / wᵢ), with wᵢ ~ Gamma(ν/2, ν/2). Each iteration

1. expands every type's log-likelihood to second order, which makes the model Gaussian;
2. updates τ by Fisher scoring of that model's marginal likelihood, and w by an E-step;
3. takes a Newton step towards that model's posterior mean, with step halving.

The result is the posterior mode of θ, with Laplace's approximation about it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.fitting.newton import Expansion, halved_until_uphill
from krplan.risk.likelihood import SHAPE

DEGREES_OF_FREEDOM = 4
LOG_TAU_SD = 0.3
MAX_TAU = 3.0
MAX_DELTA = 10.0
MAX_SHAPE = 100.0
MAX_STEP = 1.0
MAX_FAMILY_STEP = 0.5
# Far from the mode the curvature can be so great that rounding would drown the prior.
MAX_INFORMATION = 1e8
MAX_ITERATIONS = 100
# After these τ and w are fixed and μ moves ever less, which ends any cycle.
ADAPTIVE_ITERATIONS = 40
# Under this step the expansion is close enough to tell of τ.
NEAR_MODE = 0.3
MAX_HALVINGS = 12
FEW_MATRICES = 64
TOLERANCE = 1e-4
# A type has converged once its Newton step is under this many standard errors.
CONVERGED = 0.5


@dataclass(frozen=True)
class Prior:
    """`centre` is by [type, parameter]; the standard deviations are by parameter."""

    centre: Floats
    family_sd: Floats
    type_sd: Floats


@dataclass(frozen=True)
class Posterior:
    """θᵢ ≈ modeᵢ + Bᵢ·u_f + eᵢ, where B is `shrinkage` and u and e are independent and normal.

    u has `family_covariance` and e `own_covariance`. `tau` is by [family, parameter].
    """

    mode: Floats
    family: Ints
    own_covariance: Floats
    shrinkage: Floats
    family_covariance: Floats
    tau: Floats

    @property
    def covariance(self) -> Floats:
        shared = self.shrinkage @ self.family_covariance[self.family] @ self.shrinkage.mT
        return self.own_covariance + shared

    def variance_of_sum(self, gradient: Floats) -> Floats:
        """Of Σᵢ gᵢ·θᵢ, where `gradient` holds g by [case, type, parameter]."""
        shared = np.zeros((len(self.tau), len(gradient), 3))
        np.add.at(shared, self.family, gradient.swapaxes(0, 1) @ self.shrinkage)
        own = np.einsum("cti,tij,ctj->c", gradient, self.own_covariance, gradient)
        return own + np.einsum("fci,fij,fcj->c", shared, self.family_covariance, shared)

    def draw(self, count: int, random: np.random.Generator) -> Floats:
        """θ by [draw, type, parameter], in antithetic pairs with matched variance."""

        def deviations(covariance: Floats) -> Floats:
            normal = random.standard_normal((*covariance.shape[:2], (count + 1) // 2))
            normal /= np.sqrt(np.mean(normal**2, axis=2, keepdims=True))
            return np.linalg.cholesky(covariance) @ normal

        shared = self.shrinkage @ deviations(self.family_covariance)[self.family]
        half = (deviations(self.own_covariance) + shared).transpose(2, 0, 1)
        return _bounded(self.mode + np.concatenate([half, -half])[:count])


def pool(
    likelihood: Callable[[Floats], Expansion], family: Ints, prior: Prior
) -> tuple[Posterior, Floats]:
    """The posterior, and each type's distance from the mode in standard errors: 0 if converged.

    `family` is by type, and counts from 0 without gaps.
    """
    model = _Hierarchy(family, prior)
    theta, step = prior.centre, np.inf
    expansion = likelihood(theta)
    for iteration in range(MAX_ITERATIONS):
        score, information = _regularised(expansion)
        model.restrict_mu(MAX_FAMILY_STEP * 0.8 ** max(iteration - ADAPTIVE_ITERATIONS, 0))
        near = step < NEAR_MODE
        for _ in range(3 if near and iteration < ADAPTIVE_ITERATIONS else 0):
            model.update_variances(model.gaussian_posterior(theta, score, information))
        posterior = model.gaussian_posterior(theta, score, information)
        reached, expansion = _line_search(likelihood, model, theta, expansion, posterior.mode)
        theta, step = reached, float(np.abs(reached - theta).max())
        if near and step < TOLERANCE:
            break
    standard_error = np.sqrt(np.diagonal(posterior.covariance, axis1=1, axis2=2))
    distance = (np.abs(_bounded(posterior.mode) - theta) / standard_error).max(axis=1)
    return replace(posterior, mode=theta), np.where(distance < CONVERGED, 0, distance)


class _Hierarchy:
    """The current μ and τ by [family, parameter], and w by [type, parameter]."""

    def __init__(self, family: Ints, prior: Prior) -> None:
        self.family, self.prior = family, prior
        self.tau = np.tile(prior.type_sd, (int(family.max()) + 1, 1))
        self.mu = np.zeros_like(self.tau)
        self.w = np.ones_like(prior.centre)

    def restrict_mu(self, radius: float) -> None:
        """A trust region: until the next call, μ stays within `radius` of where it is."""
        self._anchor, self._radius = self.mu, radius

    @property
    def precision(self) -> Floats:
        return self.w / self.tau[self.family] ** 2

    def delta(self, theta: Floats) -> Floats:
        return theta - self.prior.centre - self.mu[self.family]

    def log_prior(self, theta: Floats) -> Floats:
        return -(self.precision * self.delta(theta) ** 2).sum(axis=1) / 2

    def gaussian_posterior(self, theta: Floats, score: Floats, information: Floats) -> Posterior:
        """Updates μ and gives the posterior, were the log-likelihood quadratic about `theta`.

        With information J, prior precision P and h = score + J·(θ − centre), for each type:

            V = (J + P)⁻¹,  B = V·P,  E[θ − centre] = V·h + B·μ,
            Var μ = (Σ (P − P·B) + family_sd⁻²)⁻¹,  E μ = Var μ · Σ Bᵀ·h.
        """
        precision = self.precision[:, :, None] * np.eye(3)
        own = _inverse(information + precision)
        shrinkage = own @ precision
        h = score + np.matvec(information, theta - self.prior.centre)
        from_types = self._by_family(precision - precision @ shrinkage)
        shared = _inverse(from_types + np.diag(self.prior.family_sd**-2))
        mu = np.matvec(shared, self._by_family(np.matvec(shrinkage.mT, h)))
        self.mu = self._anchor + _clipped(mu - self._anchor, self._radius)
        mean = np.matvec(own, h) + np.matvec(shrinkage, self.mu[self.family])
        return Posterior(self.prior.centre + mean, self.family, own, shrinkage, shared, self.tau)

    def update_variances(self, posterior: Posterior) -> None:
        """One scoring step for ln τ, then w = (ν + 1) / (ν + E[δ²] / τ²)."""
        by_mu = posterior.shrinkage - np.eye(3)
        through_mu = by_mu @ posterior.family_covariance[self.family] @ by_mu.mT
        variance = np.diagonal(posterior.own_covariance + through_mu, axis1=1, axis2=2)
        square = np.minimum(np.abs(self.delta(posterior.mode)), MAX_DELTA) ** 2
        # Effective degrees of freedom: the share of each δ that the data, not the prior, determine.
        freedom = 1 - self.precision * variance
        score = self._by_family(self.precision * square - freedom)
        score -= np.log(self.tau / self.prior.type_sd) / LOG_TAU_SD**2
        information = self._by_family(freedom * (freedom + self.precision * square))
        step = np.clip(score / (information + LOG_TAU_SD**-2), -0.5, 0.5)
        self.tau = np.minimum(self.tau * np.exp(step), MAX_TAU)
        distance = (square + variance) / self.tau[self.family] ** 2
        self.w = (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + distance)

    def _by_family(self, values: Floats) -> Floats:
        width = values[0].size
        cell = (self.family[:, None] * width + np.arange(width)).ravel()
        return np.bincount(cell, values.ravel()).reshape(-1, *values.shape[1:]).astype(np.float64)


def _line_search(
    likelihood: Callable[[Floats], Expansion],
    model: _Hierarchy,
    theta: Floats,
    expansion: Expansion,
    target: Floats,
) -> tuple[Floats, Expansion]:
    """Halves each type's step towards `target` until its log-posterior does not fall."""
    floor = expansion.value + model.log_prior(theta)
    floor -= 1e-9 * (1 + np.abs(floor))

    def attempt(step: Floats) -> tuple[Bools, tuple[Floats, Expansion]]:
        reached = _bounded(theta + step)
        there = likelihood(reached)
        return there.value + model.log_prior(reached) >= floor, (reached, there)

    return halved_until_uphill(attempt, _clipped(target - theta, MAX_STEP), MAX_HALVINGS)[1]


def _inverse(matrices: Floats) -> Floats:
    """Of positive definite 3 × 3 matrices, as L⁻ᵀ·D⁻¹·L⁻¹. LAPACK takes them one by one."""
    if len(matrices) < FEW_MATRICES:
        return np.asarray(np.linalg.inv(matrices), np.float64)
    (a, b, c), (_, d, e), (_, _, f) = matrices.transpose(1, 2, 0)
    p, q = b / a, c / a
    second = d - p * b
    r = (e - p * c) / second
    third, s = f - q * c - r * r * second, p * r - q
    xy, xz, yz = -p / second - s * r / third, s / third, -r / third
    xx, yy = 1 / a + p * p / second + s * xz, 1 / second - r * yz
    return np.stack([xx, xy, xz, xy, yy, yz, xz, yz, 1 / third], axis=1).reshape(-1, 3, 3)


def _clipped(step: Floats, longest: float) -> Floats:
    return step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / longest, 1)


def _regularised(expansion: Expansion) -> tuple[Floats, Floats]:
    """The score, and an information with no negative or excessive eigenvalue."""
    values, vectors = np.linalg.eigh(expansion.information)
    excess = np.maximum(np.abs(values).max(axis=1, keepdims=True) / MAX_INFORMATION, 1)
    values = np.maximum(values, 0) / excess
    return expansion.score / excess, (vectors * values[:, None, :]) @ vectors.mT


def _bounded(theta: Floats) -> Floats:
    bounded = theta.copy()
    bounded[..., SHAPE] = np.minimum(bounded[..., SHAPE], np.log(MAX_SHAPE))
    return bounded
