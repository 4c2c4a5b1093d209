"""One item: its reports, its lives, what each strategy makes of it, and its funding."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from tasks.audit.explain.formulas import fit_lines, price_line
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.texts.plain_text import Block, Grid, figure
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
    "file": "file",
    "sheet": "sheet",
    "row": "row",
}
_LIFE_COLUMNS = {
    "from": "start_year",
    "to": "end_year",
    "outcome": "outcome",
    "watched from age": "entry",
    "outlasted": "time",
    "ended by": "upper",
    "G·E": "factor",
}
_PROPOSAL_COLUMNS = {
    "variant": "variant",
    "named for": "due_year",
    "funded in": "year",
    "work": "work",
    "contractor": "contractor",
    "cost": "cost",
    "reason": "reason",
}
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
    lives = plan.rows("lives", **key)
    if lives:
        yield "Its lives, with ages in years:"
        yield Grid.of(lives, _LIFE_COLUMNS)
    items = {row["strategy"]: row for row in plan.rows("items", **key)}
    if not items:
        gone = "written off" if seen[-1]["status"] == "written_off" else "last reported"
        yield f"It is not in the plan: it was {gone} in {seen[-1]['report_year']}."
        return
    for strategy in strategies:
        yield from _under(plan, items[strategy], seen[-1], lives)
    yield from _funding(plan, key)


def _under(plan: StoredPlan, item: Row, latest: Row, lives: Sequence[Row]) -> Iterator[Block]:
    strategy, state = item["strategy"], item["state"]
    undated = state == "later" and item["due_year"] is None
    verdict = "likely never to be due" if undated else _STATES[state].format_map(item)
    lines = [f"Under {strategy}: {verdict}."]
    if state == "backlog":
        yield lines[0]
        return
    lines += fit_lines(plan, strategy, item["equipment_type"])
    start, factor = item["life_start_year"], figure(item["factor"])
    if item["life_start_estimated"]:
        lines.append(f"No report dates its last KR, so the start of {start} is an estimate.")
    if strategy == "risk":
        now, life = plan.year + 0.5, "first" if lives[-1]["first"] else "later"
        lines.append(
            f"Here: a {life} life, x = {now} − {start} = {now - start}, "
            f"s = {now - latest['commissioned_year']}, G·E = {factor}. "
            "It is due when its chances add up to 0.5."
        )
        if _may_be_silent(plan, latest):
            lines.append(
                "Its row tells of no KR. If its report is a silent one, the chances mix that life "
                "with those that unreported KRs may have begun."
            )
    elif item["duration"] is not None:
        lines.append(
            f"Here: place {item['group_place'] + 1} in a group of {item['group_size']}, and "
            f"{start} + {factor} × {figure(item['duration'])} gives {item['due_year']}."
        )
    else:
        lines.append(f"Here: the life started in {start}.")
    yield "\n  ".join(lines)
    if strategy == "risk":
        yield _chances(plan, item)


def _may_be_silent(plan: StoredPlan, latest: Row) -> bool:
    [fit] = plan.rows("parameters", strategy="risk", equipment_type=latest["equipment_type"])
    blank = latest["last_kr_year"] is None and latest["kr_count"] is None
    return blank and "silent_reports" in (fit["note_keys"] or "")


def _chances(plan: StoredPlan, item: Row) -> Grid:
    years = plan.rows("chances", equipment_type=item["equipment_type"], item_id=item["item_id"])
    sums = accumulate(year["next_kr"] for year in years)
    return Grid(
        ("year", "chance of the next KR", "added up", "expected KRs"),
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
