"""What a companion model gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

# The value of a study, or a part of one, that has no solution: the text that says why.
INFEASIBLE = "infeasible"
# Columns whose cells may be the catalogue's own words, under `study.<cell>`.
TERM_COLUMNS = ("state", "stage", "degree")


@dataclass(frozen=True)
class Chart:
    """Lines drawn from one of a study's tables. `title` and `y_label` are catalogue keys."""

    title: str
    table: str
    x: str
    lines: tuple[str, ...]
    y_label: str
    kind: str = "line"  # or "step", "bar"


@dataclass(frozen=True)
class StudyResult:
    """The catalogue names the model, and each value, table and column, under `study.<name>`."""

    file: str
    model: str
    values: Mapping[str, float | int | str | None]
    tables: Mapping[str, pd.DataFrame]
    charts: tuple[Chart, ...]
    equipment_type: str | None = None
    # The inputs that were taken from the warehouse, by their key in the study file.
    from_warehouse: Mapping[str, float] = field(default_factory=dict)
    # What the warehouse has for the inputs to which the file gives another value.
    overridden: Mapping[str, float] = field(default_factory=dict)
