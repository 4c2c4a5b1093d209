"""A `development` study file."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from krplan.messages import Message
from schemas.strict import Strict, did_you_mean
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

IN_SERVICE = "in_service"
Years = Annotated[Positive, Field(le=100)]


class ChainStage(Strict):
    start: Probability = 0
    passing: YearlyProbability = 0
    to: dict[str, YearlyProbability] = Field(default_factory=dict)
    spending_rate: NotNegative | None = None

    @property
    def is_final(self) -> bool:
        """As `cancelled` is: a project that gets there has ended."""
        return not self.to and "passing" not in self.model_fields_set


class ChainPart(Strict):
    years: Horizon
    in_service: Probability = 0
    out_of_service: dict[str, YearlyProbability] = Field(default_factory=dict)
    stages: dict[Heading, ChainStage] = Field(min_length=1, max_length=100)

    def moves(self) -> Iterator[tuple[str, str, float | list[float]]]:
        """From, to, and the probability in a year. `passing` skips the final stages."""
        onward = [name for name, stage in self.stages.items() if not stage.is_final]
        for name, following in pairwise([*onward, IN_SERVICE]):
            yield name, following, self.stages[name].passing
            yield from ((name, *move) for move in self.stages[name].to.items())
        yield from ((IN_SERVICE, *move) for move in self.out_of_service.items())

    @model_validator(mode="after")
    def _stages_fit(self) -> Self:
        for name, stage in self.stages.items():
            if name in ("year", IN_SERVICE):
                raise ValueError(Message("study_file.stage_name_taken", name=name))
            require_one_per_year(f"stages.{name}.passing", stage.passing, self.years)
            self._check_moves(f"stages.{name}.to", name, stage.to, stage.passing)
        self._check_moves("out_of_service", IN_SERVICE, self.out_of_service, 0)
        reached = {target for _, target, _ in self.moves()}
        for name, stage in self.stages.items():
            if stage.is_final and name not in reached:
                raise ValueError(Message("study_file.no_passing", name=name))
        return self

    def _check_moves(
        self, key: str, name: str, to: dict[str, float | list[float]], passing: float | list[float]
    ) -> None:
        others = [each for each in (*self.stages, IN_SERVICE) if each != name]
        for target, probability in to.items():
            if target not in others:
                raise ValueError(
                    Message(
                        "study_file.unknown_stage",
                        key=key,
                        target=target,
                        advice=did_you_mean(target, others),
                    )
                )
            require_one_per_year(f"{key}.{target}", probability, self.years)
        for year in range(self.years):
            total = sum(p[year] if isinstance(p, list) else p for p in (passing, *to.values()))
            if round(total, 9) > 1:
                raise ValueError(
                    Message("study_file.leaving_above_one", key=key, total=total, year=year + 1)
                )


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
            raise ValueError(Message("study_file.one_pace"))
        return self


class GrowthPart(Strict):
    initial_readiness: InsideUnit
    level: InsideUnit | None = None
    deadline: Years | None = None
    stages: dict[str, GrowthStage] = Field(min_length=1, max_length=100)

    @model_validator(mode="after")
    def _deadline_has_a_level(self) -> Self:
        if self.deadline and not self.level:
            raise ValueError(Message("study_file.deadline_without_level"))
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
            raise ValueError(Message("study_file.stages_too_long", total=total))
        return self


class DurationsPart(Strict):
    total_years: Years
    costs: dict[str, Positive] = Field(min_length=1)


class LifeStage(Strict):
    years: Years
    cost: NotNegative = 0
    spending_rate: NotNegative = 0


class WholeLifePart(Strict):
    after: Literal["chain", "funding"] | None = None
    stages: dict[str, LifeStage] = Field(min_length=1)


class DevelopmentFile(StudyFile):
    chain: ChainPart | None = None
    growth: GrowthPart | None = None
    funding: FundingPart | None = None
    durations: DurationsPart | None = None
    whole_life: WholeLifePart | None = None

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.chain or self.growth or self.funding or self.durations or self.whole_life):
            raise ValueError(Message("study_file.asks_nothing"))
        return self

    @model_validator(mode="after")
    def _whole_life_has_its_beginning(self) -> Self:
        after = self.whole_life.after if self.whole_life else None
        if after and getattr(self, after) is None:
            raise ValueError(Message("study_file.no_beginning", after=after))
        for name, stage in self.chain.stages.items() if self.chain and after == "chain" else ():
            if stage.spending_rate is None and not stage.is_final:
                raise ValueError(Message("study_file.no_spending_rate", name=name))
        return self
