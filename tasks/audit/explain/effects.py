"""Why an item stands where it does on its type's list."""

import math
from collections.abc import Iterator

import numpy as np

from krplan.risk.probabilities import survival
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.texts.plain_text import Block, Grid, figure
from warehouse.connection import Row

_NAMES = {"life_age": "age of its life", "meter": "use for its age"}
# A ratio that is nearer to 1 is not given as a reason.
_NOTABLE = 1.1


def why_ranked(plan: StoredPlan, item: Row, fit: Row, report: Row) -> Iterator[Block]:
    """`fit` is the type's row of `parameters`, and `report` the item's latest."""
    kind, year = item["equipment_type"], plan.period[0]
    others = plan.rows("items", strategy=item["strategy"], equipment_type=kind)
    listed = [row["probability"] for row in others if row["probability"] is not None]
    place = 1 + sum(probability > item["probability"] for probability in listed)
    rank = f"By its probability it is number {place} of the type's {len(listed)} in service."
    key = {"equipment_type": kind, "item_id": item["item_id"]}
    parts = sorted(plan.rows("item_effects", **key), key=lambda part: -part["hazard_ratio"])
    if not parts:
        yield f"{rank} It is ranked by age and G·E alone."
        return
    raising = ", ".join(_name(part) for part in parts if part["hazard_ratio"] >= _NOTABLE)
    reasons = f"Its risk is raised by: {raising}." if raising else "Nothing raises its risk."
    yield f"{rank} {reasons} In mid-{year}, against the type's usual item:"
    yield Grid(
        ("", "expected", "hazard ×"),
        [(_name(part), _value(part), part["hazard_ratio"]) for part in parts],
    )
    lines = [
        "The type's V is then shared out anew. The item's hazard h is the usual item's, which is "
        "set so that V stays, times these ratios. Its life ends with probability K × (1 − exp(−h))."
    ]
    [first] = plan.rows("chances", year=year, **key)
    ratio, kept = math.prod(part["hazard_ratio"] for part in parts), _kept(fit, report)
    if ratio and 0 < first["next_kr"] < kept:
        usual = -math.log1p(-first["next_kr"] / kept) / ratio
        lines.append(f"In {year}: h = {figure(usual)} × {figure(ratio)}, K = {figure(kept)}.")
    used = {part["report_column"] for part in parts}
    effects = [effect for effect in plan.rows("effects") if effect["report_column"] in used]
    own = {effect["report_column"] for effect in effects if effect["equipment_type"] == kind}
    lines += (
        effect["meaning"]
        for effect in effects
        if effect["equipment_type"] == (kind if effect["report_column"] in own else None)
    )
    yield "\n  ".join(lines)


def _kept(fit: Row, report: Row) -> float:
    """The probability of not being written off in the period's first year."""
    if fit["write_off_scale"] is None:
        return 1.0
    age = np.array(report["report_year"] + 0.5 - report["commissioned_year"])
    return float(survival(age, np.array(fit["write_off_scale"]), fit["write_off_shape"], 1)[1])


def _name(part: Row) -> str:
    name: str = part["report_column"]
    return _NAMES.get(name, name)


def _value(part: Row) -> object:
    return (part["level"] or "blank") if part["value"] is None else round(part["value"], 2)
