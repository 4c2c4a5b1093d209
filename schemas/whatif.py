"""What-ifs: the project's settings with some changed, and their plans side by side."""

from dataclasses import dataclass

import pandas as pd

from schemas.settings import Settings
from schemas.table import Table, Whole, blank_allowed, money

# The name of the project as it stands.
BASE = "current"


@dataclass(frozen=True)
class Change:
    """A setting that differs from the project's. `was` is None where the project lacks it."""

    path: tuple[str, ...]
    was: object
    now: object

    @property
    def key(self) -> str:
        return ".".join(self.path)


@dataclass(frozen=True)
class Scenario:
    name: str
    settings: Settings
    # Its file, or else its name, for a refusal or a warning to name.
    place: str
    changed: tuple[Change, ...] = ()


class WhatIfs(Table):
    """A row per scenario and variant. The `expected` columns are the chosen strategy's forecast."""

    scenario: str
    changes: str = blank_allowed()
    variant: str
    proposed: bool
    expected_count: float
    expected_cost: int = money()
    budget: Whole = money(nullable=True)
    cost: int = money()
    need: int
    done: int
    unfunded: int
    weighted_wait: float
    chance_suffices: float = blank_allowed()
    status: str
    gap: float = blank_allowed()
    # The end of the outlook's last year, and what is spent in all its years.
    outlook_year: int
    outlook_waiting: float
    outlook_waiting_cost: int = money()
    outlook_serviceable_share: float = blank_allowed()
    outlook_kr_cost: int = money()
    outlook_purchase_cost: int = money()
    first_year: int
    last_year: int
    handed_on: int
    handed_on_cost: int = money()
    # At the end of the period.
    serviceable_share: float = blank_allowed()


@dataclass(frozen=True)
class Comparison:
    """The first scenario is the project as it stands."""

    report_year: int
    scenarios: list[Scenario]
    table: pd.DataFrame
    # `VariantYears` of each scenario's proposed variant, with the column `scenario`.
    years: pd.DataFrame
    # Its items `waiting` at each year's end, by `scenario`, `year` and `equipment_type`.
    types: pd.DataFrame
