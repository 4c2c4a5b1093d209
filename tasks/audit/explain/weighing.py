"""What the model gave, what recent counts gave, and where their weights come from."""

from collections.abc import Iterator

from krplan.messages import Message
from krplan.risk.combination import MAX_FACTOR
from krplan.risk.weighing import FEW_KRS, POWER
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.audit.showing import indented, stored_grid
from tasks.texts.blocks import Block
from tasks.texts.wording import figure
from warehouse.connection import Row

_TERMS = {
    "origin": "origin_year",
    "weight": "model_weight",
    "model_record": "model_record",
    "recent_record": "recent_record",
    "gap": "gap",
    "standard_error": "standard_error",
    "krs_seen": "krs_seen",
}


def weighted_sum(row: Row) -> str:
    """A further sentence on a row of `volumes` or `totals`, if its count is a weighted mean."""
    if (weight := row.get("model_weight")) is None:
        return ""
    return Message(
        "explain.weighted_sum",
        weight=figure(weight),
        model=figure(row["model"]),
        rest=figure(round(1 - weight, 6)),
        recent=figure(row["recent"]),
    )


def explain_weight(plan: StoredPlan) -> Iterator[Block]:
    origins = plan.rows("weights")
    now = origins[-1]
    if now["discount"] is None:
        yield Message("explain.model_only")
        return
    said = {name: figure(value) for name, value in now.items()}
    lines = [Message("explain.weight", power=POWER, few=FEW_KRS, **said)]
    if now["reported_share"] < 1:
        lines.append(Message("explain.late_reports", share=said["reported_share"]))
    yield indented(lines)
    if len(origins) > 1:
        yield stored_grid(origins, _TERMS)


def explain_factors(plan: StoredPlan, strategy: str, equipment_type: str) -> Iterator[Block]:
    """From the model's probabilities to the published ones."""
    years = plan.rows("volumes", strategy=strategy, equipment_type=equipment_type)
    if years[0]["model_weight"] in (None, 1):
        return
    rows = [
        row | {"factor": round(row["count"] / row["model"], 6)} for row in years if row["model"]
    ]
    yield Message("explain.factors", most=MAX_FACTOR)
    columns = {"year": "year", "model": "model", "recent_counts": "recent"}
    yield stored_grid(
        rows, columns | {"weight": "model_weight", "V": "count", "v_by_model": "factor"}
    )
