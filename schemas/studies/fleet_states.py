"""A `fleet-states` study file."""

from typing import Literal, Self

from pydantic import model_validator

from krplan.messages import Message
from schemas.strict import Strict
from schemas.studies.common import (
    Horizon,
    Inflation,
    NotNegative,
    Positive,
    StudyFile,
    YearlyAmount,
    YearlyProbability,
    require_one_per_year,
)


class Start(Strict):
    stored: NotNegative = 0
    faulty: NotNegative = 0
    active: NotNegative = 0
    written_off: NotNegative = 0
    modernising: NotNegative = 0


class FleetRates(Strict):
    failure_in_storage: YearlyProbability
    failure_in_use: YearlyProbability
    repair: YearlyProbability
    write_off: YearlyProbability
    activation: YearlyProbability
    return_to_storage: YearlyProbability = 0
    modernisation: YearlyProbability = 0
    return_from_modernisation: YearlyProbability = 0
    purchases: YearlyAmount = 0


class Worth(Strict):
    standard: Positive = 1
    modernised: Positive | None = None
    new: Positive | None = None


class FleetCosts(Strict):
    storage: NotNegative = 0
    operation: NotNegative = 0
    written_off_storage: NotNegative | None = None
    repair: NotNegative = 0
    disposal: NotNegative = 0
    modernisation: NotNegative = 0
    purchase: NotNegative = 0
    inflation: Inflation = 0


class Programme(Strict):
    objective: Literal["total", "works"] = "total"
    size: Positive
    capability: Positive | None = None
    serviceability: YearlyProbability | None = None
    readiness: YearlyProbability | None = None
    budget: YearlyAmount | None = None
    max_purchases: YearlyAmount | None = None
    max_repairs: YearlyAmount | None = None
    max_modernisations: YearlyAmount | None = None


# The limit on each control of a programme, by the key of its cost.
_LIMITS = {
    "purchase": "max_purchases",
    "repair": "max_repairs",
    "modernisation": "max_modernisations",
}


class FleetStatesFile(StudyFile):
    years: Horizon
    start: Start
    rates: FleetRates
    capability: Worth = Worth()
    costs: FleetCosts = FleetCosts()
    programme: Programme | None = None

    @model_validator(mode="after")
    def _lists_cover_the_years(self) -> Self:
        for section in ("rates", "programme"):
            for key, value in getattr(self, section) or ():
                require_one_per_year(f"{section}.{key}", value, self.years)
        return self

    @model_validator(mode="after")
    def _controls_have_prices(self) -> Self:
        """A price left out would make that work free, and the cheapest programme meaningless."""
        for cost, limit in _LIMITS.items():
            is_used = self.programme is not None and getattr(self.programme, limit) != 0
            if is_used and cost not in self.costs.model_fields_set:
                raise ValueError(Message("study_file.no_price", cost=cost, limit=limit))
        return self
