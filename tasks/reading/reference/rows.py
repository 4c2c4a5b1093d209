"""One reference table's file, as rows of values."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import chain
from typing import Any

from krplan.messages import Message
from schemas.fiscal_year import YearEnd
from schemas.reference import REFERENCE_TABLES, ReferenceColumn, ReferenceTable, column_name
from schemas.settings import Settings
from schemas.source import Source
from tasks.reading.faults import InputError, Log, unreadable_value
from tasks.reading.headings.layouts import table_layout
from tasks.reading.records.blocks import Block, read_blocks
from tasks.reading.records.stand_ins import placeholder_dates, replacements
from tasks.reading.reference.currencies import currency_faults
from tasks.reading.reference.work_orders import finished_orders
from tasks.reading.sheet import Row
from tasks.reading.values.cells import cell_text, is_blank, is_ditto, says_none
from tasks.reading.values.measures import (
    measures_in,
    meter_unit_in,
    money_scale,
    spelled_out,
    unknown_measure,
    without_meter_unit,
)
from tasks.reading.values.names import Known, parse_id, parse_label
from tasks.reading.values.numbers import (
    find_decimal_mark,
    parse_cents,
    parse_quantity,
    parse_whole,
)
from tasks.reading.values.quantities import IN_A_YEAR, converted, parse_reading, parse_years
from tasks.reading.values.years import parse_year
from tasks.reading.words import name_key, pattern, quoted, tidy

_DUE_MEASURES = {
    "money": Message("reading.due.money"),
    "duration": Message("reading.due.duration"),
    "capacity": Message("reading.due.capacity"),
}

Parser = Callable[[str], Any]


@dataclass(frozen=True)
class Entry:
    """A cell that could not be read has no key in `values`."""

    file: str
    sheet: str | None
    row: int
    values: dict[str, Any]

    def place(self, column: str) -> dict[str, Any]:
        value = self.values.get(column)
        where = {"file": self.file, "sheet": self.sheet, "row": self.row, "column": column}
        return where | {"value": None if value is None else str(value)}


def read_entries(
    name: str, source: Source, settings: Settings, log: Log, *, invoiced: bool = False
) -> list[Entry]:
    """In a project that is `invoiced`, the types need no column of prices."""
    table = _with_own_words(REFERENCE_TABLES[name], settings)
    blocks, faults = read_blocks(source, table_layout(name, settings, invoiced=invoiced))
    for block in blocks:
        block.records = list(without_dittos(block.records))
        faults += [*_scales_in_title(block, table), *_measures_in_header(block, table)]
        if "work_status" in block.header.positions:
            faults += finished_orders(block, _known_words(table.columns["work_status"]))
    faults += currency_faults(blocks, table.of_kind("money"), settings.prices.currency)
    for fault in faults:
        log.add(fault, file=source.name)
    entries = [entry for block in blocks for entry in _entries(block, table, source.name, log)]
    for column in table.columns.values():
        if column.blank == "skipped":
            entries = _without_blanks(entries, column.name, log)
    return entries


def _with_own_words(table: ReferenceTable, settings: Settings) -> ReferenceTable:
    """A project's word outranks a built-in one that is spelled alike."""
    columns = dict(table.columns)
    for column in table.columns.values():
        listed = settings.words_for(column)
        own = {name_key(word) for words in listed.values() for word in words}
        words = {
            name: [
                *(each for each in (name, *built_in) if name_key(each) not in own),
                *listed.get(name, ()),
            ]
            for name, built_in in column.words.items()
        }
        columns[column.name] = replace(column, words=words)
    return replace(table, columns=columns)


def _known_words(column: ReferenceColumn) -> Known:
    words = {word: value for value, spellings in column.words.items() for word in spellings}
    remedy = Message("reading.name.correct")
    if column.setting:
        remedy = Message("reading.name.add_word", section=column.setting)
    return Known("unreadable_value", column_name(column.name), remedy, words)


def _without_blanks(entries: list[Entry], column: str, log: Log) -> list[Entry]:
    blank = [each for each in entries if each.values.get(column, "") is None]
    # Other events are not used, with a date or without.
    if wanted := [each for each in blank if each.values.get("event") != "other"]:
        message = Message("reading.work.undated", count=len(wanted))
        log.add(InputError("rows_skipped", message), **wanted[0].place(column))
    return [each for each in entries if each.values.get(column, "") is not None]


def _entries(block: Block, table: ReferenceTable, file: str, log: Log) -> Iterator[Entry]:
    # The orders that are left are all done.
    positions = {name: at for name, at in block.header.positions.items() if name != "work_status"}
    records, year_end = block.records, block.header.layout.year_end
    columns = {name: _cells(block, records, table.columns[name], file, log) for name in positions}
    figures = (cells for name, cells in columns.items() if table.columns[name].is_figure)
    mark = find_decimal_mark(chain.from_iterable(figures), block.sheet.separator)
    parsers = {
        name: lru_cache(None, typed=True)(
            _parser(table.columns[name], block.header.labels[at], mark, year_end)
        )
        for name, at in positions.items()
    }
    absent = [each for name, each in table.columns.items() if name not in positions]
    defaults = {
        column.name: column.default for column in absent if column.name not in block.header.missing
    }
    for index, row in enumerate(records):
        entry = Entry(file, block.sheet.name, row.number, defaults.copy())
        for name, parse in parsers.items():
            column, cell = table.columns[name], columns[name][index]
            try:
                value = parse(cell)
                if value is None and column.required and column.blank == "refused":
                    raise InputError(
                        "missing_value",
                        Message("reading.reference.not_given", column=column_name(name)),
                    )
                entry.values[name] = column.default if value is None else value
            except InputError as fault:
                log.add(fault, **entry.place(name) | {"value": tidy(cell) or None})
        if entry.values.get("norm_meter"):
            label = block.header.labels[positions["norm_meter"]]
            _convert_norm_meter(entry, columns["norm_meter"][index], label, mark, log)
        yield entry


def _convert_norm_meter(entry: Entry, cell: str, label: str, mark: str | None, log: Log) -> None:
    """Into the type's `meter_unit`. Where that is blank, the norm's own unit becomes the type's."""
    value, unit = parse_reading(cell, label, mark)
    due = entry.values["meter_unit"] = entry.values.get("meter_unit") or unit
    try:
        entry.values["norm_meter"] = float(converted(value, unit, meter_unit_in(due or ""), cell))
    except InputError as fault:
        log.add(fault, **entry.place("norm_meter") | {"value": tidy(cell)})


def _cells(
    block: Block, records: list[Row], column: ReferenceColumn, file: str, log: Log
) -> list[str]:
    cells = [row.at(block.header.positions[column.name]) for row in records]
    # Any word may be an id.
    if column.kind in ("id", "name", "type"):
        return cells
    others = replacements(set(cells), block.header.layout, column.kind == "year")
    cells = [others.get(cell, cell) for cell in cells]
    for cell, fault in placeholder_dates(Counter(cells)) if column.kind == "year" else ():
        row = records[cells.index(cell)].number
        log.add(fault, file=file, sheet=block.sheet.name, row=row, column=column.name)
    return cells


def without_dittos(records: list[Row]) -> Iterator[Row]:
    above = Row(0, [])
    for row in records:
        cells = row.cells
        if row.number == above.number + 1:
            cells = [(is_ditto(cell) and above.at(at)) or cell for at, cell in enumerate(cells)]
        above = Row(row.number, cells)
        yield above


def _parser(column: ReferenceColumn, label: str, mark: str | None, year_end: YearEnd) -> Parser:
    if column.is_figure:
        return partial(_figure, column, label, mark)
    if column.kind == "word":
        return _known_words(column).parse
    if column.kind == "year":
        return partial(parse_year, year_end=year_end)
    return parse_label if column.kind == "label" else parse_id


def _figure(column: ReferenceColumn, label: str, mark: str | None, cell: str) -> float | None:
    text = cell_text(cell)
    if is_blank(text):
        if column.kind == "capacity" and says_none(text):
            raise unreadable_value(Message("reading.cell.no_capacity", text=quoted(text)))
        return None
    if column.kind == "money":
        return parse_cents(cell, mark, money_scale(label), signed=column.signed)
    if column.dtype == "Int64":
        return parse_whole(cell, mark)
    if column.kind == "meter":
        value = float(parse_reading(cell, label, mark)[0])
    elif column.kind == "duration":
        value = parse_years(cell, label, mark)
    else:
        number, unit = parse_quantity(cell, mark, "count")
        value = float(number * unit.scale)
    if not 0 < value <= column.most:
        raise unreadable_value(
            Message(
                "reading.cell.out_of_range",
                column=column_name(column.name),
                text=quoted(text),
                most=column.most,
            )
        )
    return value


def _measures_in_header(block: Block, table: ReferenceTable) -> Iterator[InputError]:
    """Faults for a unit of measure in a header that cannot be converted, or is not known."""
    header = block.header
    for name, at in header.positions.items():
        column, label = table.columns[name], header.labels[at]
        if not column.is_figure:
            continue
        due = _DUE_MEASURES.get(column.kind, Message("reading.due.number"))
        place = {"sheet": block.sheet.name, "row": header.last_row, "column": name}
        if measures := _unusable_measures(column.kind, label):
            message = Message(
                "reading.measure.unusable",
                label=quoted(label),
                column=column_name(name),
                measures=measures,
                due=due,
            )
            yield InputError("unreadable_value", message, value=label, **place)
        elif measure := unknown_measure(label):
            message = Message("reading.measure.unknown", measure=quoted(measure), due=due)
            yield InputError("measure_unknown", message, value=label, **place)


def _unusable_measures(kind: str, label: str) -> list[Message]:
    measures = measures_in(without_meter_unit(label) if kind == "meter" else label)
    periods = [each for each in measures if each in IN_A_YEAR]
    if kind == "money" or (kind == "duration" and len(periods) == 1):
        measures = [each for each in measures if each not in periods]
    if kind not in ("money", "meter") and money_scale(label) > 1:
        measures.append("multiples")
    return [Message(f"reading.in_measure.{each.replace(' ', '_')}") for each in measures]


def _scales_in_title(block: Block, table: ReferenceTable) -> Iterator[InputError]:
    """A line such as "тыс. руб." above the table does not say which columns it means."""
    header, amounts = block.header, table.of_kind("money")
    labels = [header.labels[at] for name, at in header.positions.items() if name in amounts]
    if all(money_scale(label) > 1 for label in labels):
        return
    for row in block.title.lines:
        if found := pattern("scaled_money").search(spelled_out(" ".join(row.cells))):
            message = Message("reading.measure.in_title", multiplier=found[0])
            yield InputError("unreadable_value", message, sheet=block.sheet.name, row=row.number)
