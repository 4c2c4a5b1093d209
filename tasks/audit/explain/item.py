"""One item: its reports, its lives, what each strategy makes of it, and its funding."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from schemas.columns import REPORT_COLUMNS
from tasks.audit.explain.effects import why_ranked
from tasks.audit.explain.formulas import fit_lines, price_line
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.audit.explain.weighing import explain_factors
from tasks.forecasting.strategies import DEFINITIONS
from tasks.forecasting.strategies.base import StoredItem
from tasks.texts.plain_text import Block, Grid
from warehouse.connection import Row

_REPORT_COLUMNS = {
    "year": "report_year",
    "unit": "unit_id",
    "status": "status",
    "commissioned": "commissioned_year",
    "last KR": "last_kr_year",
    "KRs": "kr_count",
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
    "observed from age": "entry",
    "outlasted": "time",
    "ended by": "upper",
    "G·E": "factor",
}
_PROPOSAL_COLUMNS = {
    "variant": "variant",
    "basis": "basis",
    "named for": "due_year",
    "funded in": "year",
    "work": "work",
    "contractor": "contractor",
    "cost": "cost",
    "reason": "reason",
}
_CHANGE_COLUMNS = {"change": "change", "was in": "was_year", "now in": "year", "reason": "reason"}
_STATES = {
    "due": "due in {due_year}, within the period",
    "later": "due in {due_year}, after the period",
    "backlog": "already waiting, so in the backlog and not in V(t)",
    "overdue": "due in {due_year}, so overdue and not in V(t)",
    "obsolete": "due in {due_year}, but its type is obsolete by then",
}


def explain_item(
    plan: StoredPlan, equipment_type: str, item_id: str, strategies: Sequence[str]
) -> Iterator[Block]:
    key = {"equipment_type": equipment_type, "item_id": item_id}
    seen = plan.sightings(equipment_type, item_id)
    yield f"{equipment_type} {item_id} in the reports:"
    hashed = [row | {"sha256": row["sha256"][:12]} for row in seen]
    yield Grid.of(hashed, _REPORT_COLUMNS | {"SHA-256": "sha256"})
    if events := plan.logged(equipment_type, item_id):
        yield "In the log of KRs:"
        yield Grid.of(events, {name: name for name in ("year", "event", "file", "sheet", "row")})
    lives = plan.rows("lives", **key)
    if lives:
        yield "Its lives, with ages in years:"
        yield Grid.of(lives, _LIFE_COLUMNS)
    items = {row["strategy"]: row for row in plan.rows("items", **key)}
    if changes := plan.rows("changes", **key):
        yield "Against the plan that was handed in:"
        yield Grid.of(changes, _CHANGE_COLUMNS)
    if not items:
        gone = "written off" if seen[-1]["status"] == "written_off" else "last reported"
        yield f"It is not in the plan: it was {gone} in {seen[-1]['report_year']}."
        return
    latest = seen[-1]
    if latest["commissioned_year"] is None:
        latest = latest | {"commissioned_year": plan.commissioned_year(equipment_type, item_id)}
        yield f"Its commissioning year is blank, and taken as {latest['commissioned_year']}."
    for strategy in strategies:
        yield from _under(plan, items[strategy], latest, lives)
    yield from _funding(plan, key)


def _under(plan: StoredPlan, item: Row, latest: Row, lives: Sequence[Row]) -> Iterator[Block]:
    strategy, state = item["strategy"], item["state"]
    undated = state == "later" and item["due_year"] is None
    verdict = "likely never to be due" if undated else _STATES[state].format_map(item)
    if item["median_year"] not in (None, item["due_year"]):
        named = f"named for {item['due_year']}" if item["due_year"] else "not named in the need"
        verdict = f"{named}, though on its own it would be due in {item['median_year']}"
    lines = [f"Under {strategy}: {verdict}."]
    if state == "backlog":
        yield lines[0]
        return
    lines += fit_lines(plan, strategy, item["equipment_type"])
    if item["life_start_estimated"]:
        start = item["life_start_year"]
        lines.append(f"Nothing dates the start of its present life, so {start} is an estimate.")
    [fit] = plan.rows("parameters", strategy=strategy, equipment_type=item["equipment_type"])
    first_life = bool(lives) and lives[-1]["first"]
    lines += DEFINITIONS[strategy].explain_item(StoredItem(item, fit, latest, first_life))
    yield "\n  ".join(lines)
    if item["probability"] is not None:
        yield from explain_factors(plan, strategy, item["equipment_type"])
        yield from why_ranked(plan, item, fit, latest)
        yield _probabilities(plan, item)


def _probabilities(plan: StoredPlan, item: Row) -> Grid:
    years = plan.rows("chances", equipment_type=item["equipment_type"], item_id=item["item_id"])
    sums = accumulate(year["next_kr"] for year in years)
    return Grid(
        ("year", "probability of the next KR", "added up", "expected KRs"),
        [
            (year["year"], year["next_kr"], total, year["expected"])
            for year, total in zip(years, sums, strict=True)
        ],
    )


def _funding(plan: StoredPlan, key: Row) -> Iterator[Block]:
    proposed = plan.rows("proposal", **key)
    if not proposed:
        yield f"The proposal, which is built on {plan.strategy}, does not name it."
        return
    yield f"In the proposal, which is built on {plan.strategy}:"
    yield Grid.of(proposed, _PROPOSAL_COLUMNS)
    if years := sorted({row["year"] for row in proposed if row["year"] is not None}):
        lines = [price_line(plan, key["equipment_type"], year) for year in years]
        if any(row["contractor"] for row in proposed):
            lines.append("A contractor's price is that times its price_factor.")
        yield "\n".join(lines)
