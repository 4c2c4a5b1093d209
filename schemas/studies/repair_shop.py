"""A `repair-shop` study file."""

from typing import Annotated, Literal

from pydantic import StrictBool

from schemas.strict import Strict
from schemas.studies.common import (
    Count,
    NotNegative,
    Positive,
    Probability,
    StudyFile,
    number_or_table,
)

UNITS_IN_A_YEAR = {"hours": 8766.0, "days": 365.25, "weeks": 365.25 / 7, "months": 12, "years": 1}


class PlantTimes(Strict):
    preparation: NotNegative = 0
    transport: NotNegative = 0
    repair: Positive
    delivery: NotNegative = 0


class WorkshopTimes(Strict):
    supply: NotNegative = 0
    repair: Positive
    delivery: NotNegative = 0


class RepairShopFile(StudyFile):
    time_unit: Literal["hours", "days", "weeks", "months", "years"]
    items: Count
    failure_rate: Positive
    plant_probability: Probability
    assessment_time: NotNegative = 0
    plant_time: Annotated[float | PlantTimes, number_or_table(Positive, PlantTimes)]
    workshop_time: Annotated[float | WorkshopTimes, number_or_table(Positive, WorkshopTimes)]
    plant_capacity: Positive | None = None
    workshop_capacity: Positive | None = None
    recovery_factor: Probability | None = None
    printed: StrictBool = False
