"""Stored rows that differ from recomputed ones, in words."""

import pyarrow as pa

from krplan.messages import Message
from tasks.audit.showing import shown
from warehouse import intake, results
from warehouse.connection import Row, Warehouse

_MOST_ROWS = 3
# The columns that tell a reader which row is meant.
_NAMING = (
    *("file", "sheet", "row", "rule", "strategy", "variant", "origin_year", "report_year", "year"),
    *("unit_id", "equipment_type", "item_id"),
)


def mismatches(
    warehouse: Warehouse, table: str, run_no: int, expected: pa.Table, *, exact: bool
) -> list[str]:
    """A line for each of the first few rows that differ."""
    found = results.differences(warehouse, table, run_no, expected, exact=exact, most=_MOST_ROWS)
    paths = (
        {file.file_id: file.path for file in intake.file_states(warehouse, run_no)} if found else {}
    )
    return [_describe(*pair, paths) for pair in found]


def _describe(stored: Row | None, expected: Row | None, paths: dict[int, str]) -> str:
    if expected is None:
        return Message("mismatch.surplus", row=_name(stored or {}, paths))
    if stored is None:
        return Message("mismatch.missing", row=_name(expected, paths))
    changes = [
        Message("mismatch.value", column=column, stored=shown(stored[column]), right=shown(value))
        for column, value in expected.items()
        if stored[column] != value
    ]
    return Message("mismatch.values", row=_name(expected, paths), changes=changes)


def _name(row: Row, paths: dict[int, str]) -> str:
    known = {"file": paths.get(row.get("file_id", 0))} | row
    names = [f"{column} {known[column]}" for column in _NAMING if known.get(column) is not None]
    return Message("mismatch.row", position=row["position"], names=names)
