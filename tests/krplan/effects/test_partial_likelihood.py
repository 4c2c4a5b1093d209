import numpy as np
from pytest import approx
from scipy import optimize, stats
from scipy.linalg import block_diag

from krplan.effects.partial_likelihood import (
    PartialLikelihood,
    Prior,
    gaussian_posterior,
    posterior_mode,
)

random = np.random.default_rng(1)
KIND, YEAR = np.repeat([0, 0, 2, 2], 40), np.repeat([2020, 2021] * 2, 40)
X, OFFSET = random.normal(size=(160, 2)), random.normal(size=160)
EVENT = random.random(160) < 0.3 * np.exp(X[:, 0] / 2)
LIKELIHOOD = PartialLikelihood(KIND, YEAR, EVENT, OFFSET, X, 3)
PRIOR = Prior(np.array([0.2, 0]), np.array([0.5, 1]), np.array([0.3, 0.1]))
# Of the three types' coefficients, end to end.
COVARIANCE = np.kron(np.ones((3, 3)), np.diag(PRIOR.sd**2)) + np.diag(np.tile(PRIOR.type_sd**2, 3))


def test_the_mode_is_that_of_a_poisson_regression_with_a_level_for_each_type_and_year():
    def loss(at):
        beta, levels = at[:6].reshape(3, 2), np.repeat(at[6:], 40)
        mean = np.exp(levels + OFFSET + (X * beta[KIND]).sum(axis=1)) * np.where(EVENT, 0.5, 1)
        prior = stats.multivariate_normal.logpdf(at[:6], np.tile(PRIOR.mean, 3), COVARIANCE)
        return -stats.poisson.logpmf(EVENT, mean).sum() - prior

    expected = optimize.minimize(loss, np.zeros(10)).x[:6]
    posterior = gaussian_posterior(*posterior_mode(LIKELIHOOD, PRIOR), PRIOR)
    assert posterior.beta.ravel() == approx(expected, abs=1e-3)


def test_covariance_and_evidence_are_those_of_the_whole_gaussian_model():
    at = np.tile(PRIOR.mean, (3, 1))
    expansion = LIKELIHOOD(at)
    posterior, score = gaussian_posterior(at, expansion, PRIOR), expansion.score.ravel()
    covariance = np.linalg.inv(np.linalg.inv(COVARIANCE) + block_diag(*expansion.information))
    blocks = [covariance[place : place + 2, place : place + 2] for place in (0, 2, 4)]
    assert posterior.covariance[:3] == approx(np.array(blocks))
    ratio = np.linalg.det(covariance) / np.linalg.det(COVARIANCE)
    assert posterior.log_evidence == approx((score @ covariance @ score + np.log(ratio)) / 2)
