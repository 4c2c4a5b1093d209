"""A linear mixed model with effects that are common to all rows, and effects within each group.

Given the common effects the groups are independent, so the work grows only with their number.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from krplan.arrays import Floats, Ints


@dataclass(frozen=True)
class Rows:
    """Row i is `common[i]` × the common effects + `local[i]` × the effects of `group[i]`."""

    common: csr_array
    local: csr_array
    group: Ints


@dataclass(frozen=True)
class Posterior:
    common: Floats
    common_covariance: Floats
    # By group. Its effects move by −`pull` × the error of the common ones, and by their own error.
    local: Floats
    pull: Floats
    own_covariance: Floats

    def mean(self, rows: Rows) -> Floats:
        local = rows.local
        row = np.arange(len(rows.group)).repeat(np.diff(local.indptr))
        terms = local.data * self.local[rows.group[row], local.indices]
        return rows.common @ self.common + np.bincount(row, terms, len(rows.group))

    def errors(self, rows: Rows) -> tuple[Floats, Floats]:
        """How each row's mean follows the common effects, and its variance apart from them."""
        follows, own = rows.common.toarray(), np.zeros(len(rows.group))
        for group in np.unique(rows.group).tolist():
            members = np.flatnonzero(rows.group == group)
            local = rows.local[members].toarray()
            follows[members] -= local @ self.pull[group]
            own[members] = ((local @ self.own_covariance[group]) * local).sum(axis=1)
        return follows, own

    def variance(self, rows: Rows) -> Floats:
        follows, own = self.errors(rows)
        return ((follows @ self.common_covariance) * follows).sum(axis=1) + own


class MixedModel:
    """Effects have mean 0. Their covariance is a sum of named patterns, each times a variance."""

    def __init__(
        self, rows: Rows, groups: int, common: Mapping[str, Floats], local: Mapping[str, Floats]
    ) -> None:
        self._rows, self._common, self._local = rows, common, local
        self._shape = groups, rows.local.shape[1]
        own = rows.local.tocoo()
        places = own.row, rows.group[own.row] * self._shape[1] + own.col
        self._spread = csr_array((own.data, places), (len(rows.group), int(np.prod(self._shape))))
        self._transposed = rows.common.T.tocsr(), self._spread.T.tocsr()

    def solve(self, response: Floats, weight: Floats, variances: Mapping[str, float]) -> Posterior:
        """`weight` is one over each row's variance."""
        common, (groups, size) = self._rows.common, self._shape
        weighted_common, weighted = (_weighted(each, weight) for each in self._transposed)
        within, entries = np.zeros((groups, size, size)), (weighted @ self._spread).tocoo()
        within[entries.row // size, entries.row % size, entries.col % size] = entries.data
        cross = (weighted @ common).toarray().reshape(groups, size, -1)
        own: Floats = np.linalg.inv(within + _precision(self._local, variances)).astype(float)
        pull, alone = own @ cross, (own @ (weighted @ response).reshape(groups, size, 1))[..., 0]
        flat = cross.reshape(groups * size, -1).T
        precision = (weighted_common @ common).toarray() + _precision(self._common, variances)
        covariance = np.linalg.inv(precision - flat @ pull.reshape(groups * size, -1))
        effects = covariance @ (weighted_common @ response - flat @ alone.ravel())
        return Posterior(effects, covariance, alone - pull @ effects, pull, own)

    def evidence(
        self, posterior: Posterior, variances: Mapping[str, float]
    ) -> dict[str, tuple[float, float]]:
        """For each pattern, a sum of squares and its degrees of freedom.

        Their ratio is the next estimate of its variance, by Fellner and Schall's iteration.
        """
        pull, covariance = posterior.pull, posterior.common_covariance
        shared = np.tensordot(pull @ covariance, pull, ([0, 2], [0, 2]))
        levels = (
            (self._common, posterior.common[None], covariance),
            (self._local, posterior.local, posterior.own_covariance.sum(axis=0) + shared),
        )
        found = {}
        for patterns, effects, uncertainty in levels:
            precision = _precision(patterns, variances)
            scaled = effects @ precision
            learned = len(effects) * precision - precision @ uncertainty @ precision
            for name, pattern in patterns.items():
                squares = variances[name] ** 2 * (scaled.T @ scaled * pattern).sum()
                found[name] = squares, variances[name] * (learned * pattern).sum()
        return found


def _weighted(matrix: csr_array, weight: Floats) -> csr_array:
    """Each column times its weight."""
    weighted = matrix.copy()
    weighted.data *= weight[matrix.indices]
    return weighted


def _precision(patterns: Mapping[str, Floats], variances: Mapping[str, float]) -> Floats:
    return np.linalg.inv(
        np.sum([variances[name] * each for name, each in patterns.items()], axis=0)
    )
