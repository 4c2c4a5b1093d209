"""One reference table's file, as rows of values."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from schemas.settings import Settings
from schemas.source import Source
from schemas.vocabulary import REFERENCE_COLUMNS
from tasks.reading.blocks import Block, read_blocks
from tasks.reading.cells import cell_text, is_blank, is_ditto, says_none
from tasks.reading.faults import InputError, Log, unreadable_value
from tasks.reading.layouts import table_layout
from tasks.reading.measures import measures_in, money_scale, spelled_out, unknown_measure
from tasks.reading.names import parse_id, parse_label
from tasks.reading.numbers import find_decimal_mark, parse_cents, parse_number, parse_whole
from tasks.reading.sheet import Row
from tasks.reading.words import pattern, quoted, tidy
from tasks.reading.years import parse_year

_NAMES = {
    "equipment_type": parse_id,
    "contractor": parse_id,
    "unit_id": parse_id,
    "family": parse_label,
}
_YEARS = ("year", "obsolete_from_year", "modernisation_from_year")
_AMOUNTS = ("kr_cost", "modernisation_cost", "spent")
_COUNTS = ("capacity_per_year", "authorised")
# The bounds catch a year, a price or a percentage in the wrong column.
_MOST = {"norm_years": 200, "kr_duration_years": 20, "priority": 10**6, "price_factor": 20}
_DURATIONS = ("norm_years", "kr_duration_years")
_IN_A_YEAR = {"quarters": 4, "months": 12, "weeks": 365.25 / 7, "days": 365.25}
_DEFAULTS = {"kr_duration_years": 1.0, "priority": 1.0, "price_factor": 1.0}


@dataclass(frozen=True)
class Entry:
    """A cell that could not be read has no key in `values`."""

    file: str
    sheet: str | None
    row: int
    values: dict[str, Any]

    def place(self, column: str) -> dict[str, Any]:
        value = self.values.get(column)
        shown = None if value is None else str(value)
        return {
            "file": self.file,
            "sheet": self.sheet,
            "row": self.row,
            "column": column,
            "value": shown,
        }


def read_entries(name: str, source: Source, settings: Settings, log: Log) -> list[Entry]:
    blocks, faults = read_blocks(source, table_layout(name, settings.columns))
    for block in blocks:
        faults += [*_scales_in_title(block), *_measures_in_header(block)]
    for fault in faults:
        log.add(fault, file=source.name)
    entries = []
    for block in blocks:
        parsers = _parsers(block)
        for row in _without_dittos(block.records):
            absent = (each for each in REFERENCE_COLUMNS[name] if each not in parsers)
            required = block.header.layout.required
            values = {each: _DEFAULTS.get(each) for each in absent if each not in required}
            entries.append(Entry(source.name, block.sheet.name, row.number, values))
            _fill(entries[-1], row, block, parsers, log)
    return entries


def _without_dittos(records: list[Row]) -> Iterator[Row]:
    above = Row(0, [])
    for row in records:
        cells = row.cells
        if row.number == above.number + 1:
            cells = [(is_ditto(cell) and above.at(at)) or cell for at, cell in enumerate(cells)]
        above = Row(row.number, cells)
        yield above


def _fill(
    entry: Entry, row: Row, block: Block, parsers: dict[str, Callable[[str], Any]], log: Log
) -> None:
    for column, parse in parsers.items():
        cell = row.at(block.header.positions[column])
        try:
            value = parse(cell)
            if value is None and column in block.header.layout.required:
                raise InputError("missing_value", f"{column} is not given. Fill it in.")
            entry.values[column] = _DEFAULTS.get(column) if value is None else value
        except InputError as fault:
            log.add(fault, **entry.place(column) | {"value": tidy(cell) or None})


def _parsers(block: Block) -> dict[str, Callable[[str], Any]]:
    positions = block.header.positions
    numeric = [at for column, at in positions.items() if column not in (*_NAMES, *_YEARS)]
    cells = (row.at(at) for row in block.records for at in numeric)
    mark = find_decimal_mark(cells, block.sheet.separator)
    parsers: dict[str, Callable[[str], Any]] = {}
    for column, at in positions.items():
        if column in _NAMES:
            parsers[column] = _NAMES[column]
        elif column in _YEARS:
            parsers[column] = parse_year
        else:
            label = block.header.labels[at]
            periods = (_IN_A_YEAR[each] for each in measures_in(label) if each in _IN_A_YEAR)
            in_a_year = next(periods, 1) if column in _DURATIONS else 1
            parsers[column] = partial(_number, column, mark, money_scale(label), in_a_year)
    return parsers


def _number(column: str, mark: str | None, scale: int, in_a_year: float, cell: str) -> float | None:
    text = cell_text(cell)
    if is_blank(text):
        if column == "capacity_per_year" and says_none(text):
            raise unreadable_value(
                f"{quoted(text)} may mean no capacity or no limit. Type 0 for none, or leave the "
                "cell empty for no limit."
            )
        return None
    if column in _AMOUNTS:
        return parse_cents(cell, mark, scale)
    if column in _COUNTS:
        return parse_whole(cell, mark)
    value = float(parse_number(cell, mark)) / in_a_year
    if not 0 < value <= _MOST[column]:
        raise unreadable_value(
            f"{column} cannot be {quoted(text)}. Type a number above 0, up to {_MOST[column]:,}."
        )
    return value


def _measures_in_header(block: Block) -> Iterator[InputError]:
    """However a header came to be matched, what it says of its figures must not be lost."""
    header = block.header
    for column, at in header.positions.items():
        if column in (*_NAMES, *_YEARS):
            continue
        label = header.labels[at]
        place = {"sheet": block.sheet.name, "row": header.last_row, "column": column}
        if measure := _unusable_measure(column, label):
            message = (
                f"The header {quoted(label)} gives {column} in {measure}, which cannot be "
                f"converted. Give it {_due_measure(column)}, and correct the header."
            )
            yield InputError("unreadable_value", message, value=label, **place)
        elif measure := unknown_measure(label):
            message = (
                f"{quoted(measure)} in the header is not understood, so the figures are read "
                f"{_due_measure(column)}. If it is a multiplier or a unit, spell it out."
            )
            yield InputError("measure_unknown", message, value=label, **place)


def _unusable_measure(column: str, label: str) -> str | None:
    measures = measures_in(label)
    periods = [each for each in measures if each in _IN_A_YEAR]
    if column in _AMOUNTS or (column in _DURATIONS and len(periods) == 1):
        measures = [each for each in measures if each not in periods]
    if column not in _AMOUNTS and money_scale(label) > 1:
        measures.append("multiples")
    return " and ".join(measures) or None


def _due_measure(column: str) -> str:
    if column in _AMOUNTS:
        return "in whole units of money"
    if column in _DURATIONS:
        return "in years"
    return "in items a year" if column == "capacity_per_year" else "as a plain number"


def _scales_in_title(block: Block) -> Iterator[InputError]:
    """A line such as "тыс. руб." above the table does not say which columns it means."""
    positions = block.header.positions
    labels = [block.header.labels[positions[each]] for each in _AMOUNTS if each in positions]
    if all(money_scale(label) > 1 for label in labels):
        return
    for row in block.title.lines:
        if found := pattern("scaled_money").search(spelled_out(" ".join(row.cells))):
            message = (
                f"A multiplier ({found[0]}) stands above the table. Put it in the header of "
                "each column of money that it applies to, or remove it."
            )
            yield InputError("unreadable_value", message, sheet=block.sheet.name, row=row.number)
