"""The reference tables."""

from dataclasses import dataclass, field

import pandas as pd
import pandera.pandas as pa

from schemas.table import Table, Whole, blank_allowed, money


class EquipmentTypes(Table):
    """Sorted by `equipment_type`, with defaults filled in. Blank families are one family."""

    equipment_type: str = pa.Field(unique=True)
    family: str = blank_allowed()
    norm_years: float = pa.Field(gt=0)
    kr_cost: int = money()
    kr_duration_years: float = pa.Field(gt=0)
    obsolete_from_year: Whole = blank_allowed()
    modernisation_from_year: Whole = blank_allowed()
    modernisation_cost: Whole = money(nullable=True)
    priority: float = pa.Field(gt=0)


class Contractors(Table):
    """A row per contractor and type that it takes. `Decimal(str(price_factor))` is as typed."""

    contractor: str
    equipment_type: str
    capacity_per_year: Whole = blank_allowed(ge=0)
    price_factor: float = pa.Field(gt=0)


class AuthorisedStrength(Table):
    """A blank unit stands for the whole fleet."""

    unit_id: str = blank_allowed()
    equipment_type: str
    authorised: int = pa.Field(ge=0)


class ActualSpending(Table):
    """A blank type stands for all types together."""

    year: int
    equipment_type: str = blank_allowed()
    spent: int = money()


@dataclass(frozen=True)
class Reference:
    """The tables of reference/. An absent one is empty."""

    equipment_types: pd.DataFrame
    contractors: pd.DataFrame = field(default_factory=Contractors.build)
    authorised_strength: pd.DataFrame = field(default_factory=AuthorisedStrength.build)
    actual_spending: pd.DataFrame = field(default_factory=ActualSpending.build)

    @property
    def type_names(self) -> list[str]:
        return self.equipment_types["equipment_type"].tolist()
