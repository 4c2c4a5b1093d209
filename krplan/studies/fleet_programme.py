"""The cheapest yearly purchases, repairs and modernisations that meet a fleet's targets.

With the ratios multiplied out, every stock, cost and requirement is linear in those three
controls, so a linear program finds the exact optimum.
"""

from dataclasses import dataclass, replace
from math import ceil, floor, inf
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linprog

from krplan.arrays import Floats
from krplan.errors import DataError, UsageError
from krplan.messages import Message
from krplan.studies.checks import InfeasibleError, require_positive, require_probability
from krplan.studies.fleet_states import (
    ACTIVE,
    FAULTY,
    MODERNISING,
    MOVES,
    STORED,
    WRITTEN_OFF,
    Capability,
    Costs,
    Course,
    Rates,
    follow,
    initial_stocks,
    yearly,
)

__all__ = ["Targets", "cheapest_programme"]

CONTROLS = ("purchases", "repair", "modernisation")
LIMITS = ("budget", "max_purchases", "max_repairs", "max_modernisations")
YEARLY_TARGETS = ("serviceability", "readiness")
# The solver's own tolerance, as a share of the fleet.
TOLERANCE = 1e-7
# A control below this share of the fleet is the rounding of a zero.
NOISE = 1e-12
INFEASIBLE = 2  # linprog's status


@dataclass(frozen=True, kw_only=True, eq=False)
class Targets:
    """`size` and `capability` are for the last year. The others hold in every year, and may be
    one number or one per year. `budget` limits upkeep and one-off costs together.

    `size` cannot be left out: an empty fleet would meet every ratio.
    """

    size: float
    capability: float | None = None
    serviceability: ArrayLike | None = None
    readiness: ArrayLike | None = None
    budget: ArrayLike | None = None
    max_purchases: ArrayLike | None = None
    max_repairs: ArrayLike | None = None
    max_modernisations: ArrayLike | None = None

    def __post_init__(self) -> None:
        require_positive(size=self.size, capability=self.capability)
        require_probability(serviceability=self.serviceability, readiness=self.readiness)


def cheapest_programme(
    start: ArrayLike,
    rates: Rates,
    years: int,
    costs: Costs,
    worth: Capability,
    targets: Targets,
    objective: Literal["total", "works"] = "total",
) -> Course:
    """The course of least cost. Its controls replace the rates of the same names.

    The `total` cost includes upkeep and disposal. `works` is the source's own objective (9),
    Σ c(t)·u(t): purchases, repairs and modernisations alone.

    >>> fleet = [10, 0, 0, 0, 0], Rates(), 1, Costs(purchase=5), Capability()
    >>> cheapest_programme(*fleet, Targets(size=12)).flows["purchases"].round().tolist()
    [2.0]
    """
    free = replace(rates, purchases=0, repair=0, modernisation=0).by_year(years)
    program = _Program(initial_stocks(start), free, costs, worth, targets)
    levels = {
        name: yearly(name, level, years)
        for name, level in vars(targets).items()
        if level is not None
    }
    if objective not in ("total", "works"):
        raise UsageError(Message("programme.objective", objective=objective))
    controls = program.solve(levels, program.works if objective == "works" else None)
    if controls is None:
        raise InfeasibleError(_explain(program, levels))
    return follow(start, free, controls)


class _Program:
    """A quantity is a row of coefficients: on the controls of each year, on the new and the
    modernised items held at the end, and last on 1. Items count as shares of `self.unit`."""

    def __init__(
        self,
        start: Floats,
        rates: dict[str, Floats],
        costs: Costs,
        worth: Capability,
        targets: Targets,
    ) -> None:
        self.years, self.worth = len(rates["repair"]), worth
        self.unit = max(start.sum(), targets.size, 1)
        basis = np.eye(len(CONTROLS) * self.years + 3)
        self.new, self.modernised, self.one = basis[-3:]
        self.flows = dict(zip(CONTROLS, np.split(basis[:-3], len(CONTROLS)), strict=True))
        self.flows |= {
            name: np.zeros_like(self.flows["repair"]) for name in MOVES if name not in CONTROLS
        }
        stock = np.outer(start / self.unit, self.one)
        self.originals = stock[[STORED, FAULTY, ACTIVE]].sum(axis=0)
        stocks, staying = [], []
        for year in range(self.years):
            leaving, arriving = np.zeros_like(stock), np.zeros_like(stock)
            arriving[STORED] = self.flows["purchases"][year]
            for name, (source, destination) in MOVES.items():
                self.flows[name][year] += rates[name][year] * stock[source]
                leaving[source] += self.flows[name][year]
                arriving[destination] += self.flows[name][year]
            staying.append((stock - leaving)[[STORED, FAULTY]])
            stock = stock - leaving + arriving
            stocks.append(stock)
        # By [state, year, coefficient].
        self.stocks = np.array(stocks).swapaxes(0, 1)
        self.held = self.stocks.sum(axis=0) - self.stocks[WRITTEN_OFF] - self.stocks[MODERNISING]
        self.staying = np.vstack(staying)
        index = costs.index(self.years)[:, None]
        prices = zip((costs.purchase, costs.repair, costs.modernisation), CONTROLS, strict=True)
        works = sum(price * self.flows[name] for price, name in prices)
        upkeep = (costs.upkeep[:, None, None] * self.stocks).sum(axis=0)
        self.works = index * works
        self.cost = index * (upkeep + (works + costs.disposal * self.flows["write_off"]))

    def solve(
        self, levels: dict[str, Floats], cost: Floats | None = None
    ) -> dict[str, Floats] | None:
        """The controls, in items, with the least of a yearly `cost`: by default, the total."""
        best = self.least((self.cost if cost is None else cost).sum(axis=0), levels)
        if best is None:
            return None
        shares = {name: self.flows[name] @ best for name in CONTROLS}
        return {name: np.where(each > NOISE, each * self.unit, 0) for name, each in shares.items()}

    def least(self, aim: Floats, levels: dict[str, Floats], *further: Floats) -> Floats | None:
        """The point at which the quantity `aim` is least.

        Only original items can be modernised, and write-offs take those first. That is not
        linear, but it is once the year in which modernisation stops is fixed.
        """
        sent = self.flows["modernisation"]
        originals = self.originals - (sent + self.flows["write_off"]).cumsum(axis=0)
        rows = [*self._requirements(levels), *further]
        best = self._optimum(aim, rows)
        if best is not None and ((sent @ best > TOLERANCE) & (originals @ best < -TOLERANCE)).any():
            tried = (
                self._optimum(aim, [*rows, originals[:stop], -sent[stop:]])
                for stop in range(self.years + 1)
            )
            best = min((each for each in tried if each is not None), key=aim.dot, default=None)
        return best

    def _requirements(self, levels: dict[str, Floats]) -> list[Floats]:
        """Quantities that must not be negative."""
        flows, held, worth = self.flows, self.held, self.worth
        rows = [
            self.staying,
            flows["purchases"].sum(axis=0) - self.new,
            flows["return_from_modernisation"].sum(axis=0) - self.modernised,
            held[-1] - self.new - self.modernised,
        ]
        serviceable = self.stocks[STORED] + self.stocks[ACTIVE]
        ratios = {
            "serviceability": (serviceable, held),
            "readiness": (self.stocks[ACTIVE], serviceable),
        }
        limited = dict(zip(LIMITS, (self.cost, *(flows[name] for name in CONTROLS)), strict=True))
        for name, level in levels.items():
            if name in ratios:
                part, whole = ratios[name]
                rows.append(part - level[:, None] * whole)
            elif name in limited:
                binding = np.isfinite(level)
                rows.append(np.outer(level[binding] / self.unit, self.one) - limited[name][binding])
            elif name == "size":
                surplus = held[-1] - level[-1] / self.unit * self.one
                rows += [surplus, -surplus]
            else:
                rows.append(
                    (worth.standard - level[-1]) * held[-1]
                    + (worth.modernised - worth.standard) * self.modernised
                    + (worth.new - worth.standard) * self.new
                )
        return rows

    def _optimum(self, aim: Floats, rows: list[Floats]) -> Floats | None:
        matrix = np.vstack(rows)
        matrix /= np.maximum(np.abs(matrix[:, :-1]).max(axis=1, keepdims=True), 1)
        prices, slopes, room = aim[:-1], -matrix[:, :-1], matrix[:, -1]
        result = linprog(prices / (np.abs(prices).max() or 1), slopes, room)
        if result.success:
            return np.append(result.x, 1)
        if result.status == INFEASIBLE or _least_violation(slopes, room) > TOLERANCE:
            return None
        raise DataError(Message("programme.unsolved", reason=result.message))


def _least_violation(slopes: Floats, room: Floats) -> float:
    """The solver can fail to prove that a problem has no solution. This one always has one."""
    slackened = np.column_stack([slopes, -np.ones(len(room))])
    return linprog(np.eye(slackened.shape[1])[-1], slackened, room).fun or 0


def _explain(program: _Program, levels: dict[str, Floats]) -> str:
    """Names requirements that conflict, of which none can be left out, and what can be had."""
    conflict = dict(levels)
    for name in reversed(levels):
        if program.solve(_without(conflict, name)) is None:
            del conflict[name]
    # Limits on work cannot conflict among themselves: doing nothing keeps them all.
    name = next(
        each for each in (*YEARLY_TARGETS, "capability", "size", "budget") if each in conflict
    )
    others, level = _without(conflict, name), conflict[name]
    if name == "budget":
        return _explain_budget(program, others, level)
    # What can be had is measured under everything else, unless that holds a second conflict.
    kept = _without(levels, name)
    is_only_conflict = program.solve(kept) is not None
    kept = kept if is_only_conflict else others
    if name == "size":
        year, reach = program.years - 1, _nearest_size(program, kept, level[-1])
    else:
        year, reach = _highest_ratio(program, kept, name, level)
    rest = Message("programme.kept" if is_only_conflict else "programme.set_aside")
    remedy = Message("programme.change_or_relax" if others else "programme.change")
    return Message(
        "programme.target_out_of_reach",
        target=level[year],
        name=name,
        together=_together(others),
        rest=rest,
        year=year + 1,
        reach=reach,
        remedy=remedy,
    )


def _explain_budget(program: _Program, others: dict[str, Floats], budget: Floats) -> str:
    def until(year: int) -> dict[str, Floats]:
        return others | {"budget": np.where(np.arange(program.years) <= year, budget, inf)}

    year = next(each for each in range(program.years) if program.solve(until(each)) is None)
    cheapest = program.least(program.cost[year], until(year - 1))
    assert cheapest is not None
    least = ceil(program.cost[year] @ cheapest * program.unit * 100 - 1e-3) / 100
    return Message(
        "programme.budget_too_low",
        budget=budget[year],
        year=year + 1,
        together=_together(others),
        least=least,
    )


def _nearest_size(program: _Program, others: dict[str, Floats], size: float) -> float:
    held = program.held[-1]
    below = program.least(-held, others, size / program.unit * program.one - held)
    if below is not None:
        return floor(held @ below * program.unit * 1000 + 1e-6) / 1000
    above = program.least(held, others)
    assert above is not None
    return ceil(held @ above * program.unit * 1000 - 1e-6) / 1000


def _highest_ratio(
    program: _Program, others: dict[str, Floats], name: str, level: Floats
) -> tuple[int, float]:
    """The first year in which the target fails, and the most that it can be then."""
    elapsed = np.arange(program.years)
    year = next(
        y for y in elapsed if program.solve(others | {name: level * (elapsed <= y)}) is None
    )
    earlier, this_year = level * (elapsed < year), elapsed == year
    # No ratio reaches this, and a wild target must not coarsen the bisection.
    beyond = 2 * max(1, program.worth.modernised, program.worth.new)
    low, high = 0.0, min(level[year], beyond)
    for _ in range(20):
        middle = (low + high) / 2
        met = program.solve(others | {name: earlier + middle * this_year}) is not None
        low, high = (middle, high) if met else (low, middle)
    return int(year), max(floor(high * 1000 - TOLERANCE) / 1000, 0)


def _together(others: dict[str, Floats]) -> str:
    return Message("programme.together", others=list(others)) if others else ""


def _without(levels: dict[str, Floats], name: str) -> dict[str, Floats]:
    return {other: level for other, level in levels.items() if other != name}
