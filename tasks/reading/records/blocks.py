"""Telling a sheet's records from its titles, repeated headers, totals and signatures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from krplan.messages import Message
from schemas.reference import INPUT_COLUMNS, column_name
from schemas.source import Source
from tasks.reading.faults import InputError
from tasks.reading.files.opening import read_sheets
from tasks.reading.headings.headers import DEEPEST, ROWS_SEARCHED, Header, find_header, header_at
from tasks.reading.headings.layouts import Layout
from tasks.reading.headings.titles import Title, read_title
from tasks.reading.records.row_kinds import RowKinds, is_signature, texts_of
from tasks.reading.records.row_widths import without_shifted
from tasks.reading.records.skipping import skip_rows
from tasks.reading.records.stand_ins import counted_from_1900
from tasks.reading.sheet import Number, NumberWithUnit, Row, Sheet
from tasks.reading.values.units import currency_in
from tasks.reading.words import pattern, quoted

_MEASURED = ("money", "duration", "meter", "age")


@dataclass
class Block:
    """Records that share a header and a title."""

    sheet: Sheet
    header: Header
    title: Title
    records: list[Row] = field(default_factory=list)


def read_blocks(source: Source, layout: Layout) -> tuple[list[Block], list[InputError]]:
    """The file's tables, perhaps without records, and the faults in their shape."""
    try:
        sheets = read_sheets(source, layout)
    except InputError as fault:
        return [], [fault]
    headed = [(sheet, find_header(sheet.rows, layout)) for sheet in sheets]
    any_whole = any(header and not header.missing and not sheet.hidden for sheet, header in headed)
    blocks: list[Block] = []
    faults: list[InputError] = []
    for sheet, header in headed:
        if header and not sheet.hidden and not (any_whole and _is_summary(header)):
            walk = _Walk(sheet, header)
            blocks += walk.blocks
            faults += (fault.at(sheet=sheet.name) for fault in walk.faults)
        else:
            faults += _unread(sheet, header, layout, any_whole)
    if not blocks:
        faults.append(_no_header(sheets, layout))
    return blocks, faults


def _is_summary(header: Header) -> bool:
    """Whether the table has neither ids nor years, as a summary beside the real table has."""
    return not {header.layout.required[0], header.layout.anchor} & set(header.positions)


def _unread(
    sheet: Sheet, header: Header | None, layout: Layout, any_whole: bool
) -> Iterator[InputError]:
    if sheet.hidden:
        if header and not header.missing:
            message = Message("reading.sheet.hidden")
            yield InputError("sheet_ignored", message, sheet=sheet.name)
    elif any_whole and any(len(texts_of(row)) >= len(layout.required) for row in sheet.rows):
        message = Message(
            "reading.sheet.no_header", columns=list(map(column_name, layout.required))
        )
        yield InputError("sheet_ignored", message, sheet=sheet.name)


def _no_header(sheets: Sequence[Sheet], layout: Layout) -> InputError:
    first = next((sheet.rows[0] for sheet in sheets if sheet.rows and not sheet.hidden), None)
    if first is None:
        return InputError("no_table", Message("reading.file.empty"))
    return InputError(
        "no_table",
        Message(
            "reading.file.no_header",
            columns=list(map(column_name, layout.required)),
            rows=ROWS_SEARCHED,
            start=quoted(" | ".join(texts_of(first))),
        ),
    )


def _count_from_1900(block: Block) -> None:
    header = block.header
    for at in (at for name, at in header.positions.items() if name in header.layout.years):
        rows = [row for row in block.records if row.at(at)]
        for row, cell in zip(rows, counted_from_1900([row.at(at) for row in rows]), strict=True):
            row.cells[at] = cell


def _write_out_units(block: Block) -> None:
    """In a column of figures, a unit that the cell's format shows counts as if it were typed."""
    for at in block.header.positions.values():
        match = block.header.matches[at]
        kind = INPUT_COLUMNS[match.column].kind if match and match.column in INPUT_COLUMNS else None
        for row in block.records if kind in _MEASURED else ():
            cell = row.at(at)
            # A currency format is easily spread over a whole table, and then means nothing.
            if isinstance(cell, NumberWithUnit) and (kind == "money" or not currency_in(cell.unit)):
                row.cells[at] = Number(f"{cell} {cell.unit}")


class _Walk:
    """Reads one sheet from top to bottom into `blocks` and `faults`."""

    def __init__(self, sheet: Sheet, header: Header) -> None:
        self.faults: list[InputError] = list(header.faults)
        above = [row for row in sheet.rows[:ROWS_SEARCHED] if row.number < header.first_row]
        self.blocks = [Block(sheet, header, read_title(above, year_end=header.layout.year_end))]
        self._sheet = sheet
        self._header, self._kinds = header, RowKinds(header)
        self._last_record: Row | None = None
        # The notes since the last record, and whether a signature is among them.
        self._notes: list[Row] = []
        self._is_signed = False
        # How many records there have been, and how many had been at each heading or total.
        self._count = 0
        self._breaks = {0}
        for index, row in enumerate(sheet.rows):
            if row.number > self._header.last_row:
                self._take(row, index)
        self._warn_of_last_notes()
        if sheet.separator:
            self._drop_cut_off(self.blocks[-1])
            for block in self.blocks:
                block.records, faults = without_shifted(
                    block.records, block.header, sheet.separator
                )
                self.faults += faults
        for block in self.blocks if sheet.counts_from_1904 else ():
            _count_from_1900(block)
        for block in () if sheet.separator else self.blocks:
            _write_out_units(block)
        self.faults += skip_rows([(block.header, block.records) for block in self.blocks])

    def _take(self, row: Row, index: int) -> None:
        if self._kinds.is_plainly_a_record(row):
            self._add_record(row)
        elif header := self._header_at(index):
            self._start_block(header)
        elif self._kinds.is_named_like_a_total(row):
            self._take_doubtful_total(row)
        elif self._kinds.is_furniture(row):
            self._check_total(row)
        elif self._kinds.is_note(row, self._last_record, self._is_signed):
            self._notes.append(row)
            self._is_signed |= is_signature(row)
        else:
            self._add_record(row)

    def _header_at(self, index: int) -> Header | None:
        """One cell that spells a header, such as the type "Equipment", heads no wider table."""
        header = header_at(self._sheet.rows[index : index + DEEPEST], self._header.layout)
        return (
            header
            if header and len(header.positions) >= min(2, len(self._header.positions))
            else None
        )

    def _add_record(self, row: Row) -> None:
        if self._notes:
            self._check_heading(self._notes[-1], row)
            self._start_block(self._header)
        self.blocks[-1].records.append(row)
        self._last_record = row
        self._count += 1

    def _take_doubtful_total(self, row: Row) -> None:
        records = [record for block in self.blocks for record in block.records]
        if self._kinds.adds_up(row, records, self._breaks):
            self._breaks.add(self._count)
        elif any(map(pattern("sure_total").match, row.cells)):
            text = " ".join(texts_of(row))
            message = Message("reading.row.taken_for_total", text=quoted(text))
            self.faults.append(InputError("row_ignored", message, row=row.number, value=text))
        else:
            self._add_record(row)

    def _check_heading(self, heading: Row, record: Row) -> None:
        text, at = " ".join(texts_of(heading)), self._header.positions.get("status")
        if "status" not in self._header.layout.columns or (
            at is not None and record.at(at).strip()
        ):
            return
        if pattern("status_heading").search(text):
            message = Message("reading.row.status_heading", text=quoted(text))
            fault = InputError("status_in_heading", message, row=heading.number, value=text)
            self.faults.append(fault)

    def _check_total(self, row: Row) -> None:
        stated = self._kinds.stated_count(row)
        if stated is not None and self._count and self._count - stated not in self._breaks:
            message = Message("reading.row.total_disagrees", stated=stated, count=self._count)
            fault = InputError("total_disagrees", message, row=row.number, value=str(stated))
            self.faults.append(fault)
        self._breaks.add(self._count)

    def _start_block(self, header: Header) -> None:
        """The lines between two runs of records may name another unit or year."""
        earlier = self.blocks[-1]
        self._breaks.add(self._count)
        lines = [row for row in self._notes if not is_signature(row)]
        title = read_title(lines, header is not self._header, header.layout.year_end)
        self._warn_of([row for row in lines if row.number not in title.rows])
        if header.labels != earlier.header.labels:
            self.faults += header.faults
        if title.rows or header.labels != earlier.header.labels:
            self.blocks.append(Block(self._sheet, header, title.following(earlier.title)))
        self._notes, self._is_signed = [], False
        self._header, self._kinds = header, RowKinds(header)

    def _warn_of_last_notes(self) -> None:
        """Notes that stand apart under the table are usual, and need no warning."""
        last = self._last_record.number if self._last_record else self._header.last_row
        for number, row in enumerate(self._notes, start=last + 1):
            if row.number != number or is_signature(row):
                return
            self._warn_of([row])

    def _warn_of(self, rows: Sequence[Row]) -> None:
        for row in rows:
            text = " ".join(texts_of(row))
            if any(map(str.isalpha, text)) and not self._kinds.resembles(row, self._last_record):
                message = Message("reading.row.taken_for_note", text=quoted(text))
                self.faults.append(InputError("row_ignored", message, row=row.number, value=text))

    def _drop_cut_off(self, block: Block) -> None:
        """Some programs drop a row's empty last cells, so a short row alone proves nothing."""
        last, width = self._sheet.rows[-1], len(block.header.labels)
        is_record = last is self._last_record
        if len(last.cells) >= width or not (
            is_record or self._kinds.resembles(last, self._last_record)
        ):
            return
        others = block.records[:-1] if is_record else block.records
        if any(len(row.cells) < width for row in others):
            return
        # Reference tables are often typed in an editor, with only the cells that are needed.
        is_report = block.header.layout.anchor is not None
        if self._sheet.lacks_line_end:
            is_cut = is_report or bool(others)
        else:
            is_cut = is_report and is_record and any(not row.cells[-1] for row in others)
        if is_cut:
            block.records = others
            message = Message(
                "reading.row.cut_off",
                cells=len(last.cells),
                width=width,
                separator=repr(self._sheet.separator),
            )
            self.faults.append(InputError("row_cut_off", message, row=last.number))
