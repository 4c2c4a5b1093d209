"""Reports' types and ids under their present names."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from schemas.renames import Renames
from tasks.reading.faults import InputError
from tasks.reading.reports.columns import ParsedColumn
from tasks.reading.values.names import known_types

_NAMES = ("equipment_type", "item_id")


def rename_columns(
    columns: dict[str, ParsedColumn], renames: Renames, type_names: Sequence[str]
) -> None:
    """`columns` were read with the old types as known ones. A row that keeps one is a fault."""
    if not renames.rows:
        return
    old = pd.DataFrame({name: _cells(columns[name]) for name in _NAMES})
    new = renames.applied(old, _cells(columns["report_year"]))
    for name in _NAMES:
        columns[name] = _changed(
            columns[name], new[name][new[name].notna() & (new[name] != old[name])]
        )
    types, known = columns["equipment_type"], known_types(type_names)
    for code, name in enumerate(types.values.to_pylist()):
        try:
            if name is not None:
                known.parse(name)
        except InputError as fault:
            types.faults[code] = fault


def _cells(column: ParsedColumn) -> pd.Series:
    return column.values.take(column.codes).to_pandas()


def _changed(column: ParsedColumn, new: pd.Series) -> ParsedColumn:
    """With the values `new` at their index, and what was typed there kept for the findings."""
    pairs = pd.MultiIndex.from_arrays([column.codes[new.index], new])
    added, distinct = pairs.factorize()
    codes = column.codes.copy()
    codes[new.index] = len(column.values) + added
    typed = column.typed.take(np.array([code for code, _ in distinct], np.intp))
    values = pa.array([value for _, value in distinct], column.values.type)
    return ParsedColumn(
        codes,
        pa.concat_arrays([column.typed, typed]),
        pa.concat_arrays([column.values, values]),
        column.faults,
    )
