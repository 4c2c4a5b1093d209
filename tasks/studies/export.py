"""A study's result as JSON."""

from math import isfinite
from typing import Any

import pandas as pd

from schemas.study_result import StudyResult


def as_json(result: StudyResult) -> dict[str, Any]:
    """Plain JSON types. A table is a list of rows; a figure that does not exist is null."""
    return {
        "file": result.file,
        "model": result.model,
        "equipment_type": result.equipment_type,
        "from_warehouse": _plain(dict(result.from_warehouse)),
        "values": _plain(dict(result.values)),
        "tables": {
            name: [_plain(row) for row in table.to_dict("records")]
            for name, table in result.tables.items()
        },
    }


def _plain(row: dict[str, Any]) -> dict[str, Any]:
    return {name: _plain_value(value) for name, value in row.items()}


def _plain_value(value: Any) -> Any:
    if pd.isna(value):
        return None
    plain = value.item() if hasattr(value, "item") else value
    return None if isinstance(plain, float) and not isfinite(plain) else plain
