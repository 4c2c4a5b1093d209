"""What the study files of all models share."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from schemas.settings import Name
from schemas.strict import Strict

# Far beyond real use, and near enough that no product of inputs overflows.
SMALLEST, LARGEST = 1e-9, 1e15

Probability = Annotated[float, Field(ge=0, le=1, strict=True)]
InsideUnit = Annotated[float, Field(gt=0, lt=1, strict=True)]
Positive = Annotated[float, Field(gt=0, ge=SMALLEST, le=LARGEST, strict=True)]
NotNegative = Annotated[float, Field(ge=0, le=LARGEST, strict=True)]
# The upper bound catches a rate typed in per cent.
Inflation = Annotated[float, Field(gt=-1, lt=1, strict=True)]
Horizon = Annotated[int, Field(ge=1, le=100, strict=True)]


def _list_form(value: Any) -> str:
    return "by year" if isinstance(value, list) else ""


def table_form(value: Any) -> str:
    """Tells a table from a number, so that an error speaks only of the form that was typed."""
    return "table" if isinstance(value, dict) else ""


YearlyProbability = Annotated[
    Annotated[Probability, Tag("")] | Annotated[list[Probability], Tag("by year")],
    Discriminator(_list_form),
]
YearlyAmount = Annotated[
    Annotated[NotNegative, Tag("")] | Annotated[list[NotNegative], Tag("by year")],
    Discriminator(_list_form),
]


class StudyFile(Strict):
    model: str | None = None
    equipment_type: Name | None = None
