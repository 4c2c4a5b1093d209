"""What the study files of all models share."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainValidator, TypeAdapter

from krplan.messages import Message
from schemas.settings import Name
from schemas.strict import Strict

# Far beyond real use, and near enough that no product of inputs overflows.
SMALLEST, LARGEST = 1e-9, 1e15

Probability = Annotated[float, Field(ge=0, le=1, strict=True)]
NotNegative = Annotated[float, Field(ge=0, le=LARGEST, strict=True)]
# The upper bound catches a rate typed in per cent.
Inflation = Annotated[float, Field(gt=-0.5, lt=1, strict=True)]
Horizon = Annotated[int, Field(ge=1, le=100, strict=True)]
Count = Annotated[int, Field(ge=1, le=10**7, strict=True)]


def _not_tiny(value: float) -> float:
    if value < SMALLEST:
        raise ValueError(Message("study_file.too_small", value=value, smallest=SMALLEST))
    return value


Positive = Annotated[float, Field(gt=0, le=LARGEST, strict=True), AfterValidator(_not_tiny)]
InsideUnit = Annotated[float, Field(gt=0, lt=1, strict=True), AfterValidator(_not_tiny)]


def _fit_for_a_heading(name: str) -> str:
    if not re.fullmatch(r"\w[\w .()/-]*", name):
        raise ValueError(Message("study_file.heading"))
    return name


Heading = Annotated[str, AfterValidator(_fit_for_a_heading)]


def number_or_table(number: Any, table: Any) -> PlainValidator:
    """Unlike a union, it speaks in an error only of the form that was typed."""
    as_number, as_table = TypeAdapter(number), TypeAdapter(table)
    return PlainValidator(
        lambda typed: (as_table if isinstance(typed, dict) else as_number).validate_python(typed)
    )


def _number_or_list(number: Any) -> PlainValidator:
    as_number, by_year = TypeAdapter(number), TypeAdapter(dict[str, number])

    def validate(typed: Any) -> float | list[float]:
        if not isinstance(typed, list):
            return as_number.validate_python(typed)
        named = {f"year {year}": value for year, value in enumerate(typed, start=1)}
        return list(by_year.validate_python(named).values())

    return PlainValidator(validate)


YearlyProbability = Annotated[float | list[float], _number_or_list(Probability)]
YearlyAmount = Annotated[float | list[float], _number_or_list(NotNegative)]


def require_one_per_year(key: str, value: object, years: int) -> None:
    if isinstance(value, list) and len(value) != years:
        raise ValueError(
            Message("study_file.one_per_year", key=key, values=len(value), years=years)
        )


class StudyFile(Strict):
    model: str | None = None
    equipment_type: Name | None = None
