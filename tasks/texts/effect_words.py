"""A row of `effects.csv` as a sentence."""

from collections.abc import Callable, Mapping
from typing import Any

from schemas.vocabulary import Language
from tasks.texts import catalogue, text

# From this weight of use, or of years, a life is said to be spent mainly so.
_MAINLY = 0.7


def time_scale(use_weight: float) -> str:
    """The key of the words for what a life is spent in."""
    if use_weight >= _MAINLY:
        return "in_use"
    return "in_years" if use_weight <= 1 - _MAINLY else "in_both"


def effect_sentence(
    effect: Mapping[str, Any], language: Language, number: Callable[[float], str]
) -> str:
    """Blank cells are None. `number` writes a number as readers of `language` expect it."""
    key, name = effect["kind"], effect["report_column"]
    if key == "meter":
        key = time_scale(effect["use_weight"])
    elif key == "condition_grade":
        key = "grade_lower" if effect["step"] < 0 else "grade_higher"
    values = {
        "column": catalogue().get(f"column.{name}", {}).get(language, name),
        "level": effect["level"],
        "reference": effect["reference_level"],
        "step": number(abs(effect["step"] or 0)),
    }
    if effect["hazard_ratio"] is not None:
        ratio, low, high = (
            number(effect[each]) for each in ("hazard_ratio", "ratio_low", "ratio_high")
        )
        values["ratio"] = text("effect.ratio", language, ratio=ratio, low=low, high=high)
    sentence = text(f"effect.{key}", language, **values)
    return f"{effect['equipment_type']}. {sentence}" if effect["equipment_type"] else sentence
