"""Which variants and what-ifs a project has, and their solutions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from itertools import zip_longest
from math import floor

from krplan.arrays import Floats
from krplan.funding.decisions import Decided, DecidedPlanner, Fix
from krplan.funding.schedule import Schedule
from krplan.money import MOST_CENTS, times, to_cents
from schemas.fleet import Fleet
from tasks.budget.demand import Demand

_SHARES = [Decimal(share) for share in ("0.5", "0.75", "0.9", "1", "1.1", "1.25", "1.5")]


@dataclass(frozen=True)
class Variant:
    name: str
    plan: Decided
    # Cents by year of the period, for a variant that has a budget.
    budgets: list[int] | None = None
    # Items of each type that may wait, for a `minimum` that has no budget.
    allowed: list[int] | None = None

    @property
    def schedule(self) -> Schedule:
        return self.plan.solution.schedule

    @property
    def money(self) -> list[int]:
        return self.budgets or self.schedule.costs

    @property
    def status(self) -> str:
        status = self.plan.solution.status
        unmet = self.allowed is not None and self.schedule.excess(self.allowed).any()
        proven = status == "optimal" or (status == "near_optimal" and self.plan.solution.infeasible)
        return "infeasible" if unmet and proven else status

    def timed_out(self) -> "Variant":
        stopped = replace(self.plan.solution, status="time_limit")
        return replace(self, plan=replace(self.plan, solution=stopped))


# The variants that no budget changes, and the planner that has found them.
Unbudgeted = tuple[dict[str, Variant], DecidedPlanner]
# Gives them as they were for other budgets, or else calls its argument for them.
Reuse = Callable[[Callable[[], Unbudgeted]], Unbudgeted]


def solve_variants(
    fleet: Fleet,
    demand: Demand,
    fixes: Sequence[Fix] = (),
    *,
    sensitivity: bool = True,
    ends: Floats | None = None,
    purchases: Sequence[int] = (),
    reuse: Reuse | None = None,
) -> tuple[list[Variant], dict[Decimal, Variant]]:
    """The variants in the order shown, and the leading one at several shares of its money.

    `ends` are by item of the need. `purchases`, by year, come out of each budget first.
    With `reuse`, a share is solved only if a budget's search may start from its plan.
    """
    built_in = ["required", "programme", "minimum"]
    names = built_in + sorted(set(fleet.settings.budgets) - set(built_in))
    budgets = {
        name: [
            max(to_cents(fleet.settings.budgets[name].get(year, 0)) - spent, 0)
            for year, spent in zip_longest(fleet.period, purchases, fillvalue=0)
        ]
        for name in names
        if name in fleet.settings.budgets
    }
    solve = partial(_unbudgeted, fleet, demand, fixes, ends)
    unbudgeted, planner = reuse(solve) if reuse else solve()
    solved, planner = dict(unbudgeted), planner.fork()

    lead = next(iter(budgets), "required")
    money = budgets.get(lead, solved["required"].money)
    shares = [share for share in _SHARES if share < 1 or (budgets and share > 1)]
    cases = [(name, Decimal(1), amounts) for name, amounts in budgets.items()]
    if sensitivity:
        cases += [(lead, share, [times(amount, share) for amount in money]) for share in shares]
    what_ifs = {}
    # The poorer first: the planner then has their plans to beat, so more money is never worse.
    cases.sort(key=lambda case: sum(case[2]))
    while reuse and cases and cases[-1][1] != 1:
        cases.pop()
    for name, share, amounts in cases:
        variant = Variant(name, planner.within(amounts, estimate=share != 1), amounts)
        if share == 1:
            solved[name] = variant
        else:
            what_ifs[share] = variant
    # The status of a variant is what tells a reader, and `verify`, that the tables may not repeat.
    if any(each.status == "time_limit" for each in what_ifs.values()):
        solved[lead] = solved[lead].timed_out()
    what_ifs[Decimal(1)] = solved[lead]
    shown = {share: each for share, each in what_ifs.items() if sum(each.money) <= MOST_CENTS}
    return [solved[name] for name in names if name in solved], dict(sorted(shown.items()))


def _unbudgeted(
    fleet: Fleet, demand: Demand, fixes: Sequence[Fix], ends: Floats | None
) -> Unbudgeted:
    plan, needs = fleet.settings.plan, [each.need for each in demand.types]
    planner = DecidedPlanner(needs, fixes, plan.early_start_years, plan.solver_seconds, ends)
    solved = {"required": Variant("required", planner.required())}
    if "minimum" not in fleet.settings.budgets:
        share = Decimal(str(plan.max_waiting_share))
        allowed = [floor(share * each.held) for each in demand.types]
        solved["minimum"] = Variant("minimum", planner.minimum(allowed), allowed=allowed)
    return solved, planner
