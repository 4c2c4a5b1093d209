"""A `development` study file."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.strict import Strict
from schemas.studies.common import (
    Heading,
    Horizon,
    Inflation,
    InsideUnit,
    NotNegative,
    Positive,
    Probability,
    StudyFile,
    YearlyProbability,
    require_one_per_year,
)

Years = Annotated[Positive, Field(le=100)]


class ChainStage(Strict):
    start: Probability = 0
    passing: YearlyProbability


class ChainPart(Strict):
    years: Horizon
    in_service: Probability = 0
    stages: dict[Heading, ChainStage] = Field(min_length=1)

    @model_validator(mode="after")
    def _stages_fit(self) -> Self:
        for name, stage in self.stages.items():
            if name in ("year", "in_service"):
                raise ValueError(f"stages.{name}: this name is taken; choose another")
            require_one_per_year(f"stages.{name}.passing", stage.passing, self.years)
        return self


class GrowthStage(Strict):
    years: Years
    pace: NotNegative | None = None
    efficiency: Positive | None = None
    spending_rate: NotNegative | None = None
    level: InsideUnit | None = None

    @model_validator(mode="after")
    def _has_one_pace(self) -> Self:
        if self.model_fields_set - {"years", "level"} not in (
            {"pace"},
            {"efficiency", "spending_rate"},
        ):
            raise ValueError("give either pace, or efficiency and spending_rate")
        return self


class GrowthPart(Strict):
    initial_readiness: InsideUnit
    level: InsideUnit | None = None
    deadline: Years | None = None
    stages: dict[str, GrowthStage] = Field(min_length=1, max_length=100)

    @model_validator(mode="after")
    def _deadline_has_a_level(self) -> Self:
        if self.deadline and not self.level:
            raise ValueError("a deadline needs the level of readiness to reach by then")
        return self


class FundedStage(Strict):
    years: Years
    efficiency: Positive
    min_spending_rate: NotNegative = 0
    max_spending_rate: NotNegative | None = None
    least_readiness: InsideUnit | None = None


class FundingPart(Strict):
    initial_readiness: InsideUnit
    target: InsideUnit
    inflation: Inflation = 0
    stages: dict[str, FundedStage] = Field(min_length=1)

    @model_validator(mode="after")
    def _ends_within_reach(self) -> Self:
        if (total := sum(stage.years for stage in self.stages.values())) > 100:
            raise ValueError(f"the stages last {total:g} years together; the limit is 100")
        return self


class DurationsPart(Strict):
    total_years: Years
    costs: dict[str, Positive] = Field(min_length=1)


class DevelopmentFile(StudyFile):
    chain: ChainPart | None = None
    growth: GrowthPart | None = None
    funding: FundingPart | None = None
    durations: DurationsPart | None = None

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.chain or self.growth or self.funding or self.durations):
            raise ValueError("give at least one of [chain], [growth], [funding] and [durations]")
        return self
