"""V(t) and its cost, taken apart: the period, a year by type, a type by unit and item."""

from collections.abc import Iterator

from krplan.messages import Message, joined
from tasks.audit.explain.formulas import fit_lines, own_prices_line, price_line
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.audit.explain.weighing import explain_weight, weighted_sum
from tasks.audit.showing import indented, stored_grid, term
from tasks.texts.blocks import Block, Grid
from tasks.texts.wording import figure
from warehouse.connection import Row

_AMOUNTS = ("count", "low", "high", "backlog", "overdue", "obsolete", "cost")
_PARTS = ("model", "recent")


def explain_period(plan: StoredPlan, strategy: str) -> Iterator[Block]:
    yield Message("explain.period", strategy=term(strategy))
    totals = plan.rows("totals", strategy=strategy)
    yield stored_grid(totals, {"year": "year"} | _columns(totals[0]))
    if totals[0]["model_weight"] is not None:
        yield Message("explain.weighted_mean")
        yield from explain_weight(plan)
    yield Message("explain.how_to_trace", year=plan.period[0])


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
        yield joined([_headline(plan, total | key, unit_id), Message("explain.sum_of_types")])
        yield stored_grid(parts, {"type": "equipment_type"} | _columns(parts[0]))
    yield Message("explain.add_type")


def explain_type(
    plan: StoredPlan, strategy: str, equipment_type: str, year: int | None, unit_id: str | None
) -> Iterator[Block]:
    lines = fit_lines(plan, strategy, equipment_type)
    yield indented([Message("explain.type", type=equipment_type, strategy=term(strategy)), *lines])
    latest = {row["item_id"]: row for row in plan.sightings(equipment_type, None, plan.year)}
    own_prices = own_prices_line(plan, equipment_type)
    for each in [year] if year else plan.period:
        key = {"strategy": strategy, "year": each, "equipment_type": equipment_type}
        units = plan.rows("units", unit_id=unit_id, **key)
        [total] = plan.rows("volumes", **key) if unit_id is None else [_sum(units)]
        in_unit = Message("explain.type_in_unit", type=equipment_type, unit=unit_id)
        headline = _headline(plan, total | key, in_unit if unit_id else equipment_type)
        yield joined([headline, price_line(plan, equipment_type, each), own_prices], "\n")
        if counted := [unit for unit in units if unit["count"]]:
            yield Message("explain.by_unit")
            yield stored_grid(counted, {"unit": "unit_id", "count": "count", "cost": "cost"})
            yield Message("explain.by_item")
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
    columns = {"item": "item_id", "unit": "unit_id", "life_from": "life_start_year"}
    columns |= {"factor": "factor", "duration": "duration", "counts_for": "share"}
    columns |= {name: name for name in ("file", "sheet", "row")}
    return stored_grid(sorted(rows, key=lambda row: -row["share"]), columns)


def _columns(row: Row) -> dict[str, str]:
    parts = [name for name in _PARTS if row.get(name) is not None]
    return {name: name for name in (*parts, *_AMOUNTS) if name in row}


def _headline(plan: StoredPlan, total: Row, subject: str | None) -> str:
    settings = plan.settings
    volume = Message(
        "explain.volume",
        year=total["year"],
        whose=Message("explain.whose", subject=subject) if subject else "",
        strategy=term(total["strategy"]),
        count=figure(float(total["count"])),
        cost=figure(total["cost"]),
        currency=settings.prices.currency,
    )
    if total.get("low") is None:
        return volume
    interval = Message(
        "explain.interval",
        low=total["low"],
        high=total["high"],
        simulations=settings.plan.simulations,
        seed=settings.plan.seed,
    )
    return joined([volume, weighted_sum(total), interval])


def _sum(rows: list[Row]) -> Row:
    return {name: sum(row[name] for row in rows) for name in ("count", "cost")}
