"""The pandera models of the reference tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd
import pandera.pandas as pa

from schemas.reference import REFERENCE_TABLES, ReferenceColumn, ReferenceTable
from schemas.renames import Rename, Renames
from schemas.table import Table, records


def _column(column: ReferenceColumn, unique: bool) -> pa.Column:
    nullable = not column.required and (column.default is None or column.extra)
    # A price that stays blank is for the invoices to give.
    nullable |= column.name == "kr_cost"
    checks = [pa.Check.isin(list(column.words))] if column.words else []
    if column.is_figure and not column.signed:
        checks.append(pa.Check.ge(0) if column.dtype == "Int64" else pa.Check.gt(0))
    dtype = column.dtype if nullable else column.dtype.lower()
    metadata = {"money": column.kind == "money"}
    return pa.Column(dtype, checks, nullable=nullable, unique=unique, metadata=metadata)


def _model(table: ReferenceTable) -> type[Table]:
    def columns(_: type[Table]) -> dict[str, pa.Column]:
        own = {name: _column(each, table.key == [name]) for name, each in table.columns.items()}
        place = {"file": "str", "sheet": "str", "row": "Int64"} if table.traced else {}
        return own | {name: pa.Column(dtype, nullable=True) for name, dtype in place.items()}

    return type(table.name, (Table,), {"more_columns": classmethod(columns)})


REFERENCE_MODELS = {name: _model(table) for name, table in REFERENCE_TABLES.items()}


def totals(table: pd.DataFrame, amount: str, by: str, part: str) -> pd.Series:
    """For each `by`, the `amount` of its row with a blank `part`, or else the sum of its parts."""
    is_total = table[part].isna()
    has_total = is_total.groupby(table[by]).transform("any")
    return table[is_total == has_total].groupby(by)[amount].sum()


@dataclass(frozen=True)
class Reference:
    """The tables of reference/, with defaults filled in. An absent one is empty."""

    # Sorted by `equipment_type`. Blank families are one family.
    equipment_types: pd.DataFrame
    contractors: pd.DataFrame = field(default_factory=REFERENCE_MODELS["contractors"].build)
    authorised_strength: pd.DataFrame = field(
        default_factory=REFERENCE_MODELS["authorised_strength"].build
    )
    actual_spending: pd.DataFrame = field(default_factory=REFERENCE_MODELS["actual_spending"].build)
    decisions: pd.DataFrame = field(default_factory=REFERENCE_MODELS["decisions"].build)
    kr_log: pd.DataFrame = field(default_factory=REFERENCE_MODELS["kr_log"].build)
    renames: pd.DataFrame = field(default_factory=REFERENCE_MODELS["renames"].build)
    deliveries: pd.DataFrame = field(default_factory=REFERENCE_MODELS["deliveries"].build)
    # By column of `equipment_types` and by type: "family" or "defaults", for a cell that was blank.
    borrowed: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @cached_property
    def renaming(self) -> Renames:
        return Renames(Rename(**row) for row in records(self.renames))

    def renamed(self, frame: pd.DataFrame, year: int | pd.Series) -> pd.DataFrame:
        """`frame`, whose types and item ids are those of `year`, with the present ones."""
        return self.renaming.applied(frame, year)

    @property
    def authorised(self) -> pd.Series:
        """By type, for the whole fleet."""
        return totals(self.authorised_strength, "authorised", "equipment_type", "unit_id")

    @property
    def meter_units(self) -> dict[str, str]:
        """By type, where it has one."""
        given = self.equipment_types.dropna(subset="meter_unit")
        return dict(zip(given["equipment_type"], given["meter_unit"], strict=True))

    @property
    def type_names(self) -> list[str]:
        return self.equipment_types["equipment_type"].tolist()
