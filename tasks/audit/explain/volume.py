"""V(t) and its cost, taken apart: the period, a year by type, a type by unit and item."""

from collections.abc import Iterator

from tasks.audit.explain.formulas import fit_lines, price_line
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.audit.explain.weighing import explain_weight, weighted_sum
from tasks.texts.plain_text import Block, Grid, figure
from warehouse.connection import Row

_AMOUNTS = ("count", "low", "high", "backlog", "overdue", "obsolete", "cost")
_PARTS = ("model", "recent")


def explain_period(plan: StoredPlan, strategy: str) -> Iterator[Block]:
    yield f"V(t) under {strategy}:"
    totals = plan.rows("totals", strategy=strategy)
    yield Grid.of(totals, {"year": "year"} | _columns(totals[0]))
    if totals[0]["model_weight"] is not None:
        yield "The count is a weighted mean of what the model gave and what recent counts gave."
        yield from explain_weight(plan)
    yield (
        f"To trace a figure, add --year {plan.period[0]}, and then --type TYPE. "
        "To trace an item, add --item ID."
    )


def explain_year(
    plan: StoredPlan, strategy: str, year: int | None, unit_id: str | None
) -> Iterator[Block]:
    for each in [year] if year else plan.period:
        key = {"strategy": strategy, "year": each}
        if unit_id is None:
            [total] = plan.rows("totals", **key)
            parts = plan.rows("volumes", **key)
        else:
            parts = plan.rows("units", unit_id=unit_id, **key)
            total = _sum(parts)
        yield f"{_headline(plan, total | key, unit_id)} It is the sum over the types:"
        yield Grid.of(parts, {"type": "equipment_type"} | _columns(parts[0]))
    yield "Add --type TYPE for a type's fit, price and items."


def explain_type(
    plan: StoredPlan, strategy: str, equipment_type: str, year: int | None, unit_id: str | None
) -> Iterator[Block]:
    lines = fit_lines(plan, strategy, equipment_type)
    yield "\n  ".join([f"{equipment_type} under {strategy}:", *lines])
    latest = {row["item_id"]: row for row in plan.sightings(equipment_type, None, plan.year)}
    for each in [year] if year else plan.period:
        key = {"strategy": strategy, "year": each, "equipment_type": equipment_type}
        units = plan.rows("units", unit_id=unit_id, **key)
        [total] = plan.rows("volumes", **key) if unit_id is None else [_sum(units)]
        subject = equipment_type if unit_id is None else f"{equipment_type} in {unit_id}"
        yield f"{_headline(plan, total | key, subject)}\n{price_line(plan, equipment_type, each)}"
        if counted := [unit for unit in units if unit["count"]]:
            yield "By unit, each cost being count × unit price, rounded half up:"
            yield Grid.of(counted, {"unit": "unit_id", "count": "count", "cost": "cost"})
            yield "By item:"
            yield _items(plan, key, unit_id, latest)


def _items(plan: StoredPlan, key: Row, unit_id: str | None, latest: dict[str, Row]) -> Grid:
    of_type = {"equipment_type": key["equipment_type"], "unit_id": unit_id}
    items = plan.rows("items", strategy=key["strategy"], **of_type)
    if key["strategy"] == "risk":
        chances = plan.rows("chances", year=key["year"], **of_type)
        shares = {row["item_id"]: row["expected"] for row in chances}
    else:
        shares = {row["item_id"]: 1.0 for row in items if row["due_year"] == key["year"]}
    rows = [
        latest[item["item_id"]] | item | {"share": shares[item["item_id"]]}
        for item in items
        if shares.get(item["item_id"])
    ]
    columns = {"item": "item_id", "unit": "unit_id", "life from": "life_start_year"}
    columns |= {"G·E": "factor", "duration": "duration", "counts for": "share"}
    columns |= {name: name for name in ("file", "sheet", "row")}
    return Grid.of(sorted(rows, key=lambda row: -row["share"]), columns)


def _columns(row: Row) -> dict[str, str]:
    parts = [name for name in _PARTS if row.get(name) is not None]
    return {name: name for name in (*parts, *_AMOUNTS) if name in row}


def _headline(plan: StoredPlan, total: Row, subject: str | None) -> str:
    whose = f" for {subject}" if subject else ""
    text = (
        f"V({total['year']}){whose} under {total['strategy']} = {figure(float(total['count']))}, "
        f"at a cost of {figure(total['cost'])} {plan.settings.prices.currency}."
    )
    if total.get("low") is None:
        return text
    return (
        f"{text}{weighted_sum(total)} The 90% interval, {total['low']}–{total['high']}, comes from "
        f"{plan.settings.plan.simulations:,} simulations with seed {plan.settings.plan.seed}."
    )


def _sum(rows: list[Row]) -> Row:
    return {name: sum(row[name] for row in rows) for name in ("count", "cost")}
