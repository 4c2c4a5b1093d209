"""One item: its reports, its lives, what each strategy makes of it, and its funding."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from krplan.messages import Message, joined
from schemas.columns import REPORT_COLUMNS
from tasks.audit.explain.effects import why_ranked
from tasks.audit.explain.formulas import contractor_lines, fit_lines, item_price_lines
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.audit.explain.weighing import explain_factors
from tasks.audit.showing import grid, indented, stored_grid, term
from tasks.forecasting.strategies import DEFINITIONS
from tasks.forecasting.strategies.base import StoredItem
from tasks.texts.blocks import Block, Grid
from warehouse.connection import Row

_REPORT_COLUMNS = {
    "year": "report_year",
    "unit": "unit_id",
    "status": "status",
    "commissioned": "commissioned_year",
    "last_kr": "last_kr_year",
    "krs": "kr_count",
    "platoon": "platoon",
    "group": "usage_group",
    "climate": "climate",
    **{name: name for name, column in REPORT_COLUMNS.items() if column.extra},
    "covariates": "covariates",
    "file": "file",
    "sheet": "sheet",
    "row": "row",
}
_LIFE_COLUMNS = {
    "from": "start_year",
    "to": "end_year",
    "outcome": "outcome",
    "observed_from": "entry",
    "outlasted": "time",
    "ended_by": "upper",
    "factor": "factor",
}
_PROPOSAL_COLUMNS = {
    "variant": "variant",
    "basis": "basis",
    "named_for": "due_year",
    "funded_in": "year",
    "work": "work",
    "contractor": "contractor",
    "cost": "cost",
    "purchase_cost": "purchase_cost",
    "reason": "reason",
}
_CHANGE_COLUMNS = {"change": "change", "was_in": "was_year", "now_in": "year", "reason": "reason"}


def explain_item(
    plan: StoredPlan, equipment_type: str, item_id: str, strategies: Sequence[str]
) -> Iterator[Block]:
    key = {"equipment_type": equipment_type, "item_id": item_id}
    seen = plan.sightings(equipment_type, item_id)
    yield Message("explain.in_reports", type=equipment_type, item=item_id)
    hashed = [row | {"sha256": row["sha256"][:12]} for row in seen]
    yield stored_grid(hashed, _REPORT_COLUMNS | {"sha256": "sha256"})
    if events := plan.logged(equipment_type, item_id):
        yield Message("explain.in_log")
        yield stored_grid(
            events, {name: name for name in ("year", "event", "file", "sheet", "row")}
        )
    lives = plan.rows("lives", **key)
    if lives:
        yield Message("explain.lives")
        yield stored_grid(lives, _LIFE_COLUMNS)
    items = {row["strategy"]: row for row in plan.rows("items", **key)}
    if changes := plan.rows("changes", **key):
        yield Message("explain.changes")
        yield stored_grid(changes, _CHANGE_COLUMNS)
    if not items:
        gone = "written_off" if seen[-1]["status"] == "written_off" else "last_reported"
        yield Message(f"explain.{gone}", year=seen[-1]["report_year"])
        return
    latest = seen[-1]
    if latest["report_year"] < plan.year:
        yield Message("explain_stand_in.item", year=plan.year, last_year=latest["report_year"])
    if latest["commissioned_year"] is None:
        latest = latest | {"commissioned_year": plan.commissioned_year(equipment_type, item_id)}
        yield Message("explain.year_taken", year=latest["commissioned_year"])
    for strategy in strategies:
        yield from _under(plan, items[strategy], latest, lives)
    yield from _funding(plan, key)


def _under(plan: StoredPlan, item: Row, latest: Row, lives: Sequence[Row]) -> Iterator[Block]:
    strategy, state = item["strategy"], item["state"]
    lines: list[str] = [Message("explain.under", strategy=term(strategy), verdict=_verdict(item))]
    if state == "backlog":
        yield lines[0]
        return
    lines += fit_lines(plan, strategy, item["equipment_type"])
    if item["life_start_estimated"]:
        lines.append(Message("explain.start_estimated", year=item["life_start_year"]))
    [fit] = plan.rows("parameters", strategy=strategy, equipment_type=item["equipment_type"])
    first_life = bool(lives) and lives[-1]["first"]
    lines += DEFINITIONS[strategy].explain_item(StoredItem(item, fit, latest, first_life))
    yield indented(lines)
    if item["probability"] is not None:
        yield from explain_factors(plan, strategy, item["equipment_type"])
        yield from why_ranked(plan, item, fit, latest)
        yield _probabilities(plan, item)


def _verdict(item: Row) -> Message:
    due, median = item["due_year"], item["median_year"]
    if median not in (None, due):
        named = Message("explain.named", year=due) if due else Message("explain.not_named")
        return Message("explain.on_its_own", named=named, year=median)
    undated = item["state"] == "later" and due is None
    return Message(f"explain.state.{'never' if undated else item['state']}", year=due)


def _probabilities(plan: StoredPlan, item: Row) -> Grid:
    years = plan.rows("chances", equipment_type=item["equipment_type"], item_id=item["item_id"])
    sums = accumulate(year["next_kr"] for year in years)
    return grid(
        ("year", "next_kr", "added_up", "expected_krs"),
        [
            (year["year"], year["next_kr"], total, year["expected"])
            for year, total in zip(years, sums, strict=True)
        ],
    )


def _funding(plan: StoredPlan, key: Row) -> Iterator[Block]:
    proposed = plan.rows("proposal", **key)
    if not proposed:
        yield Message("explain.not_proposed", strategy=term(plan.strategy))
        return
    yield Message("explain.proposed", strategy=term(plan.strategy))
    yield stored_grid(proposed, _PROPOSAL_COLUMNS)
    repairs = [row for row in proposed if row["work"] != "replace"]
    if years := sorted({row["year"] for row in repairs if row["year"] is not None}):
        lines = list(item_price_lines(plan, key, years))
        if contractors := {row["contractor"] for row in repairs} - {None}:
            lines += contractor_lines(plan, key, contractors)
        yield joined(lines, "\n")
