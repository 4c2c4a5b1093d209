"""What is wrong with a report's rows: cells that cannot be read, pandera's failures, and copies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from krplan.messages import Message
from schemas.reference import column_name
from schemas.reports import PlausibleReportRows
from schemas.rules import RULES
from tasks.grouping import grouped
from tasks.reading.faults import InputError
from tasks.reading.reports.columns import Indices, Mask, ParsedColumn
from tasks.reading.reports.parts import Part
from tasks.reading.sheet import row_place

_ID_IN_UNIT = ("report_year", "unit_id", "item_id")

# The row's place in the batch, the column, and what is wrong.
Breach = tuple[int, str, InputError]


@dataclass(frozen=True)
class Batch:
    """The records of several files, end to end. The arrays have an element for each."""

    parts: Sequence[Part]
    part_numbers: Indices
    files: Indices
    rows: NDArray[np.int64]
    columns: dict[str, ParsedColumn]
    this_year: int

    def __getitem__(self, column: str) -> NDArray[np.int64]:
        """Whole numbers, with 0 for a blank."""
        return self.columns[column].numbers

    def known(self, *columns: str) -> Mask:
        return np.logical_and.reduce([self.columns[column].known for column in columns])

    def sheet_at(self, index: int) -> str | None:
        return self.parts[self.part_numbers[index]].sheet


def breaches(batch: Batch, rows: pd.DataFrame, counted: Mask) -> list[Breach]:
    """`rows` are the batch's, with a blank for each cell that cannot be read.

    Only the `counted` ones are judged.
    """
    rank = {name: place for place, name in enumerate(RULES)}
    found = chain(
        _failed_checks(batch, rows),
        _several_items(batch),
        _duplicates(batch, counted),
        _ids_in_two_types(batch, counted),
    )
    in_order = (*_unreadable(batch), *sorted(found, key=lambda breach: rank[breach[2].rule]))
    return [breach for breach in in_order if counted[breach[0]]]


def _where(mask: Mask) -> list[int]:
    return np.flatnonzero(mask).tolist()


def _unreadable(batch: Batch) -> Iterator[Breach]:
    for name, column in batch.columns.items():
        for index in _where(column.faulty):
            yield index, name, column.faults[column.codes[index]]


def _failed_checks(batch: Batch, rows: pd.DataFrame) -> Iterator[Breach]:
    for rule, column, index in PlausibleReportRows.failures(rows, batch.this_year):
        if rule in ("missing_value", "commissioning_unknown"):
            yield from _missing(batch, rule, column, np.array(index))
            continue
        for at, row in zip(index, rows.iloc[index].to_dict("records"), strict=True):
            yield at, column, InputError(rule, RULES[rule].breach(row))


def _missing(batch: Batch, rule: str, name: str, blanks: Indices) -> Iterator[Breach]:
    # An absent column is one finding, and not one for each row.
    present = np.array([name in part.cells for part in batch.parts])[batch.part_numbers[blanks]]
    if rule == "missing_value":
        wanted = Message(f"wanted.{name}")
        message = Message("reading.report.not_given", column=column_name(name), wanted=wanted)
    else:
        message = RULES[rule].breach({})
    for at in blanks[present & ~batch.columns[name].faulty[blanks]].tolist():
        yield at, name, InputError(rule, message)


def _several_items(batch: Batch) -> Iterator[Breach]:
    start = 0
    for part in batch.parts:
        for index, quantity in part.quantities.items():
            message = Message("reading.report.quantity", quantity=quantity)
            yield start + index, "item_id", InputError("several_items", message)
        start += len(part.rows)


def _suspects(batch: Batch, columns: Sequence[str], counted: Mask) -> Indices:
    """The rows that may agree with another of their file in `columns`, by a digest of those."""
    digests = batch.files.astype(np.int64)
    for name in columns:
        digests = digests * 1_000_003 + batch[name]
    ordered = np.sort(digests)
    repeated = np.isin(digests, ordered[1:][ordered[1:] == ordered[:-1]])
    return np.flatnonzero(repeated & counted & batch.known(*columns))


def _ids_in_two_types(batch: Batch, counted: Mask) -> Iterator[Breach]:
    """One id of one unit and age under two types, as when the model is spelt in two ways.

    Where each type has its own numbers, most shared ids differ in age, and a match is chance.
    """
    types, born = batch["equipment_type"], batch["commissioned_year"]
    rows = _suspects(batch, _ID_IN_UNIT, counted & batch.known("equipment_type"))
    if not len(rows):
        return
    keys = [batch.files[rows], *(batch[name][rows] for name in _ID_IN_UNIT)]
    firsts = pd.Series(rows).groupby(keys).transform("first").to_numpy()
    other_type = types[rows] != types[firsts]
    rows, firsts = rows[other_type], firsts[other_type]
    same_age = pd.Series(born[rows] == born[firsts])
    twins = same_age & (same_age.groupby(batch.files[rows]).transform("mean") > 0.5)
    for at, first in zip(rows[twins].tolist(), firsts[twins].tolist(), strict=True):
        message = Message(
            "reading.report.id_in_two_types",
            item_id=batch.columns["item_id"].value_at(at),
            place=_place_from(batch, at, first),
            other=batch.columns["equipment_type"].value_at(first),
        )
        yield at, "equipment_type", InputError("id_in_two_types", message)


def _place_from(batch: Batch, index: int, other: int) -> Message:
    sheet = batch.sheet_at(other)
    return row_place(int(batch.rows[other]), sheet if sheet != batch.sheet_at(index) else None)


def _duplicates(batch: Batch, counted: Mask) -> Iterator[Breach]:
    """Of identical rows for one item, the first is kept. If they differ, all are refused."""
    item = (*_ID_IN_UNIT, "equipment_type")
    suspects = _suspects(batch, item, counted).tolist()
    groups = grouped(suspects, lambda at: (batch.files[at], *(batch[name][at] for name in item)))
    for first, *later in groups.values():
        facts = {
            tuple(column.value_at(index) for column in batch.columns.values())
            for index in (first, *later)
        }
        if len(facts) > 1:
            yield _duplicate(batch, first, later[0], differs=True)
        yield from (_duplicate(batch, index, first, differs=len(facts) > 1) for index in later)


def _duplicate(batch: Batch, index: int, other: int, differs: bool) -> Breach:
    item = " ".join(batch.columns[name].value_at(index) for name in ("equipment_type", "item_id"))
    key = "reading.report.item_differs" if differs else "reading.report.item_twice"
    message = Message(key, item=item, place=_place_from(batch, index, other))
    return index, "item_id", InputError("duplicate_item", message)
