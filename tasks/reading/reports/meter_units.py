"""Meter readings brought into one unit for each type."""

from collections.abc import Mapping
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from krplan.messages import message_of
from schemas.columns import REPORT_COLUMNS
from tasks.reading.faults import InputError
from tasks.reading.reports.columns import Indices, ParsedColumn
from tasks.reading.reports.figures import METER_UNIT, read_as_blank
from tasks.reading.values.measures import meter_unit_in
from tasks.reading.values.quantities import converted

_METERS = [name for name, column in REPORT_COLUMNS.items() if column.kind == "meter"]


def convert_meters(
    columns: dict[str, ParsedColumn], files: Indices, labels: Mapping[str, str]
) -> None:
    """Into each type's `meter_unit`, given in `labels`, or else its commonest unit in the file."""
    written = [_written_units(columns[name]).assign(column=name) for name in _METERS]
    if not any(map(len, written)):
        return
    readings, types = pd.concat(written, ignore_index=True), columns["equipment_type"]
    at = readings["row"].to_numpy()
    readings = readings.assign(file=files[at], kind=types.values.take(types.codes[at]).to_pandas())
    counts = readings.groupby(["file", "kind", "unit"]).size().sort_values(kind="stable")
    commonest = counts.reset_index().drop_duplicates(["file", "kind"], keep="last")
    own = commonest["kind"].map({kind: meter_unit_in(label) for kind, label in labels.items()})
    due = commonest[["file", "kind"]].assign(due=own.where(own.notna(), commonest["unit"]))
    readings = readings.merge(due, on=["file", "kind"])
    for name, others in readings[readings["unit"] != readings["due"]].groupby("column"):
        columns[str(name)] = _with_converted(columns[str(name)], others)


def _written_units(column: ParsedColumn) -> pd.DataFrame:
    """The rows that have a reading with a unit."""
    units = pc.struct_field(pc.extract_regex(column.typed, METER_UNIT), "unit")
    named = pc.and_(units.is_valid(), column.values.is_valid()).to_numpy(zero_copy_only=False)
    rows = np.flatnonzero(named[column.codes]) if named.any() else np.zeros(0, np.intp)
    return pd.DataFrame({"row": rows, "unit": units.take(column.codes[rows]).to_pandas()})


def _with_converted(column: ParsedColumn, readings: pd.DataFrame) -> ParsedColumn:
    rows, start = readings["row"].to_numpy(), len(column.values)
    typed = column.typed.take(column.codes[rows])
    figures = column.values.take(column.codes[rows]).to_pylist()
    values: list[float | None] = []
    faults = dict(column.faults)
    for figure, unit, due, text in zip(
        figures, readings["unit"], readings["due"], typed.to_pylist(), strict=True
    ):
        try:
            values.append(float(converted(Decimal(figure), unit, due, text)))
        except InputError as fault:
            faults[start + len(values)] = read_as_blank(message_of(fault))
            values.append(None)
    codes = column.codes.copy()
    codes[rows] = start + np.arange(len(rows))
    return ParsedColumn(
        codes,
        pa.concat_arrays([column.typed, typed]),
        pa.concat_arrays([column.values, pa.array(values, column.values.type)]),
        faults,
    )
