"""Telling a sheet's records from its titles, repeated headers, totals and signatures."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from schemas.source import Source
from tasks.reading.faults import InputError
from tasks.reading.files import read_sheets
from tasks.reading.headers import DEEPEST, ROWS_SEARCHED, Header, find_header, header_at
from tasks.reading.layouts import Layout, match_header
from tasks.reading.sheet import Row, Sheet
from tasks.reading.titles import Title, read_title
from tasks.reading.words import pattern, quoted, tidy

ANCHOR = "[0-9]{4}"
_ANCHOR = re.compile(ANCHOR)
_ORDINAL = re.compile(r"\(?(\d{1,3})(?:[.,]0*)?\)?")
_DIGIT = re.compile(r"\d")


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
            faults += (_on_sheet(fault, sheet) for fault in walk.faults)
        else:
            faults += _unread(sheet, header, layout, any_whole)
    if not blocks:
        faults.append(_no_header(sheets, layout))
    return blocks, faults


def _is_summary(header: Header) -> bool:
    """Beside a whole table, one that has neither ids nor years is of another kind."""
    return not {header.layout.required[0], header.layout.anchor} & set(header.positions)


def _on_sheet(fault: InputError, sheet: Sheet) -> InputError:
    return InputError(fault.rule, str(fault), sheet=sheet.name, **fault.place)


def _unread(
    sheet: Sheet, header: Header | None, layout: Layout, any_whole: bool
) -> Iterator[InputError]:
    if sheet.hidden:
        if header and not header.missing:
            message = "This sheet is hidden, so its table is not read. Unhide it or delete it."
            yield InputError("sheet_ignored", message, sheet=sheet.name)
    elif any_whole and any(len(_texts(row)) >= len(layout.required) for row in sheet.rows):
        message = (
            f"This sheet has no header with {', '.join(layout.required)}, so it is not read. "
            "If its rows belong to the table, copy the header to it."
        )
        yield InputError("sheet_ignored", message, sheet=sheet.name)


def _no_header(sheets: Sequence[Sheet], layout: Layout) -> InputError:
    first = next((sheet.rows[0] for sheet in sheets if sheet.rows and not sheet.hidden), None)
    if first is None:
        return InputError("no_table", "The file is empty. Fill it in, or take it out.")
    return InputError(
        "no_table",
        f"No header with {', '.join(layout.required)} is in the first {ROWS_SEARCHED} rows; the "
        f"file begins {quoted(' | '.join(_texts(first)))}. Add the header, with a cell for each "
        "column, or take the file out.",
    )


def _texts(row: Row) -> list[str]:
    return [text for cell in row.cells if cell and (text := tidy(cell))]


class _Walk:
    """Goes down a sheet. A doubtful row counts as a record, so that it gets a finding."""

    def __init__(self, sheet: Sheet, header: Header) -> None:
        self.faults: list[InputError] = list(header.faults)
        above = [row for row in sheet.rows[:ROWS_SEARCHED] if row.number < header.first_row]
        self.blocks = [Block(sheet, header, read_title(above))]
        self._sheet = sheet
        self._layout = header.layout
        # The rows since the last record that are none, and whether the table has been closed.
        self._asides: list[Row] = []
        self._signed = False
        self._last: Row | None = None
        self._use(header)
        for index, row in enumerate(sheet.rows):
            if row.number > self._header.last_row:
                self._take(row, index)
        self._end()
        if sheet.separator:
            for block in self.blocks:
                self._drop_shifted(block)

    def _use(self, header: Header) -> None:
        self._header = header
        positions = header.positions
        self._required = [positions[each] for each in self._layout.required if each in positions]
        self._anchor = positions.get(self._layout.anchor or "")

    def _take(self, row: Row, index: int) -> None:
        if self._is_plainly_a_record(row):
            self._add_record(row)
        elif header := self._new_header(index):
            self._start_block(header)
        elif self._is_furniture(row):
            return
        elif self._is_aside(row):
            self._asides.append(row)
        else:
            self._add_record(row)

    def _is_plainly_a_record(self, row: Row) -> bool:
        if self._anchor is None or not _ANCHOR.fullmatch(row.at(self._anchor)):
            return False
        return all(map(row.at, self._required))

    def _new_header(self, index: int) -> Header | None:
        rows = self._sheet.rows[index : index + DEEPEST]
        if self._is_header_again(rows[0]) and not self._asides:
            return None
        if not any(match_header(self._layout, cell) for cell in rows[0].cells):
            return None
        return header_at(rows, self._layout)

    def _is_header_again(self, row: Row) -> bool:
        """Also its translation, in which some cells may be unknown."""
        spelled = [
            match.column == column
            for column, position in self._header.positions.items()
            if (match := match_header(self._layout, row.at(position)))
        ]
        is_under_it = row.number == self._header.last_row + 1
        least = min(2, len(self._header.positions)) if is_under_it else len(self._header.positions)
        return all(spelled) and len(spelled) >= least

    def _is_furniture(self, row: Row) -> bool:
        texts = _texts(row)
        return (
            not any(character.isalnum() for text in texts for character in text)
            or any(pattern("total").match(text) for text in texts[:-1] or texts)
            or self._is_header_again(row)
            or self._numbers_the_columns(texts)
        )

    def _numbers_the_columns(self, texts: list[str]) -> bool:
        # Official forms letter their first columns: А, Б, 1, 2.
        lettered = next((at for at, text in enumerate(texts) if not _is_letter(text)), len(texts))
        ordinals = [_ORDINAL.fullmatch(text) for text in texts[lettered:]]
        numbers = [int(ordinal[1]) for ordinal in ordinals if ordinal]
        if len(numbers) < len(ordinals) or len(texts) < self._layout.shortest_numbering:
            return False
        if len(texts) < len(self._header.positions) or numbers[:1] not in ([], [1]):
            return False
        if lettered and not self._layout.anchor:
            return False
        return all(after == before + 1 for before, after in pairwise(numbers))

    def _is_aside(self, row: Row) -> bool:
        texts = _texts(row)
        filled = [text for position in self._required if (text := tidy(row.at(position)))]
        if self._required and not filled:
            return not self._has_other_figures(row)
        if self._resembles_last(row):
            return False
        is_whole = len(filled) == len(self._required) and bool(_DIGIT.match(filled[-1]))
        if pattern("signature").match(texts[0]) and not (is_whole and len(texts) > 1):
            self._signed = True
            return True
        if len(texts) == 1:
            in_key_column = bool(row.at(self._required[0]).strip())
            is_phrase = len(texts[0].split()) > 2 or ":" in texts[0]
            return self._signed or is_phrase or not in_key_column
        return not is_whole and (self._signed or bool(read_title([row]).is_labelled))

    def _has_other_figures(self, row: Row) -> bool:
        """Whether a row without its required cells still says something of a record."""
        context = ("report_year", "unit_id", "platoon")
        cells = [row.at(at) for name, at in self._header.positions.items() if name not in context]
        return (
            len(_texts(row)) > 1
            and any(cell.strip()[:1].isdigit() for cell in cells)
            and (not self._signed and not pattern("signature").match(_texts(row)[0]))
        )

    def _resembles_last(self, row: Row) -> bool:
        last = self._last
        return last is not None and any(
            row.at(position).strip() and row.at(position) == last.at(position)
            for position in self._header.positions.values()
        )

    def _add_record(self, row: Row) -> None:
        if self._asides:
            self._start_block(self._header)
        self.blocks[-1].records.append(row)
        self._last = row

    def _start_block(self, header: Header) -> None:
        """The lines between two runs of records may name another unit or year."""
        earlier = self.blocks[-1]
        lines = [row for row in self._asides if not pattern("signature").match(_texts(row)[0])]
        title = read_title(lines, loosely=header is not self._header)
        self._warn_of([row for row in lines if row.number not in title.rows])
        if header.labels != earlier.header.labels:
            self.faults += header.faults
        if title.rows or header.labels != earlier.header.labels:
            self.blocks.append(Block(self._sheet, header, title.following(earlier.title)))
        self._asides, self._signed = [], False
        self._use(header)

    def _end(self) -> None:
        """Notes that stand apart under the table are usual, and need no warning."""
        last = self._last.number if self._last else self._header.last_row
        attached = []
        for row in self._asides:
            if row.number != last + 1 or pattern("signature").match(_texts(row)[0]):
                break
            attached.append(row)
            last = row.number
        self._warn_of(attached)

    def _warn_of(self, rows: Sequence[Row]) -> None:
        for row in rows:
            text = " ".join(_texts(row))
            if any(map(str.isalpha, text)) and not self._resembles_last(row):
                message = (
                    f"{quoted(text)} is taken for a note, and is not read. If it is a row of the "
                    "table, fill in its cells; if it heads the rows below, put it in a column."
                )
                self.faults.append(InputError("row_ignored", message, row=row.number, value=text))

    def _drop_shifted(self, block: Block) -> None:
        """A separator typed in a cell moves the rest of its row to the right."""
        width = len(block.header.labels)
        widths = Counter(len(row.cells) for row in block.records)
        if max(widths, default=0) <= width:
            return
        # Some programs end every row with a separator.
        usual = max(width, min(widths))
        records, block.records = block.records, []
        for row in records:
            if len(row.cells) <= usual and not "".join(row.cells[width:]).strip():
                block.records.append(row)
                continue
            message = (
                f"The row has {len(row.cells)} cells under a header of {width}. Put quotation "
                f"marks round any cell that holds {self._sheet.separator!r}, or give every column "
                "a header."
            )
            self.faults.append(InputError("shifted_row", message, row=row.number))


def _is_letter(text: str) -> bool:
    return len(text) == 1 and text.isalpha()
