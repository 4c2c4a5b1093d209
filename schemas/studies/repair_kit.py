"""A `repair-kit` study file."""

from graphlib import CycleError, TopologicalSorter
from math import inf
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from krplan.messages import Message
from schemas.strict import Strict, did_you_mean
from schemas.studies.common import (
    Count,
    Heading,
    InsideUnit,
    NotNegative,
    Positive,
    Probability,
    StudyFile,
    number_or_table,
)


def _in_whole_cents(cost: float) -> float:
    if round(cost, 2) != cost:
        raise ValueError(Message("study_file.fraction_of_a_cent", cost=cost))
    return cost


class Window(Strict):
    mean: Positive | None = None
    shortest: NotNegative | None = None
    longest: Positive | None = None
    interruption_risk: InsideUnit
    completion_probability: InsideUnit

    @model_validator(mode="after")
    def _has_one_distribution(self) -> Self:
        lengths = self.model_fields_set & {"mean", "shortest", "longest"}
        if lengths not in ({"mean"}, {"shortest", "longest"}):
            raise ValueError(Message("study_file.one_window"))
        return self


def _by_degree(number: Any) -> PlainValidator:
    return number_or_table(number, dict[str, number])


_Cost = Annotated[NotNegative, Field(le=1e10), AfterValidator(_in_whole_cents)]
_Time = Annotated[NotNegative, Field(le=1e6)]
_Stock = Annotated[int, Field(ge=0, le=10**7, strict=True)]


class Part(Strict):
    """A figure is one number, or a table by degree of damage."""

    inside: str | None = None
    cost: Annotated[float | dict[str, float], _by_degree(_Cost)]
    time: Annotated[float | dict[str, float], _by_degree(_Time)]
    supply_time: Annotated[float | dict[str, float], _by_degree(_Time)] = inf
    count: int = Field(default=1, ge=1, le=1000, strict=True)
    damage: Annotated[float | dict[str, float], _by_degree(Probability)] = 0
    stock: Annotated[int | dict[str, int], _by_degree(_Stock)] = 0

    def figure(self, key: str, degree: str) -> float:
        """A degree that a table leaves out has the key's default."""
        typed = getattr(self, key)
        if isinstance(typed, dict):
            return typed.get(degree, Part.model_fields[key].default)
        return typed


class Degree(Strict):
    items: Count | None = None
    time_limit: Positive | None = None


class Function(Strict):
    weight: NotNegative = 1
    uses: list[str] = Field(min_length=1)


class Restoration(Strict):
    least_effectiveness: Probability
    functions: dict[str, Function] = Field(min_length=1)


class RepairKitFile(StudyFile):
    items: Count = 1
    quantile: InsideUnit | None = None
    administrative_time: NotNegative = 0
    supply_time: NotNegative = 0
    time_limit: Positive | None = None
    curve_points: int = Field(default=10, ge=2, le=100, strict=True)
    window: Window | None = None
    degrees: dict[Heading, Degree] = Field(default_factory=dict)
    parts: dict[str, Part] = Field(min_length=1)
    restoration: Restoration | None = None

    @model_validator(mode="after")
    def _has_one_limit(self) -> Self:
        if self.time_limit and self.window:
            raise ValueError(Message("study_file.two_limits"))
        each_has_its_own = self.degrees and all(each.time_limit for each in self.degrees.values())
        if not (self.time_limit or self.window or each_has_its_own):
            raise ValueError(Message("study_file.no_limit"))
        return self

    @model_validator(mode="after")
    def _parts_form_a_tree(self) -> Self:
        holders = {name: [p.inside] for name, p in self.parts.items() if p.inside is not None}
        for name, (holder,) in holders.items():
            self._require_part(f"parts.{name}.inside", holder)
            if self.parts[holder].count > 1:
                raise ValueError(Message("study_file.assembly_with_count", holder=holder))
        try:
            TopologicalSorter(holders).prepare()
        except CycleError as error:
            circle = error.args[1][::-1]
            raise ValueError(
                Message("study_file.circle", part=circle[0], circle=" inside ".join(circle))
            ) from None
        return self

    @model_validator(mode="after")
    def _functions_use_known_parts(self) -> Self:
        for name, function in self.restoration.functions.items() if self.restoration else ():
            for part in function.uses:
                self._require_part(f"restoration.functions.{name}.uses", part)
        return self

    @model_validator(mode="after")
    def _figures_are_of_known_degrees(self) -> Self:
        if "time_limit" in self.degrees:
            raise ValueError(Message("study_file.degree_name_taken"))
        for name, part in self.parts.items():
            for key, typed in part:
                if isinstance(typed, dict):
                    self._require_degrees(f"parts.{name}.{key}", typed, key in ("cost", "time"))
        if not any(part.damage for part in self.parts.values()):
            raise ValueError(Message("study_file.no_damage"))
        return self

    def _require_degrees(self, key: str, typed: dict[str, float], all_of_them: bool) -> None:
        for degree in typed:
            if degree not in self.degrees:
                declare = Message("study_file.declare_degree", degree=degree)
                advice = did_you_mean(degree, self.degrees) if self.degrees else declare
                raise ValueError(
                    Message("study_file.unknown_degree", key=key, degree=degree, advice=advice)
                )
        if all_of_them and (not typed or len(typed) < len(self.degrees)):
            raise ValueError(Message("study_file.one_per_degree", key=key))

    def _require_part(self, key: str, name: str) -> None:
        if name not in self.parts:
            advice = did_you_mean(name, self.parts)
            # A list of two thousand parts would bury the message.
            advice = advice if len(advice) < 300 else Message("study_file.add_part")
            raise ValueError(Message("study_file.unknown_part", key=key, name=name, advice=advice))
