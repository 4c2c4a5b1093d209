"""A row of `effects.csv` as a sentence."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from krplan.messages import Message
from tasks.texts import catalogue
from tasks.texts.wording import Numeral

# From this weight of use, or of years, a life is said to be spent mainly so.
_MAINLY = 0.7


def time_scale(use_weight: float) -> str:
    """The key of the words for what a life is spent in."""
    if use_weight >= _MAINLY:
        return "in_use"
    return "in_years" if use_weight <= 1 - _MAINLY else "in_both"


def three_digits(value: float) -> Numeral:
    return Numeral(np.format_float_positional(value, 3, fractional=False, trim="-"))


def effect_message(
    effect: Mapping[str, Any], number: Callable[[float], str] = three_digits
) -> Message:
    """Blank cells are None. `number` writes each number of the sentence."""
    key, name = effect["kind"], effect["report_column"]
    if key == "meter":
        key = time_scale(effect["use_weight"])
    elif key == "condition_grade":
        key = "grade_lower" if effect["step"] < 0 else "grade_higher"
    values = {
        "column": Message(f"column.{name}") if f"column.{name}" in catalogue() else name,
        "level": effect["level"],
        "reference": effect["reference_level"],
        "step": number(abs(effect["step"] or 0)),
    }
    if effect["hazard_ratio"] is not None:
        ratio, low, high = (
            number(effect[each]) for each in ("hazard_ratio", "ratio_low", "ratio_high")
        )
        values["ratio"] = Message("effect.ratio", ratio=ratio, low=low, high=high)
    sentence = Message(f"effect.{key}", **values)
    if not effect["equipment_type"]:
        return sentence
    return Message("explain.effect_of_type", type=effect["equipment_type"], sentence=sentence)
