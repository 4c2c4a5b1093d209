"""An integer program, built block by block and solved by scipy's HiGHS."""

from dataclasses import dataclass, field
from math import inf, prod
from time import monotonic

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, csc_array

from krplan.arrays import Floats, Ints
from krplan.solver_output import silence

WHOLE_TOLERANCE = 1e-6
# Of the objective, whose unit is a cent or a year's wait.
_NEGLIGIBLE = 1e-2
# A digit times the solver's tolerance, summed over a row, stays far below one cent.
_DIGIT = 1024
# HiGHS works best with costs up to about a million.
_LARGEST_COST = 2.0**20
# Starting nothing is always feasible, so a hunt for feasibility only takes time.
_TUNING = {"mip_heuristic_run_feasibility_jump": False}
_LIMIT_REACHED, _INFEASIBLE = 1, 2


@dataclass(frozen=True)
class Effort:
    """When a search stops. Only `deadline`, a `time.monotonic` value, depends on the machine."""

    deadline: float
    gap: float = 0.0
    nodes: int = 1
    # The solver's message each time that its own clock stopped it. That is the wall clock, which a
    # correction or a sleep can step past the limit. Copies of an effort share the list.
    timeouts: list[str] = field(default_factory=list, compare=False)

    @property
    def expired(self) -> bool:
        return monotonic() >= self.deadline


@dataclass(frozen=True)
class SolverResult:
    """`values` is None if nothing was found. No solution is below `bound`."""

    values: Floats | None
    bound: float = -inf
    optimal: bool = False


class Program:
    """Whole, non-negative variables under linear limits that are known to have a solution."""

    def __init__(self) -> None:
        self.size = 0
        self._most: list[Floats] = []
        self._height = 0
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._lower: list[Floats] = []
        self._upper: list[Floats] = []

    def copy(self) -> "Program":
        """One to add to apart from this. Its blocks are joined, so it is quicker to solve."""
        copy = Program()
        copy.size, copy._height = self.size, self._height
        rows, columns, weights = map(np.concatenate, zip(*self._entries, strict=True))
        copy._entries, copy._most = [(rows, columns, weights)], [np.concatenate(self._most)]
        copy._lower, copy._upper = [np.concatenate(self._lower)], [np.concatenate(self._upper)]
        return copy

    def variables(self, most: ArrayLike) -> Ints:
        """A new variable for each upper limit in `most`; their columns, in the same shape."""
        limits = np.asarray(most, dtype=float)
        columns = self.size + np.arange(limits.size).reshape(limits.shape)
        self.size += limits.size
        self._most.append(limits.ravel())
        return columns

    def limit(
        self, columns: Ints, weights: ArrayLike, upper: ArrayLike, lower: ArrayLike = -inf
    ) -> None:
        """`lower` ≤ Σ `weights` × variables ≤ `upper`, summed along the last axis.

        The other axes, after broadcasting, are rows.
        """
        shape = np.broadcast(columns, weights).shape
        at, by = np.full(shape, columns).ravel(), np.full(shape, weights, dtype=float).ravel()
        used = by.nonzero()[0]
        self._entries.append((self._height + used // shape[-1], at[used], by[used]))
        self._lower.append(np.full(shape[:-1], lower, dtype=float).ravel())
        self._upper.append(np.full(shape[:-1], upper, dtype=float).ravel())
        self._height += prod(shape[:-1])

    def limit_rows(
        self, columns: Ints, weights: coo_array, upper: Ints, lower: float = -inf
    ) -> None:
        """As `limit`, for a sparse matrix with a column for each of `columns`."""
        rows = self._height + weights.row.astype(np.int64)
        self._entries.append((rows, columns[weights.col], weights.data.astype(float)))
        self._lower.append(np.full(len(upper), lower, dtype=float))
        self._upper.append(upper.astype(float))
        self._height += len(upper)

    def limit_money(self, columns: Ints, prices: Ints, amount: int, *, exact: bool) -> None:
        """Σ `prices` × variables ≤ `amount`.

        One row may be overspent within the solver's tolerance, which on large prices is many
        cents. The `exact` form is slower: it adds the prices digit by digit, with carries.
        """
        if not exact:
            unit = float(prices.max(initial=1)) / _DIGIT
            self.limit(columns, prices / unit, amount / unit)
            return
        carried = np.empty(0, dtype=np.int64)
        most = np.concatenate(self._most)[columns].sum() + 1
        while prices.max(initial=0) >= _DIGIT:
            prices, digits = np.divmod(prices, _DIGIT)
            amount, digit = divmod(amount, _DIGIT)
            carry = self.variables([most])
            weights = np.r_[digits, np.ones(len(carried)), -_DIGIT]
            self.limit(np.r_[columns, carried, carry], weights, digit)
            carried = carry
        self.limit(np.r_[columns, carried], np.r_[prices, np.ones(len(carried))], float(amount))

    def relax(self, objective: Floats, effort: Effort) -> SolverResult:
        """The least `objective` if variables may be fractions."""
        return self._solve(objective, effort, whole=False)

    def minimise(self, objective: Floats, effort: Effort) -> SolverResult:
        # The relaxed optimum is often whole already, and takes a fraction of the time.
        relaxed = self.relax(objective, effort)
        if relaxed.values is not None:
            error = np.abs(relaxed.values - relaxed.values.round())
            if error.max() < WHOLE_TOLERANCE and error @ np.abs(objective) < _NEGLIGIBLE:
                return relaxed
        found = self._solve(objective, effort, whole=True)
        return SolverResult(found.values, max(found.bound, relaxed.bound), found.optimal)

    def _solve(
        self, objective: Floats, effort: Effort, *, whole: bool, presolve: bool = True
    ) -> SolverResult:
        if effort.expired:
            return SolverResult(None)
        rows, columns, weights = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = csc_array((weights, (rows, columns)), shape=(self._height, self.size))
        scale = 2.0 ** np.ceil(np.log2(max(np.abs(objective).max() / _LARGEST_COST, 1)))
        options = {"time_limit": max(effort.deadline - monotonic(), 0.0), "presolve": presolve}
        if whole:
            options |= {"mip_rel_gap": effort.gap, "node_limit": effort.nodes, **_TUNING}
        with silence():
            result = milp(
                objective / scale,
                integrality=int(whole),
                bounds=Bounds(0, np.concatenate(self._most)),
                constraints=LinearConstraint(
                    matrix, np.concatenate(self._lower), np.concatenate(self._upper)
                ),
                options=options,
            )
        if result.status == _LIMIT_REACHED and "time limit" in result.message.lower():
            effort.timeouts.append(result.message)
        if result.status == _INFEASIBLE and presolve:
            # Presolve can lose a solution that meets a limit exactly.
            return self._solve(objective, effort, whole=whole, presolve=False)
        if result.x is None:
            return SolverResult(None)
        bound = result.mip_dual_bound if whole else result.fun
        closed = not (whole and effort.gap and result.mip_gap > 0)
        return SolverResult(result.x, bound * scale, bool(result.success) and closed)
