"""The exact search among some items, while the others stay as they are."""

import numpy as np
from scipy.sparse import eye_array, hstack

from krplan.arrays import Floats, Ints
from krplan.funding.itemised.options import Limits
from krplan.funding.itemised.problem import ItemProblem
from krplan.funding.model import Goal
from krplan.funding.program import Effort, Program
from krplan.funding.search import BLURRED_PRICE

# Waits that differ by less are equal.
_TOLERANCE = 1e-6


class ItemSearch:
    """Improves `plan` on one goal after another. `bounds` hold only if all items are `free`."""

    def __init__(self, problem: ItemProblem, plan: Ints, free: Ints, effort: Effort) -> None:
        self.plan = plan
        self.bounds: dict[Goal, float] = {}
        self._problem, self._free, self._effort = problem, free, effort
        self._own = np.flatnonzero(np.isin(problem.options.item, free))
        self._exact_money = False

    def improve(self, goal: Goal) -> bool:
        """True if no plan is better on `goal` and as good on those before it."""
        problem = self._problem
        if not problem.measure(self.plan, goal):
            return True
        earlier = problem.goals[: problem.goals.index(goal)]
        program, chosen, objectives = self._program(earlier)
        outcome = program.minimise(objectives[goal], self._effort)
        self.bounds[goal] = outcome.bound
        if outcome.values is None:
            return False
        plan = self.plan.copy()
        plan[self._free] = self._own[outcome.values[chosen] > 0.5]
        holds = all(problem.measure(plan, g) <= problem.measure(self.plan, g) for g in earlier)
        if not (holds and problem.allows(plan)):
            # It was within the solver's tolerance, which on large prices is many cents.
            retry, self._exact_money = not self._exact_money, True
            return retry and self.improve(goal)
        self.plan = min(self.plan, plan, key=problem.score)
        blurred = goal == "cost" and problem.price.max() >= BLURRED_PRICE
        return outcome.optimal and not blurred

    def _program(self, held: tuple[Goal, ...]) -> tuple[Program, Ints, dict[Goal, Floats]]:
        """With its variable for each of the free items' options, and each goal's objective."""
        problem, options, own = self._problem, self._problem.options, self._own
        present, program = self.plan[self._free], Program()
        chosen = program.variables(np.ones(len(own)))
        one_each = Limits.of(np.searchsorted(self._free, options.item[own]), np.ones_like(present))
        program.limit_rows(chosen, one_each.use.tocoo(), one_each.room, lower=1)
        stay = np.delete(self.plan, self._free)
        use = options.limits.use[:, own].tocsr()
        touched = np.diff(use.indptr) > 0
        program.limit_rows(chosen, use[touched].tocoo(), options.limits.left(stay)[touched])
        if problem.budgets is not None:
            for year, left in enumerate(options.money(problem.budgets).left(stay).tolist()):
                starts = options.year[own] == year
                prices = options.price[own][starts]
                program.limit_money(chosen[starts], prices, left, exact=self._exact_money)

        # A variable fixed at 1 carries the part of those that stay, so that gaps are true ones.
        one = program.variables([1])
        program.limit(one, 1, 1, 1)
        excess = np.empty(0, dtype=np.int64)
        if problem.allowed is not None:
            excess = self._add_excess(program, chosen, stay)
        objectives = {}
        for goal in problem.goals:
            by_option, objectives[goal] = problem.objective(goal), np.zeros(program.size)
            objectives[goal][np.r_[chosen, one]] = np.r_[by_option[own], by_option[stay].sum()]
            objectives[goal][excess] = goal == "excess"
        for goal in held:
            if goal == "cost":
                spent = sum(problem.price[present].tolist())
                program.limit_money(chosen, problem.price[own], spent, exact=self._exact_money)
            else:
                most = problem.measure(self.plan, goal) + _TOLERANCE
                program.limit(np.arange(len(objectives[goal])), objectives[goal], most)
        size = program.size
        return program, chosen, {g: np.pad(v, (0, size - len(v))) for g, v in objectives.items()}

    def _add_excess(self, program: Program, chosen: Ints, stay: Ints) -> Ints:
        waiting = self._problem.waiting
        excess = program.variables(np.full(len(waiting.room), len(self.plan)))
        use = hstack([waiting.use[:, self._own], -eye_array(len(excess))], format="coo")
        program.limit_rows(np.r_[chosen, excess], use, waiting.left(stay))
        return excess
