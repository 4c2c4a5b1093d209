"""The rules about a report's rows. Each gives the rows that break it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tasks.reading.faults import InputError
from tasks.reading.report_columns import Column, Indices, Mask
from tasks.reading.report_parts import Part

_REQUIRED = {
    "report_year": "the year that the report is for",
    "unit_id": "the unit that holds the item",
    "item_id": "the item's serial number",
    "equipment_type": "the item's type",
    "commissioned_year": "the year in which the item entered service",
}
_ITEM = ("report_year", "unit_id", "equipment_type", "item_id")

# The row's place in the batch, the column, and what is wrong.
Breach = tuple[int, str, InputError]


@dataclass(frozen=True)
class Batch:
    """The records of several files, end to end. The arrays have an element for each."""

    parts: Sequence[Part]
    part_numbers: Indices
    files: Indices
    rows: NDArray[np.int64]
    columns: dict[str, Column]
    this_year: int

    def __getitem__(self, column: str) -> NDArray[np.int64]:
        """Whole numbers, with 0 for a blank."""
        return self.columns[column].numbers

    def known(self, *columns: str) -> Mask:
        return np.logical_and.reduce([self.columns[column].known for column in columns])

    def sheet_at(self, index: int) -> str | None:
        return self.parts[self.part_numbers[index]].sheet


@dataclass(frozen=True)
class RowRule:
    name: str
    column: str
    breaks: Callable[[Batch], Mask]
    message: str


def _later(column: str, than: str) -> Callable[[Batch], Mask]:
    return lambda batch: batch.known(column, than) & (batch[column] > batch[than])


_ROW_RULES = (
    RowRule(
        "commissioned_after_report",
        "commissioned_year",
        _later("commissioned_year", "report_year"),
        "Commissioned in {commissioned_year}, after the report year {report_year}. Correct the "
        "year, or leave the item for a later report.",
    ),
    RowRule(
        "kr_before_commissioning",
        "last_kr_year",
        _later("commissioned_year", "last_kr_year"),
        "The KR of {last_kr_year} is before commissioning in {commissioned_year}. Correct the "
        "year that is wrong.",
    ),
    RowRule(
        "kr_after_report",
        "last_kr_year",
        _later("last_kr_year", "report_year"),
        "The KR of {last_kr_year} is after the report year {report_year}. Give the last KR that "
        "has begun, not a planned one.",
    ),
    RowRule(
        "kr_count_disagrees",
        "kr_count",
        # An item now in KR may not count it until it is back.
        lambda batch: (
            batch.known("kr_count", "last_kr_year")
            & (batch["kr_count"] == 0)
            & ~batch.columns["status"].holds("in_kr")
        ),
        "The item has had no KR by kr_count, but had one in {last_kr_year}. Correct the one "
        "that is wrong.",
    ),
    RowRule(
        "implausible_value",
        "kr_count",
        lambda batch: (
            batch.known("kr_count", "commissioned_year", "report_year")
            & (batch["kr_count"] > 1)
            & (2 * (batch["kr_count"] - 1) > batch["report_year"] - batch["commissioned_year"])
        ),
        "So many KRs from {commissioned_year} to {report_year} would be more than one every two "
        "years. Count only capital repairs, or correct the year of commissioning.",
    ),
)


def breaches(batch: Batch) -> Iterator[Breach]:
    yield from _unreadable(batch)
    yield from _missing(batch)
    yield from _in_future(batch)
    yield from _several_items(batch)
    for rule in _ROW_RULES:
        for index in _where(rule.breaks(batch)):
            years = {name: batch[name][index] for name in batch.columns if name.endswith("_year")}
            yield index, rule.column, InputError(rule.name, rule.message.format_map(years))
    yield from _duplicates(batch)


def _where(mask: Mask) -> list[int]:
    return np.flatnonzero(mask).tolist()


def _unreadable(batch: Batch) -> Iterator[Breach]:
    for name, column in batch.columns.items():
        for index in _where(column.faulty):
            yield index, name, column.faults[column.codes[index]]


def _missing(batch: Batch) -> Iterator[Breach]:
    for name, meaning in _REQUIRED.items():
        column = batch.columns[name]
        # A missing column is one finding, and not one for each row.
        present = np.array([name in part.cells for part in batch.parts])[batch.part_numbers]
        fault = InputError("missing_value", f"{name} is not given. Fill in {meaning}.")
        yield from ((at, name, fault) for at in _where(present & ~column.known & ~column.faulty))


def _in_future(batch: Batch) -> Iterator[Breach]:
    for index in _where(batch["report_year"] > batch.this_year):
        message = (
            f"The report is for {batch['report_year'][index]}, which has not begun. Give the "
            "year whose 31 December it describes."
        )
        yield index, "report_year", InputError("report_in_future", message)


def _several_items(batch: Batch) -> Iterator[Breach]:
    start = 0
    for part in batch.parts:
        for index, quantity in part.quantities.items():
            message = (
                f"The row gives a quantity of {quantity}, but a row is one item. Give each item a "
                "row with its own id; if the column counts something else, say so in its header."
            )
            yield start + index, "item_id", InputError("several_items", message)
        start += len(part.rows)


def _duplicates(batch: Batch) -> Iterator[Breach]:
    """Of copies the first stands. Of rows that differ, none can be trusted."""
    # Equal items have equal digests. Items that only share a digest part again below.
    digests = batch.files.astype(np.int64)
    for name in _ITEM:
        digests = digests * 1_000_003 + batch[name]
    ordered = np.sort(digests)
    repeated = np.isin(digests, ordered[1:][ordered[1:] == ordered[:-1]])
    groups = defaultdict(list)
    for index in _where(repeated & batch.known(*_ITEM)):
        groups[batch.files[index], *(batch[name][index] for name in _ITEM)].append(index)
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
    place = f"row {batch.rows[other]}"
    if batch.sheet_at(other) != batch.sheet_at(index):
        place += f" of sheet {batch.sheet_at(other)}"
    message = (
        f"{item} is also in {place}, with other values. Keep the row that is right, or correct "
        "the id."
        if differs
        else f"{item} is also in {place}. Delete one of the rows, or correct the id."
    )
    return index, "item_id", InputError("duplicate_item", message)
