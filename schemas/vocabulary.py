"""The fixed words of inputs and outputs."""

from collections.abc import Container
from typing import Literal, get_args

from krplan.messages import Language as Language

Strategy = Literal["norm", "condition", "risk"]
Status = Literal["in_service", "awaiting_kr", "in_kr", "written_off"]
# An item on order is not in the fleet yet, so no stored row has that status.
ReportedStatus = Literal[Status, "on_order"]
Work = Literal["kr", "kr_modernisation", "none", "replace"]

STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)
STATUSES: tuple[Status, ...] = get_args(Status)
REPORTED_STATUSES: tuple[ReportedStatus, ...] = get_args(ReportedStatus)
WORKS: tuple[Work, ...] = get_args(Work)

FIRST_YEAR = 1500
LAST_YEAR = 2200


def proposed(variants: Container[str]) -> str:
    """The programme if it has a budget, and so is among `variants`."""
    return "programme" if "programme" in variants else "required"
