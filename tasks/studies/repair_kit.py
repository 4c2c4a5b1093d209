"""The `repair-kit` study."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Ints
from krplan.studies import InfeasibleError
from krplan.studies import repair_kit as model
from krplan.studies.repair_kit import Functions, Kit, Parts
from schemas.studies.repair_kit import Degree, RepairKitFile, Restoration, Window
from schemas.study_result import INFEASIBLE, Chart
from tasks.studies.model import Answer, Model, Offers, Values, naming
from tasks.studies.type_facts import TypeFacts

# The one degree of a file that names none.
ANY_DEGREE = "any"


@dataclass(frozen=True)
class _Solved:
    """One degree of damage. `kit` is None where `refusal` says why."""

    degree: str
    items: int
    time_limit: float
    need: Ints
    curve: list[Kit]
    kit: Kit | None
    refusal: str | None


def _offers(table: dict[str, Any], facts: TypeFacts) -> Offers:
    return {"items": len(facts.held)}


def _answer(file: RepairKitFile) -> Answer:
    index = {name: place for place, name in enumerate(file.parts)}
    parts = Parts(
        [-1 if part.inside is None else index[part.inside] for part in file.parts.values()],
        [part.cost for part in file.parts.values()],
        [part.time for part in file.parts.values()],
    )
    functions = _functions(file.restoration, parts, index) if file.restoration else None
    values: Values = {"time_limit": file.time_limit} if file.time_limit else {}
    limit = file.time_limit
    if file.window:
        window = _window(file.window)
        limit = model.repair_time_limit(window, file.window.completion_probability)
        values = {"window": window, "time_limit": limit}
    solved = [
        _solve(file, parts, functions, name, degree, degree.time_limit or limit or 0)
        for name, degree in (file.degrees or {ANY_DEGREE: Degree()}).items()
    ]
    if refusals := [each.refusal for each in solved if each.refusal]:
        values[INFEASIBLE] = " ".join(refusals)
    kits = [(each, each.kit) for each in solved if each.kit]
    if kits and not refusals:
        dearest = max((kit for _, kit in kits), key=lambda kit: kit.cost)
        values |= {"kit_cost": dearest.cost, "mean_repair_time": dearest.mean_time}
    curve = _curve(solved, named=bool(file.degrees))
    lines = tuple(curve.columns[1:])
    chart = Chart("study.cost_by_time", "cost_by_time", "time_limit", lines, "study.cost", "step")
    return Answer(values, _kit_tables(file, kits) | {"cost_by_time": curve}, (chart,))


def _window(window: Window) -> float:
    if window.mean:
        return model.exponential_window(window.mean, window.interruption_risk)
    assert window.shortest is not None and window.longest is not None
    with naming("window"):
        return model.uniform_window(window.shortest, window.longest, window.interruption_risk)


def _functions(restoration: Restoration, parts: Parts, index: dict[str, int]) -> Functions:
    """A function that uses an assembly uses all inside it, and stops with any assembly above."""
    functions = restoration.functions.values()
    named = np.zeros((len(functions), len(parts)), dtype=bool)
    for row, function in zip(named, functions, strict=True):
        row[[index[name] for name in function.uses]] = True
    uses = parts.with_contents(named) | parts.with_holders(named)
    with naming("restoration.functions"):
        return Functions(uses, np.array([function.weight for function in functions], dtype=float))


def _solve(
    file: RepairKitFile,
    parts: Parts,
    functions: Functions | None,
    name: str,
    degree: Degree,
    limit: float,
) -> _Solved:
    items = degree.items or file.items
    damage = [
        part.damage.get(name, 0) if isinstance(part.damage, dict) else part.damage
        for part in file.parts.values()
    ]
    need = model.needs([items * part.count for part in file.parts.values()], damage, file.quantile)
    options: dict[str, Any] = {
        "items": items,
        "delay": file.administrative_time + file.supply_time,
        "functions": functions,
        "least_effectiveness": file.restoration.least_effectiveness if file.restoration else 1,
    }
    curve = model.cost_curve(parts, need, file.curve_points, **options)
    try:
        kit = model.cheapest_kit(parts, need, limit, **options)
    except InfeasibleError as error:
        refusal = f"Degree '{name}': {error}" if file.degrees else str(error)
        return _Solved(name, items, limit, need, curve, None, refusal)
    return _Solved(name, items, limit, need, [*curve, kit], kit, None)


def _kit_tables(file: RepairKitFile, kits: list[tuple[_Solved, Kit]]) -> dict[str, pd.DataFrame]:
    if not kits:
        return {}
    degrees = [
        {
            "degree": solved.degree,
            "items": solved.items,
            "time_limit": solved.time_limit,
            "mean_time": kit.mean_time,
            "spares": kit.spares.sum(),
            "cost": kit.cost,
            "effectiveness": kit.effectiveness,
            "gap": kit.gap,
        }
        for solved, kit in kits
    ]
    spares = [
        (solved.degree, name, part.inside, need, count, part.time, part.cost, count * part.cost)
        for solved, kit in kits
        for (name, part), need, count in zip(
            file.parts.items(), solved.need, kit.spares, strict=True
        )
        if count
    ]
    columns = ["degree", "part", "inside", "need", "spares", "swap_time", "unit_cost", "cost"]
    tables = {
        "kits": pd.DataFrame(degrees),
        "kit_contents": pd.DataFrame(spares, columns=columns).astype({"inside": "str"}),
    }
    if file.restoration:
        restored = [
            (solved.degree, name, function.weight, works)
            for solved, kit in kits
            for (name, function), works in zip(
                file.restoration.functions.items(), kit.working.tolist(), strict=True
            )
        ]
        columns = ["degree", "function", "weight", "restored"]
        tables["restored_functions"] = pd.DataFrame(restored, columns=columns)
    return tables


def _curve(solved: list[_Solved], *, named: bool) -> pd.DataFrame:
    """For each degree, the cheapest of the kits found within each time; blank where none is."""
    found = {
        each.degree if named else "cost": [
            (round(kit.mean_time, 10), kit.cost) for kit in each.curve
        ]
        for each in solved
    }
    limits = sorted({time for kits in found.values() for time, _ in kits})
    # One more limit gives the cheapest kit a step that can be seen.
    limits.append(1.1 * limits[-1] or 1)
    costs = {
        name: [
            min((cost for time, cost in kits if time <= each), default=np.nan) for each in limits
        ]
        for name, kits in found.items()
    }
    return pd.DataFrame({"time_limit": limits, **costs})


MODEL = Model(RepairKitFile, _offers, _answer)
