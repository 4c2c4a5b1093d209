"""What the model gave, what recent counts gave, and where their weights come from."""

from collections.abc import Iterator

from krplan.risk.combination import MAX_FACTOR
from krplan.risk.weighing import FEW_KRS, POWER
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.texts.plain_text import Block, Grid, figure
from warehouse.connection import Row

_TERMS = {
    "origin": "origin_year",
    "weight": "model_weight",
    "model's record": "model_record",
    "recent counts' record": "recent_record",
    "gap": "gap",
    "standard error": "standard_error",
    "KRs seen": "krs_seen",
}


def weighted_sum(row: Row) -> str:
    """A further sentence on a row of `volumes` or `totals`, if its count is a weighted mean."""
    if (weight := row.get("model_weight")) is None:
        return ""
    return (
        f" The count is {figure(weight)} × {figure(row['model'])} by the model + "
        f"{figure(round(1 - weight, 6))} × {figure(row['recent'])} by recent counts."
    )


def explain_weight(plan: StoredPlan) -> Iterator[Block]:
    origins = plan.rows("weights")
    now = origins[-1]
    if now["discount"] is None:
        yield "The reports show no KR to count from, so the model has all the weight."
        return
    said = {name: figure(value) for name, value in now.items()}
    lines = [
        f"The model's weight is r^{POWER} / (r^{POWER} + m^{POWER}) = {{model_weight}}, where",
        "m = 1 + its record {model_record} + gap {gap} / 2 + standard error {standard_error}",
        f"r = 1 + recent counts' record {{recent_record}} + gap × {FEW_KRS} / "
        f"({FEW_KRS} + {{krs_seen}} KRs seen).",
        "A record sums past misses of the yearly total, and the gap is between the two forecasts.",
        "Recent counts are the KRs per item in service, a year counting about {discount} of the "
        "one after it.",
    ]
    if now["reported_share"] < 1:
        lines.append("They allow for late reports: {reported_share} of the last year's KRs are in.")
    yield "\n  ".join(lines).format_map(said)
    if len(origins) > 1:
        yield Grid.of(origins, _TERMS)


def explain_factors(plan: StoredPlan, strategy: str, equipment_type: str) -> Iterator[Block]:
    """From the model's probabilities to the published ones."""
    years = plan.rows("volumes", strategy=strategy, equipment_type=equipment_type)
    if years[0]["model_weight"] in (None, 1):
        return
    rows = [
        row | {"factor": round(row["count"] / row["model"], 6)} for row in years if row["model"]
    ]
    yield (
        "That is the model. It is weighed against recent counts, and the probabilities are "
        f"multiplied by V / model, up to {MAX_FACTOR:g}; the rest of V is spread evenly:"
    )
    columns = {"year": "year", "model": "model", "recent counts": "recent"}
    yield Grid.of(rows, columns | {"weight": "model_weight", "V": "count", "V / model": "factor"})
