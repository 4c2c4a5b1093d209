"""The `repair-kit` study."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.messages import Message, joined, message_of
from krplan.studies import InfeasibleError
from krplan.studies import repair_kit as model
from krplan.studies.repair_kit import Functions, Kit, KitCheck, Parts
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
    parts: Parts
    need: Ints
    stock: Ints
    check: KitCheck | None
    curve: list[Kit]
    kit: Kit | None
    refusal: str | None


def _offers(table: dict[str, Any], facts: TypeFacts) -> Offers:
    return {"items": len(facts.held)}


def _answer(file: RepairKitFile) -> Answer:
    values: Values = {"time_limit": file.time_limit} if file.time_limit else {}
    limit = file.time_limit
    if file.window:
        window = _window(file.window)
        limit = model.repair_time_limit(window, file.window.completion_probability)
        values = {"window": window, "time_limit": limit}
    solved = [
        _solve(file, name, degree, degree.time_limit or limit or 0)
        for name, degree in (file.degrees or {ANY_DEGREE: Degree()}).items()
    ]
    if refusals := [each.refusal for each in solved if each.refusal]:
        values[INFEASIBLE] = joined(refusals)
    kits = [(each, each.kit) for each in solved if each.kit]
    if kits and not refusals:
        dearest = max((kit for _, kit in kits), key=lambda kit: kit.cost)
        values |= {"kit_cost": dearest.cost, "mean_repair_time": dearest.mean_time}
    curve = _curve(solved, named=bool(file.degrees))
    lines = tuple(curve.columns[1:])
    chart = Chart("study.cost_by_time", "cost_by_time", "time_limit", lines, "study.cost", "step")
    tables = _kit_tables(file, kits) | {"cost_by_time": curve}
    return Answer(values, tables, (chart,)) | _existing_kit(file, solved)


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


def _solve(file: RepairKitFile, name: str, degree: Degree, limit: float) -> _Solved:
    def figures(key: str) -> Floats:
        return np.array([part.figure(key, name) for part in file.parts.values()], dtype=float)

    index = {each: place for place, each in enumerate(file.parts)}
    parent = [-1 if part.inside is None else index[part.inside] for part in file.parts.values()]
    parts = Parts(parent, figures("cost"), figures("time"), figures("supply_time"))
    items, stock = degree.items or file.items, parts.counts("stock", figures("stock"))
    need = model.needs(items * figures("count"), figures("damage"), file.quantile)
    options: dict[str, Any] = {
        "items": items,
        "delay": file.administrative_time + file.supply_time,
        "functions": _functions(file.restoration, parts, index) if file.restoration else None,
        "least_effectiveness": file.restoration.least_effectiveness if file.restoration else 1,
    }
    is_held = any("stock" in part.model_fields_set for part in file.parts.values())
    check = model.check_kit(parts, need, stock, limit, **options) if is_held else None
    solved = partial(_Solved, name, items, limit, parts, need, stock, check)
    curve = model.cost_curve(parts, need, file.curve_points, **options)
    try:
        kit = model.cheapest_kit(parts, need, limit, **options)
    except InfeasibleError as error:
        refusal = (
            Message("study_run.of_degree", name=name, error=message_of(error))
            if file.degrees
            else message_of(error)
        )
        return solved(curve, None, refusal)
    return solved([*curve, kit], kit, None)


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
    contents = [
        _by_part(file, solved, spares=kit.spares, swap_time=solved.parts.time).assign(
            unit_cost=solved.parts.cost, cost=kit.spares * solved.parts.cost
        )[kit.spares > 0]
        for solved, kit in kits
    ]
    tables = {"kits": pd.DataFrame(degrees), "kit_contents": pd.concat(contents, ignore_index=True)}
    if any(kit.ordered.any() for _, kit in kits):
        orders = [
            _by_part(file, solved, ordered=kit.ordered, supply_time=solved.parts.supply_time)[
                kit.ordered > 0
            ]
            for solved, kit in kits
        ]
        tables["kit_orders"] = pd.concat(orders, ignore_index=True)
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


def _existing_kit(file: RepairKitFile, solved: list[_Solved]) -> Answer:
    checks = [(each, each.check) for each in solved if each.check]
    if not checks:
        return Answer()
    degrees = [
        {
            "degree": each.degree,
            "time_limit": each.time_limit,
            "mean_time": check.mean_time,
            "missing": check.missing.sum(),
            "cost": (each.stock * each.parts.cost).sum(),
            "effectiveness": check.effectiveness,
            "sufficient": check.sufficient,
        }
        for each, check in checks
    ]
    use = [
        _by_part(
            file,
            each,
            stock=each.stock,
            used=check.used,
            ordered=check.ordered,
            missing=check.missing,
        )[each.stock + check.ordered + check.missing > 0]
        for each, check in checks
    ]
    verdict = "yes" if all(check.sufficient for _, check in checks) else "no"
    return Answer(
        {"existing_kit_sufficient": verdict},
        {"existing_kit": pd.DataFrame(degrees), "kit_use": pd.concat(use, ignore_index=True)},
    )


def _by_part(file: RepairKitFile, solved: _Solved, **columns: Ints | Floats) -> pd.DataFrame:
    inside = pd.array([part.inside for part in file.parts.values()], dtype="str")
    known = {"degree": solved.degree, "part": list(file.parts), "inside": inside}
    return pd.DataFrame({**known, "need": solved.need, **columns})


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
