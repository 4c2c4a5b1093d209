"""Which of a type's items needed KR in a year: Cox's partial likelihood, pooled over types.

An item's hazard is level(type, year) · exp(offset + x·β_type). With each level at its best, the
Poisson likelihood of the years at risk becomes Breslow's form of the partial likelihood,

    Σ over events of ln(hazard / Σ hazards of that type and year),

so budgets and shocks, which move a whole year, tell nothing of β. The prior is hierarchical:

    β_type = μ + δ_type,    μ ~ Normal(mean, sd²),    δ_type ~ Normal(0, type_sd²).
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.fitting.newton import Expansion, halved_until_uphill

MAX_ITERATIONS = 50
MAX_HALVINGS = 20
# A gain in the log-posterior that no longer matters.
TOLERANCE = 1e-3


class Prior(NamedTuple):
    """By term. One with `sd` and `type_sd` of 0 stays at its `mean`."""

    mean: Floats
    sd: Floats
    type_sd: Floats


class Posterior(NamedTuple):
    """`mean` and `covariance` are those of each type's β, and in the last place of μ.

    `log_evidence` is the log marginal likelihood, up to a constant of the expansion.
    """

    mean: Floats
    covariance: Floats
    log_evidence: float

    @property
    def beta(self) -> Floats:
        return self.mean[:-1]


class PartialLikelihood:
    """Rows are years at risk, sorted by type and then year. `x` is by [row, term]."""

    def __init__(
        self, kind: Ints, year: Ints, event: Bools, offset: Floats, x: Floats, types: int
    ) -> None:
        opens = np.diff(kind, prepend=-1).astype(np.bool_) | (np.diff(year, prepend=-1) != 0)
        self._starts, self._stratum = np.flatnonzero(opens), np.cumsum(opens) - 1
        self._events = np.bincount(self._stratum, event)
        # An item that ended was at risk for half of its year, on average.
        self._offset = offset + np.log(0.5) * event
        self._kind, self._event, self._x, self.types = kind, event, x, types
        bounds = np.searchsorted(kind, np.arange(types + 1)).tolist()
        self._by_type = [slice(*pair) for pair in pairwise(bounds)]

    def __call__(self, beta: Floats) -> Expansion:
        """By type, at `beta` by [type, term]."""
        starts, stratum, x = self._starts, self._stratum, self._x
        terms = x.shape[1]
        score, information = np.zeros((self.types, terms)), np.zeros((self.types, terms, terms))
        if not len(x):
            return Expansion(np.zeros(self.types), score, information)
        log_hazard = self._offset + np.concatenate(
            [x[rows] @ own for rows, own in zip(self._by_type, beta, strict=True)]
        )
        log_hazard -= np.maximum.reduceat(log_hazard, starts)[stratum]
        share = np.exp(log_hazard)
        total = np.add.reduceat(share, starts)
        share /= total[stratum]
        centred = x - np.add.reduceat(x * share[:, None], starts)[stratum]
        expected = share * self._events[stratum]
        for kind, rows in enumerate(self._by_type):
            score[kind] = self._event[rows] @ centred[rows]
            information[kind] = (centred[rows].T * expected[rows]) @ centred[rows]
        log_shares = (log_hazard - np.log(total)[stratum])[self._event]
        value = np.bincount(self._kind[self._event], log_shares, self.types).astype(np.float64)
        return Expansion(value, score, information)


def gaussian_posterior(at: Floats, expansion: Expansion, prior: Prior) -> Posterior:
    """The posterior, were the log-likelihood the quadratic that it is about `at`.

    With β_type = mean + sd·u + type_sd·v_type and standard normal u and v, each v is integrated
    out, and then u.
    """
    j = expansion.information
    h = expansion.score + np.matvec(j, at - prior.mean)
    free = np.flatnonzero(prior.sd > 0)
    j, h, sd, tau = j[:, free][:, :, free], h[:, free], prior.sd[free], prior.type_sd[free]
    own_precision = np.eye(len(free)) + tau[:, None] * j * tau
    gain = tau[:, None] * np.linalg.inv(own_precision) * tau
    own = np.matvec(gain, h)
    shared_h = sd * (h - np.matvec(j, own)).sum(axis=0)
    precision = np.eye(len(free)) + sd[:, None] * (j - j @ gain @ j).sum(axis=0) * sd
    covariance = np.linalg.inv(precision)
    u = covariance @ shared_h
    log_determinant = np.linalg.slogdet(own_precision)[1].sum() + np.linalg.slogdet(precision)[1]
    log_evidence = float((h * own).sum() + u @ shared_h - log_determinant) / 2

    # μ is given as one more type, which has no data and no δ.
    own, gain, j = (np.concatenate([each, 0 * each[:1]]) for each in (own, gain, j))
    by_u = (np.eye(len(free)) - gain @ j) * sd
    mean = np.tile(prior.mean, (len(j), 1))
    mean[:, free] += own + by_u @ u
    full = np.zeros((*mean.shape, len(prior.mean)))
    full[:, free[:, None], free] = gain + by_u @ covariance @ by_u.mT
    return Posterior(mean, full, log_evidence)


def posterior_mode(
    likelihood: PartialLikelihood, prior: Prior, start: Floats | None = None
) -> tuple[Floats, Expansion]:
    """Each type's β, by Newton's method with step halving, and the expansion about it."""

    def log_prior(beta: Floats) -> float:
        """With μ at its best for `beta`."""
        free = prior.sd > 0
        deviation, sd, tau = (beta - prior.mean)[:, free], prior.sd[free], prior.type_sd[free]
        centre = deviation.mean(axis=0)
        within = ((deviation - centre) ** 2).sum(axis=0) / np.maximum(tau**2, 1e-12)
        return float(-(within + centre**2 / (sd**2 + tau**2 / len(beta))).sum() / 2)

    def attempt(step: Floats) -> tuple[Bools, Expansion]:
        """From the present `beta`. The prior ties the types, so they step together."""
        there = likelihood(beta + step)
        return np.array([there.value.sum() + log_prior(beta + step) > height]), there

    beta = np.tile(prior.mean, (likelihood.types, 1)) if start is None else start
    expansion = likelihood(beta)
    for _ in range(MAX_ITERATIONS):
        height = expansion.value.sum() + log_prior(beta)
        step = gaussian_posterior(beta, expansion, prior).beta - beta
        promised = (expansion.score * step).sum() + log_prior(beta + step) - log_prior(beta)
        if promised - (step * np.matvec(expansion.information, step)).sum() / 2 < TOLERANCE:
            break
        step, expansion = halved_until_uphill(attempt, step, MAX_HALVINGS)
        if not step.any():
            break
        beta = beta + step
    return beta, expansion
