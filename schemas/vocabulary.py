"""The fixed words of inputs and outputs."""

from typing import Literal, get_args

Language = Literal["en", "ru"]
Strategy = Literal["norm", "condition", "risk"]
Status = Literal["in_service", "awaiting_kr", "in_kr", "written_off"]
Work = Literal["kr", "kr_modernisation", "none"]

STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)
STATUSES: tuple[Status, ...] = get_args(Status)
WORKS: tuple[Work, ...] = get_args(Work)

FIRST_YEAR = 1900
LAST_YEAR = 2200

# The files of reference/, by name without the extension.
REFERENCE_COLUMNS = {
    "equipment_types": (
        "equipment_type",
        "family",
        "norm_years",
        "kr_cost",
        "kr_duration_years",
        "obsolete_from_year",
        "modernisation_from_year",
        "modernisation_cost",
        "priority",
    ),
    "contractors": ("contractor", "equipment_type", "capacity_per_year", "price_factor"),
    "authorised_strength": ("unit_id", "equipment_type", "authorised"),
    "actual_spending": ("year", "equipment_type", "spent"),
}
