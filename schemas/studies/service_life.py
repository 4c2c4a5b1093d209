"""A `service-life` study file."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from krplan.messages import Message
from schemas.strict import Strict
from schemas.studies.common import (
    Horizon,
    Inflation,
    NotNegative,
    Positive,
    Probability,
    StudyFile,
)


class ServiceCosts(Strict):
    purchase: Positive
    upkeep: NotNegative
    current_repair: NotNegative
    overhaul: NotNegative
    inflation: Inflation = 0


class ServiceLifeFile(StudyFile):
    sudden_failure_rate: NotNegative
    wear_rate: NotNegative
    initial_readiness: Probability = 1
    required_readiness: Annotated[Positive, Field(le=1)] | None = None
    repair_interval: Positive | None = None
    years: Horizon | None = None
    costs: ServiceCosts

    @model_validator(mode="after")
    def _has_an_interval(self) -> Self:
        if self.required_readiness is None and self.repair_interval is None:
            raise ValueError(Message("study_file.no_interval"))
        return self
