"""Why an item stands where it does on its type's list."""

from collections.abc import Iterator

from tasks.audit.explain.stored_plan import StoredPlan
from tasks.texts.plain_text import Block, Grid
from warehouse.connection import Row

_NAMES = {"age": "age of its life", "meter": "use in this life"}
# A ratio that is nearer to 1 is not given as a reason.
_NOTABLE = 1.1


def why_ranked(plan: StoredPlan, item: Row) -> Iterator[Block]:
    kind, year = item["equipment_type"], plan.period[0]
    others = plan.rows("items", strategy=item["strategy"], equipment_type=kind)
    listed = [row["probability"] for row in others if row["probability"] is not None]
    place = 1 + sum(probability > item["probability"] for probability in listed)
    standing = f"By its probability it is number {place} of the type's {len(listed)} in service"
    parts = plan.rows("item_effects", equipment_type=kind, item_id=item["item_id"])
    if not parts:
        yield f"{standing}, which are ranked by age and G·E alone."
        return
    parts.sort(key=lambda part: -part["hazard_ratio"])
    raising = [_name(part) for part in parts if part["hazard_ratio"] >= _NOTABLE]
    yield (
        f"{standing}. "
        + (
            f"Its risk is raised by: {', '.join(raising)}."
            if raising
            else "Nothing raises its risk."
        )
        + f" In mid-{year}, against the type's usual item:"
    )
    yield Grid(
        ("", "expected", "hazard ×"),
        [(_name(part), _value(part), round(part["hazard_ratio"], 2)) for part in parts],
    )
    used = {part["report_column"] for part in parts}
    lines = [
        "The type's V(t) is shared out by these: an item's hazard h in a year is their product, at "
        "the level that keeps V(t). It ends the life with probability 1 − exp(−h), which takes the "
        "place of the model's."
    ]
    lines += (
        effect["meaning"]
        for effect in plan.rows("effects")
        if effect["report_column"] in used and effect["equipment_type"] in (None, kind)
    )
    yield "\n  ".join(lines)


def _name(part: Row) -> str:
    return _NAMES.get(part["report_column"], part["report_column"])


def _value(part: Row) -> object:
    return (part["level"] or "blank") if part["value"] is None else round(part["value"], 2)
