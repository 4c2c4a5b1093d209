"""The table of renames, and its use on the other reference tables and on the reports."""

from collections.abc import Sequence
from math import inf

import numpy as np
import pandas as pd
import pyarrow as pa

from schemas.renames import CircularRenameError, Rename, Renames
from tasks.reading.faults import InputError, Log
from tasks.reading.names import known_types
from tasks.reading.reference_rows import Entry
from tasks.reading.report_columns import Column
from tasks.reading.words import name_key, quoted

_NAMES = ("equipment_type", "item_id")


def read_renames(entries: Sequence[Entry], type_names: Sequence[str], log: Log) -> Renames:
    """Spells the types of `entries` as equipment_types does, and checks where each row leads."""
    spellings = {name_key(name): name for name in type_names}
    whole = [entry for entry in entries if set(Rename._fields) <= set(entry.values)]
    for entry in whole:
        for column in ("old_type", "new_type"):
            if (typed := entry.values[column]) not in type_names:
                entry.values[column] = spellings.setdefault(name_key(typed), typed)
    renames = Renames(Rename(**entry.values) for entry in whole)
    for entry, row in zip(whole, renames.rows, strict=True):
        if row.new_item_id and not row.old_item_id:
            message = (
                "old_item_id is not given. Fill it in, or to rename a type leave both ids out."
            )
            log.add(InputError("missing_value", message), **entry.place("old_item_id"))
            return Renames()
        try:
            kind, _ = renames.present_name(row.old_type, row.old_item_id, (row.year or 1) - 1)
        except CircularRenameError:
            message = (
                "The renames lead in a circle from here. Delete the row that is wrong, or if names "
                "changed hands, give each row the year of the first report with the new name."
            )
            log.add(InputError("duplicate_reference", message), **entry.place("new_type"))
            return Renames()
        if kind not in type_names:
            message = f"{quoted(kind)} is not in equipment_types. Correct it, or add it there."
            log.add(InputError("unknown_type", message), **entry.place("new_type"))
    return renames


def rename_entries(entries: Sequence[Entry], renames: Renames, type_names: Sequence[str]) -> None:
    """Where a name has changed hands, a reference table means its present holder."""
    for values in (entry.values for entry in entries if entry.values.get("equipment_type")):
        kind, item_id = (values.get(name) for name in _NAMES)
        present = renames.present_name(str(kind), item_id, inf if kind in type_names else 0)
        values.update(
            {name: new for name, new in zip(_NAMES, present, strict=True) if name in values}
        )


def rename_columns(columns: dict[str, Column], renames: Renames, type_names: Sequence[str]) -> None:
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


def _cells(column: Column) -> pd.Series:
    return column.values.take(column.codes).to_pandas()


def _changed(column: Column, new: pd.Series) -> Column:
    """With the values `new` at their index, and what was typed there kept for the findings."""
    pairs = pd.MultiIndex.from_arrays([column.codes[new.index], new])
    added, distinct = pairs.factorize()
    codes = column.codes.copy()
    codes[new.index] = len(column.values) + added
    typed = column.typed.take(np.array([code for code, _ in distinct], np.intp))
    values = pa.array([value for _, value in distinct], column.values.type)
    return Column(
        codes,
        pa.concat_arrays([column.typed, typed]),
        pa.concat_arrays([column.values, values]),
        column.faults,
    )
