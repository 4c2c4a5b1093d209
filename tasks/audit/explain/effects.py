"""Why an item stands where it does on its type's list."""

import math
from collections.abc import Iterator

import numpy as np

from krplan.messages import Message, joined
from krplan.risk.probabilities import survival
from schemas.reference import column_name
from tasks.audit.explain.stored_plan import StoredPlan
from tasks.audit.showing import grid, indented, term
from tasks.texts.blocks import Block
from tasks.texts.effect_words import effect_message
from tasks.texts.wording import figure
from warehouse.connection import Row

# A ratio that is nearer to 1 is not given as a reason.
_NOTABLE = 1.1


def why_ranked(plan: StoredPlan, item: Row, fit: Row, report: Row) -> Iterator[Block]:
    """`fit` is the type's row of `parameters`, and `report` the item's latest."""
    kind, year = item["equipment_type"], plan.period[0]
    others = plan.rows("items", strategy=item["strategy"], equipment_type=kind)
    listed = [row["probability"] for row in others if row["probability"] is not None]
    place = 1 + sum(probability > item["probability"] for probability in listed)
    rank = Message("explain.rank", place=place, items=len(listed))
    key = {"equipment_type": kind, "item_id": item["item_id"]}
    parts = sorted(plan.rows("item_effects", **key), key=lambda part: -part["hazard_ratio"])
    if not parts:
        yield joined([rank, Message("explain.age_alone")])
        return
    raising = [_name(part) for part in parts if part["hazard_ratio"] >= _NOTABLE]
    reasons = Message("explain.raised", by=raising) if raising else Message("explain.not_raised")
    yield joined([rank, reasons, Message("explain.against_usual", year=year)])
    yield grid(
        ("", "expected", "hazard_ratio"),
        [(_name(part), _value(part), part["hazard_ratio"]) for part in parts],
    )
    lines: list[str] = [Message("explain.shared_out")]
    [first] = plan.rows("chances", year=year, **key)
    ratio, kept = math.prod(part["hazard_ratio"] for part in parts), _kept(fit, report)
    if ratio and 0 < first["next_kr"] < kept:
        usual = -math.log1p(-first["next_kr"] / kept) / ratio
        terms = {"usual": figure(usual), "ratio": figure(ratio), "kept": figure(kept)}
        lines.append(Message("explain.hazard", year=year, **terms))
    used = {part["report_column"] for part in parts}
    effects = [effect for effect in plan.rows("effects") if effect["report_column"] in used]
    own = {effect["report_column"] for effect in effects if effect["equipment_type"] == kind}
    lines += (
        _meaning(effect)
        for effect in effects
        if effect["equipment_type"] == (kind if effect["report_column"] in own else None)
    )
    yield indented(lines)


def _meaning(effect: Row) -> str:
    """As it was stored, unless this version would say the same."""
    message = effect_message(effect)
    return message if message == effect["meaning"] else effect["meaning"]


def _kept(fit: Row, report: Row) -> float:
    """The probability of not being written off in the period's first year."""
    if fit["write_off_scale"] is None:
        return 1.0
    age = np.array(report["report_year"] + 0.5 - report["commissioned_year"])
    return float(survival(age, np.array(fit["write_off_scale"]), fit["write_off_shape"], 1)[1])


def _name(part: Row) -> str:
    name: str = part["report_column"]
    return term(name) if name in ("life_age", "meter") else column_name(name)


def _value(part: Row) -> object:
    return (part["level"] or term("blank")) if part["value"] is None else round(part["value"], 2)
