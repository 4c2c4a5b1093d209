"""A report file as columns of text, with every row's unit and year filled in."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from krplan.messages import Message
from schemas.columns import REPORT_COLUMNS
from schemas.fiscal_year import YearEnd, said_date
from schemas.reference import column_name
from schemas.settings import Settings
from schemas.source import Source
from tasks.reading.faults import InputError, read_or_none
from tasks.reading.files.opening import text_of
from tasks.reading.headings.headers import Header
from tasks.reading.headings.layouts import Layout
from tasks.reading.headings.titles import Title
from tasks.reading.records.blocks import Block, read_blocks
from tasks.reading.records.stand_ins import are_plain_years, placeholder_dates, replacements
from tasks.reading.reports.ages import years_from_ages
from tasks.reading.reports.form_code import unchanged_form
from tasks.reading.reports.mid_year import mid_year_faults
from tasks.reading.reports.mistaken import (
    is_model_year,
    mistaken_columns,
    model_year_fault,
    slid_years,
)
from tasks.reading.reports.plain_csv import read_plain
from tasks.reading.values.cells import is_not_given
from tasks.reading.values.names import parse_id
from tasks.reading.values.numbers import parse_whole
from tasks.reading.values.years import parse_report_year
from tasks.reading.words import quoted

_EXAMPLES = {
    "report_year": Message("reading.title.year_line"),
    "unit_id": Message("reading.title.unit_line"),
}
_EXPLAINS_NO_ROWS = (
    "unreadable_file",
    "file_too_large",
    "no_table",
    "shifted_row",
    "row_cut_off",
    "rows_skipped",
)


@dataclass
class Part:
    """Records under one header and title. A blank cell is null."""

    sheet: str | None
    header: Header
    title: Title
    rows: NDArray[np.int64]
    cells: dict[str, pa.Array]
    faults: list[InputError] = field(default_factory=list)
    # The quantity of each record that gives one above 1, by its place among the records.
    quantities: dict[int, int] = field(default_factory=dict)
    # The columns next to the last KR, by position.
    beside: dict[int, pa.Array] = field(default_factory=dict)

    @property
    def is_usable(self) -> bool:
        known = all(column in self.cells for column in (*self.header.layout.required, *_EXAMPLES))
        return known and all(len(claims) == 1 for claims in self.header.claims.values())

    def fault(
        self, rule: str, message: str, column: str, row: int, value: str | None = None
    ) -> None:
        self.add(InputError(rule, message, row=row, column=column, value=value))

    def add(self, fault: InputError, **place: object) -> None:
        self.faults.append(fault.at(sheet=self.sheet, **place))


def read_parts(
    sources: Sequence[Source], layout: Layout, settings: Settings
) -> Iterator[tuple[list[Part], list[InputError]]]:
    """For each file, the parts that have records and the faults in its shape."""
    plain = read_plain(dict(_texts(sources, layout)), layout)
    for file, source in enumerate(sources):
        if file in plain:
            header, cells = plain.pop(file)
            rows = np.arange(2, len(cells["item_id"]) + 2, dtype=np.int64)
            beside = {int(name): cells.pop(name) for name in cells.keys() - header.positions}
            parts = [_completed(Part(None, header, Title(), rows, cells, beside=beside), settings)]
            faults = header.faults
        else:
            blocks, faults = read_blocks(source, layout)
            parts = [part_of(block, settings) for block in blocks if block.records]
            faults += unchanged_form(blocks)
            if not parts and all(fault.rule not in _EXPLAINS_NO_ROWS for fault in faults):
                message = Message("reading.file.no_rows")
                faults.append(InputError("no_table", message))
        for part in parts:
            _check_date(part, source.name)
        yield parts, [*faults, *(fault for part in parts for fault in part.faults)]


def _check_date(part: Part, file: str) -> None:
    if "report_year" in part.cells:
        year_end = part.header.layout.year_end
        years = _readable("report_year", part.cells["report_year"], year_end)
        for fault in mid_year_faults(part.title.dates, file, years, year_end):
            part.add(fault)


def _texts(sources: Sequence[Source], layout: Layout) -> Iterator[tuple[int, str]]:
    for file, source in enumerate(sources):
        # The general reader meets the same fault, and reports it.
        with suppress(InputError):
            if text := text_of(source, layout.given.encoding):
                yield file, text


def part_of(block: Block, settings: Settings) -> Part:
    def column(position: int) -> pa.Array:
        return pa.array([row.at(position) or None for row in block.records], pa.string())

    cells = {name: column(position) for name, position in block.header.positions.items()}
    rows = np.array([row.number for row in block.records], dtype=np.int64)
    beside = {position: column(position) for position in block.header.beside_last_kr}
    part = Part(block.sheet.name, block.header, block.title, rows, cells, beside=beside)
    if (at := block.header.quantity_position) is not None:
        for index, row in enumerate(block.records):
            if (quantity := read_or_none(parse_whole, row.at(at), ".") or 0) > 1:
                part.quantities[index] = quantity
    return _completed(part, settings)


def _completed(part: Part, settings: Settings) -> Part:
    defaults = settings.defaults
    _put_right_stand_ins(part)
    _look_for_mistakes(part, settings)
    _compare_years(part)
    if defaults.equipment_type:
        _fill_types(part, defaults.equipment_type)
    for column in _EXAMPLES:
        cells = part.cells.get(column)
        if cells is None or cells.null_count == len(cells):
            _fill_from_outside(part, column, getattr(defaults, column))
        elif cells.null_count:
            _fill_gaps(part, column)
    if part.header.gives_ages:
        _read_ages(part)
    if "platoon" in part.cells and _looks_merged(part.cells["platoon"]):
        message = Message("reading.report.merged_platoons")
        part.fault("looks_merged", message, "platoon", _first_gap(part, "platoon"))
    return part


def _fill_types(part: Part, default: str) -> None:
    if (cells := part.cells.get("equipment_type")) is None:
        part.cells["equipment_type"] = pa.repeat(default, len(part.rows))
        return
    blanks = [cell for cell in cells.unique().to_pylist() if is_not_given(cell or "")]
    if blanks:
        is_blank = pc.is_in(cells, pa.array(blanks, pa.string()))
        part.cells["equipment_type"] = pc.if_else(is_blank, default, cells)
        message = Message("reading.report.type_assumed", count=is_blank.true_count, name=default)
        part.fault(
            "type_assumed", message, "equipment_type", int(part.rows[is_blank.index(True).as_py()])
        )


def _read_ages(part: Part) -> None:
    ages = part.cells["commissioned_year"]
    report_years = part.cells.get("report_year", pa.nulls(len(ages), pa.string()))
    part.cells["commissioned_year"], faults = years_from_ages(part.header, ages, report_years)
    for index, fault in faults:
        part.add(fault, row=int(part.rows[index]), column="commissioned_year")


def _put_right_stand_ins(part: Part) -> None:
    layout = part.header.layout
    for name, cells in part.cells.items():
        has_years = name in layout.years and name != "report_year"
        # Any word may be an id.
        is_id = name in REPORT_COLUMNS and REPORT_COLUMNS[name].kind in ("id", "type")
        if is_id or not (has_years or layout.given.blank_words):
            continue
        typed = [cell for cell in cells.unique().to_pylist() if cell]
        if not layout.given.blank_words and are_plain_years(typed):
            continue
        if others := replacements(typed, layout, has_years):
            read = pa.array([others.get(cell, cell) or None for cell in typed], pa.string())
            cells = part.cells[name] = read.take(pc.index_in(cells, pa.array(typed)))
        if has_years:
            counts = (each.to_pylist() for each in cells.drop_null().value_counts().flatten())
            for cell, fault in placeholder_dates(dict(zip(*counts, strict=True))):
                part.add(fault, row=int(part.rows[cells.index(cell).as_py()]), column=name)


def _look_for_mistakes(part: Part, settings: Settings) -> None:
    header, cells = part.header, part.cells
    stated = [mention.value for mention in part.title.years if not mention.doubt]
    default = settings.defaults.report_year
    given = stated[0] if len(stated) == 1 else str(default) if default else None
    if is_model_year(header, cells, given):
        part.add(model_year_fault(header, is_dropped=given is not None))
        if given is not None:
            del cells["report_year"]
    for fault in mistaken_columns(header, cells, settings):
        part.add(fault)
    if (at := header.positions.get("platoon")) in header.beside_last_kr:
        part.beside[at] = cells["platoon"]
    for index, fault in slid_years(header, cells, part.beside):
        part.add(fault, row=int(part.rows[index]))


def _fill_from_outside(part: Part, column: str, default: object) -> None:
    mentions = part.title.mentions(column)
    if default is not None:
        mentions = [mention for mention in mentions if not mention.is_planned]
    doubted = next((mention for mention in mentions if mention.doubt), None)
    if not doubted and (len(mentions) == 1 or (default is not None and not mentions)):
        value = mentions[0].value if mentions else str(default)
        part.cells[column] = pa.repeat(pa.scalar(value, pa.string()), len(part.rows))
        return
    part.cells.pop(column, None)
    said = {"column": column_name(column), "example": _EXAMPLES[column]}
    year_end = part.header.layout.year_end
    within = [each for each in part.title.dates if not year_end.year_closed_on(each.day)]
    if mentions and column == "report_year" and within:
        day, row = within[0]
        message = Message("reading.title.mid_year", date=said_date(day), day=f"{day:%m-%d}", **said)
        part.fault("missing_column", message, column, row)
    elif doubted:
        message = Message("reading.title.doubted", year=doubted.value, doubt=doubted.doubt, **said)
        part.fault("missing_column", message, column, doubted.row)
    elif mentions:
        both = [quoted(mention.value) for mention in mentions]
        message = Message("reading.title.ambiguous", both=both, **said)
        part.fault("missing_column", message, column, mentions[-1].row)
    else:
        message = Message("reading.title.silent", **said)
        part.fault("missing_column", message, column, part.header.last_row)


def _fill_gaps(part: Part, column: str) -> None:
    cells = part.cells[column]
    titled = [mention.value for mention in part.title.mentions(column) if not mention.doubt]
    if len(titled) == 1 and set(_readable(column, cells, part.header.layout.year_end)) == set(
        titled
    ):
        part.cells[column] = cells.fill_null(titled[0])
    elif _looks_merged(cells):
        message = Message("reading.report.merged", column=column_name(column))
        part.fault("looks_merged", message, column, _first_gap(part, column))
        part.cells[column] = pc.fill_null_forward(cells)


def _looks_merged(cells: pa.Array) -> bool:
    """Whether values stand over runs of blanks, and none is typed in two rows running."""
    filled = len(cells) - cells.null_count
    if 2 * cells.null_count < filled or not cells[0].is_valid:
        return False
    return not pc.equal(cells[1:], cells[:-1]).true_count


def _first_gap(part: Part, column: str) -> int:
    return int(part.rows[pc.indices_nonzero(part.cells[column].is_null())[0].as_py()])


def _compare_years(part: Part) -> None:
    stated = [mention for mention in part.title.years if mention.is_explicit]
    if len(stated) == 1 and "report_year" in part.cells:
        years = set(
            _readable("report_year", part.cells["report_year"], part.header.layout.year_end)
        )
        if len(years) == 1 and stated[0].value not in years:
            message = Message("reading.title.disagrees", title=stated[0].value, rows=years.pop())
            part.fault("title_disagrees", message, "report_year", stated[0].row, stated[0].value)


def _readable(column: str, cells: pa.Array, year_end: YearEnd) -> Iterator[str]:
    for cell in cells.unique().drop_null().to_pylist():
        with suppress(InputError):
            yield str(
                parse_report_year(cell, year_end) if column == "report_year" else parse_id(cell)
            )
