"""The two optimisers among the companion models, at full size.

Each kit has 2,000 parts on 400 boards in 80 blocks in 8 devices. The peer is HiGHS, given the
same problem as a mixed-integer program; it also checks the cost. Times are CPU time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from time import process_time
from typing import TypeVar

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from krplan.arrays import Ints
from krplan.studies.fleet_programme import Targets, cheapest_programme
from krplan.studies.fleet_states import Capability, Costs, Rates
from krplan.studies.repair_kit import Functions, Parts, cheapest_kit, cost_curve
from schemas.source import Source
from tasks.studies import run_study

LEVEL_SIZES = (8, 80, 400, 2000)
SWAP_TIMES = (0.3, 0.6, 1.0, 2.5)
PEER_SECONDS = 20

Result = TypeVar("Result")


@dataclass(frozen=True)
class Case:
    name: str
    parts: Parts
    need: Ints
    limit: float
    functions: Functions | None = None


def typical_parts(random: np.random.Generator) -> Parts:
    """An assembly costs up to twice its contents, and is quicker to swap."""
    parent, level = _tree(random)
    time = (np.array(SWAP_TIMES)[level] * random.uniform(0.6, 1.4, len(level))).round(2)
    cost = random.lognormal(2, 1, len(level))
    for depth in (2, 1, 0):
        contents = np.bincount(parent[level == depth + 1], cost[level == depth + 1], len(level))
        cost = np.where(level == depth, cost + contents * random.uniform(1.1, 2, len(level)), cost)
    return Parts(parent, cost.round(2), time)


def correlated_parts(random: np.random.Generator, limit: float) -> Parts:
    """Every assembly's surcharge is nearly the same multiple of the time that it saves, so that
    bounds can hardly tell one choice from another: the classic hard knapsack."""
    parent, level = _tree(random)
    time = (np.array(SWAP_TIMES)[level] * random.uniform(0.6, 1.4, len(level))).round(2)
    figure = random.uniform(100, 200, len(level)) + 100 * (time - limit)
    for depth in (2, 1, 0):
        contents = np.bincount(parent[level == depth + 1], figure[level == depth + 1], len(level))
        figure = np.where(level == depth, contents + random.uniform(0, 1, len(level)), figure)
    return Parts(parent, np.maximum(figure - 100 * (time - limit), 1).round(2), time)


def _tree(random: np.random.Generator) -> tuple[Ints, Ints]:
    starts = np.cumsum((0, *LEVEL_SIZES))
    parents = [np.full(LEVEL_SIZES[0], -1)]
    for start, above, size in zip(starts, LEVEL_SIZES, LEVEL_SIZES[1:], strict=False):
        parents.append(
            start + np.append(np.arange(above), random.integers(above, size=size - above))
        )
    return np.concatenate(parents), np.repeat(np.arange(len(LEVEL_SIZES)), LEVEL_SIZES)


def cases(seed: int = 1) -> list[Case]:
    random = np.random.default_rng(seed)
    parts = typical_parts(random)
    is_part = np.arange(len(parts)) >= sum(LEVEL_SIZES[:-1])
    once = is_part.astype(np.int64)
    several = is_part * random.integers(1, 6, len(parts))
    blocks = np.zeros((10, len(parts)), dtype=bool)
    blocks[:, parts.levels[1]] = random.random((10, LEVEL_SIZES[1])) < 0.2
    functions = Functions(parts.with_contents(blocks), random.uniform(1, 3, 10))
    return [
        Case("kit, one of each part", parts, once, 1.5),
        Case("kit, needs of 1 to 5", parts, several, 1.5),
        Case("kit, needs of 1 to 5, a tight limit", parts, several, 0.7),
        Case("kit, needs of 1 to 50", parts, is_part * random.integers(1, 51, len(parts)), 1.5),
        Case("kit, needs of 1 to 5, 10 functions", parts, several, 1.5, functions),
        Case("hard kit, cost in step with time saved", correlated_parts(random, 1.5), once, 1.5),
    ]


def peer_cost(case: Case) -> tuple[float, bool]:
    """HiGHS's best cost, and whether it proved it. A variable says that an element's cover, its
    own spares and those above it, is at least 1, 2, ... up to the largest need within it."""
    parts, most = case.parts, case.need.copy()
    for level in parts.levels[:0:-1]:
        np.maximum.at(most, parts.parent[level], most[level])
    first = np.cumsum(most) - most
    element = np.repeat(np.arange(len(parts)), most)
    own = np.arange(len(element))
    layer, inside = own - first[element], parts.parent[element] >= 0
    above = (first[parts.parent[element]] + layer)[inside]

    def by_spares(figure: np.ndarray) -> np.ndarray:
        return figure[element] - np.bincount(above, figure[element][inside], len(own))

    larger, smaller = np.append(own[inside], own[layer > 0] - 1), np.append(above, own[layer > 0])
    rows = np.tile(np.arange(len(larger)), 2)
    order = coo_array((np.repeat([1, -1], len(larger)), (rows, np.append(larger, smaller))))
    result = milp(
        by_spares(parts.cost),
        integrality=1,
        bounds=Bounds(layer < case.need[element], 1),
        constraints=[
            LinearConstraint(order, lb=0),
            LinearConstraint(by_spares(parts.time - case.limit), ub=0),
        ],
        options={"mip_rel_gap": 0, "time_limit": PEER_SECONDS},
    )
    return result.fun or np.inf, result.success


def _timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = process_time()
    return work(), process_time() - start


def _kit_row(case: Case) -> str:
    options = {"functions": case.functions, "least_effectiveness": 0.6}
    kit, seconds = _timed(lambda: cheapest_kit(case.parts, case.need, case.limit, **options))
    _, curve_seconds = _timed(lambda: cost_curve(case.parts, case.need, **options))
    peer = "not run"
    if case.functions is None:
        (cost, proved), peer_seconds = _timed(lambda: peer_cost(case))
        verdict = "same cost" if abs(cost - kit.cost) < 0.005 else f"cost {cost - kit.cost:+,.2f}"
        peer = f"{peer_seconds / seconds:.1f}× the time, {verdict}{'' if proved else ', unproved'}"
        if cost == np.inf:
            peer = f"no kit within {PEER_SECONDS} s"
    proof = f"within {kit.gap:.2f}" if kit.gap else "yes"
    return f"| {case.name} | {seconds:.2f} | {proof} | {curve_seconds:.2f} | {peer} |"


def _programme_row() -> str:
    rates = Rates(
        failure_in_storage=0.01,
        failure_in_use=0.1,
        activation=np.linspace(0.2, 0.4, 15),
        write_off=0.05,
        return_to_storage=0.05,
        return_from_modernisation=0.5,
    )
    costs = Costs(storage=1, operation=3, repair=20, modernisation=30, purchase=100, inflation=0.04)
    targets = Targets(size=1200, capability=1.35, serviceability=0.85, readiness=0.4, budget=9000)
    worth = Capability(modernised=1.4, new=2)
    start = [600, 100, 300, 0, 0]
    _, seconds = _timed(lambda: cheapest_programme(start, rates, 15, costs, worth, targets))
    return f"| 15-year fleet programme | {seconds:.2f} | yes | | |"


def _study_line(case: Case) -> str:
    """The same kit as a user would ask for it: the file is read, checked, solved and tabulated."""
    items, parts = case.need.max(), case.parts
    lines = [f"items = {items}", f"time_limit = {case.limit}", "[parts]"]
    for element, assembly in enumerate(parts.parent):
        inside = f'inside = "e{assembly}", ' if assembly >= 0 else ""
        figures = f"cost = {parts.cost[element]}, time = {parts.time[element]}"
        lines.append(f"e{element} = {{ {inside}{figures}, damage = {case.need[element] / items} }}")
    source = Source("repair-kit.toml", "\n".join(lines).encode())
    _, seconds = _timed(lambda: run_study(source))
    return f"The whole study of the {case.name}, from its file and with its curve: {seconds:.2f} s."


def main() -> None:
    print("| problem | solve, s (target 10) | proved optimal | 10-point curve, s | HiGHS |")
    print("| --- | --- | --- | --- | --- |")
    print(_programme_row())
    for case in cases():
        print(_kit_row(case), flush=True)
    print(f"\n{_study_line(cases()[1])}")


if __name__ == "__main__":
    main()
