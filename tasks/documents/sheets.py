"""Tables on worksheets: numbers as numbers, text as text, ready to filter and to print."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count
from math import ceil, isfinite
from textwrap import wrap
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from tasks.documents.blocks import Column, Paragraph, Table
from tasks.documents.wording import Kind, Wording, printable, shortened

# Excel holds 1,048,576 rows on a sheet; a longer list goes on over the next ones.
ROWS_PER_SHEET = 1_000_000
_CELL_LENGTH = 32_767
_NAME_LENGTH = 31
# Excel keeps 15 digits. A larger amount is written as text, so that it stays exact.
_EXACT_CENTS = 10**15
_WIDEST = 60
_ROWS_MEASURED = 500
_LINE_HEIGHT = 13.5
_A4 = 9

_NUMBER_FORMATS: dict[Kind, str] = {
    "text": "@",
    "year": "0",
    "whole": "#,##0",
    "count": "#,##0.0",
    "real": "#,##0.00##",
    "share": "0.0%",
    "money": "#,##0.00",
}
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": "#17395C"},
    "caption": {"bold": True, "font_size": 11, "font_color": "#17395C"},
    "plain": {"text_wrap": True},
    "aside": {"font_color": "#5B6876", "font_size": 9, "text_wrap": True},
    "alert": {"bold": True, "font_color": "#8C1D18", "bg_color": "#FDECEB", "text_wrap": True},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#17395C", "text_wrap": True},
    "cell": {"bottom": 1, "bottom_color": "#E2E7EC"},
    "total": {"bold": True, "bg_color": "#E8EEF5"},
}


@dataclass
class _Sheet:
    """Rows are streamed to disk, so they are written from the top down."""

    cells: Worksheet
    widths: Sequence[float]
    row: int = 0


class Book:
    def __init__(self, workbook: Workbook, words: Wording, stamp: str) -> None:
        self._workbook = workbook
        self._words = words
        self._stamp = stamp
        self._names = {"history"}  # Excel keeps this name for itself.
        self._format = cache(self._new_format)

    def add_list(self, name: str, table: Table) -> None:
        """One table, with filters and frozen headings, on as many sheets as it needs."""
        table = self._with_ranges_split(table)
        for start in range(0, max(table.length, 1), ROWS_PER_SHEET):
            end = min(start + ROWS_PER_SHEET, table.length)
            part = table if table.length <= ROWS_PER_SHEET else table.take(range(start, end))
            sheet = self._start(name, table.title, self._widths(part))
            if table.note:
                self._paragraph(sheet, Paragraph(table.note, "aside"))
            top = sheet.row
            # The total comes once, a row apart, so that sorting and filters leave it alone.
            self._table(sheet, part, total=table.total and end == table.length, gap=True)
            narrow_keys = sum(sheet.widths[: table.keys]) <= _WIDEST
            sheet.cells.freeze_panes(top + 1, table.keys if narrow_keys else 0)
            sheet.cells.autofilter(top, 0, top + part.length, len(part.columns) - 1)
            sheet.cells.repeat_rows(top)

    def add_report(self, name: str, title: str, blocks: Sequence[Paragraph | Table]) -> None:
        """Short tables and paragraphs, one under another."""
        blocks = [self._with_ranges_split(b) if isinstance(b, Table) else b for b in blocks]
        needs = [self._widths(block) for block in blocks if isinstance(block, Table)]
        widths = [
            max(need[at] for need in needs if at < len(need)) for at in range(max(map(len, needs)))
        ]
        sheet = self._start(name, title, widths)
        sheet.cells.freeze_panes(sheet.row, 0)
        for block in blocks:
            if isinstance(block, Paragraph):
                self._paragraph(sheet, block)
            elif block.length:
                _write_text(sheet.cells, sheet.row + 1, 0, block.title, self._format("caption"))
                sheet.row += 2
                self._table(sheet, block, total=block.total, gap=False)
                if block.note:
                    self._paragraph(sheet, Paragraph(block.note, "aside"))

    def _start(self, name: str, title: str, widths: Sequence[float]) -> _Sheet:
        cells = self._workbook.add_worksheet(self._free_name(name))
        for at, width in enumerate(widths):
            cells.set_column(at, at, width)
        cells.hide_gridlines(2)
        cells.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        cells.set_paper(_A4)
        if sum(widths) > 105:
            cells.set_landscape()
        cells.fit_to_pages(ceil(sum(widths) / 260), 0)
        cells.set_margins(0.5, 0.5, 0.6, 0.7)
        cells.set_footer(f"&L&8 {shortened(self._stamp, 110).replace('&', '&&')}&R&8 &A · &P / &N")
        cells.set_row(0, 22)
        _write_text(cells, 0, 0, title, self._format("title"))
        sheet = _Sheet(cells, widths, row=1)
        self._paragraph(sheet, Paragraph(self._stamp, "aside"))
        return sheet

    def _free_name(self, wanted: str) -> str:
        # Excel counts UTF-16 units, so characters that take two are left out too.
        allowed = re.sub(r"[\[\]:*?/\\'\x00-\x1f\U00010000-\U0010ffff]", "_", printable(wanted))
        suffixes = (f" ({number})" if number > 1 else "" for number in count(1))
        names = (shortened(allowed, _NAME_LENGTH - len(suffix)) + suffix for suffix in suffixes)
        name = next(name for name in names if name.casefold() not in self._names)
        self._names.add(name.casefold())
        return name

    def _paragraph(self, sheet: _Sheet, paragraph: Paragraph) -> None:
        look = self._format(paragraph.tone)
        last = next(
            (at for at in range(1, len(sheet.widths)) if sum(sheet.widths[: at + 1]) > 140),
            max(1, len(sheet.widths) - 1),
        )
        lines = _lines(paragraph.text, sum(sheet.widths[: last + 1]))
        sheet.cells.set_row(sheet.row, min(400, _LINE_HEIGHT * lines + 3))
        sheet.cells.merge_range(sheet.row, 0, sheet.row, last, "", look)
        _write_text(sheet.cells, sheet.row, 0, paragraph.text, look)
        sheet.row += 1

    def _table(self, sheet: _Sheet, table: Table, *, total: bool, gap: bool) -> None:
        columns = list(enumerate(table.columns))
        lines = max(_lines(column.heading, sheet.widths[at] - 2) for at, column in columns)
        sheet.cells.set_row(sheet.row, _LINE_HEIGHT * lines + 5)
        for at, column in columns:
            look = self._format("heading", left=column.kind == "text" or at < table.keys)
            _write_text(sheet.cells, sheet.row, at, column.heading, look)
        writers = [self._writer(sheet, "cell", table, at) for at, _ in columns]
        rows = zip(*(column.values for column in table.columns), strict=True)
        for row, values in zip(
            range(sheet.row + 1, sheet.row + 1 + table.length), rows, strict=False
        ):
            for write, value in zip(writers, values, strict=True):
                write(row, value)
        sheet.row += 1 + table.length
        if total:
            sheet.row += gap
            for at, column in columns:
                self._writer(sheet, "total", table, at)(sheet.row, column.values[-1])
            sheet.row += 1

    def _writer(
        self, sheet: _Sheet, role: str, table: Table, at: int
    ) -> Callable[[int, Any], None]:
        cells, kind = sheet.cells, table.columns[at].kind
        look = self._format(role, kind, left=kind == "text" or at < table.keys)

        def write(row: int, value: Any) -> None:
            if value is None:
                cells.write_blank(row, at, None, look)
            elif isinstance(value, str):
                _write_text(cells, row, at, value, look)
            elif not isfinite(value) or (kind == "money" and abs(value) >= _EXACT_CENTS):
                _write_text(cells, row, at, self._words.cell(value, kind), look)
            else:
                cells.write_number(row, at, value / 100 if kind == "money" else value, look)

        return write

    def _new_format(self, role: str, kind: Kind | None = None, left: bool = True) -> Format:
        look = {"valign": "vcenter", "align": "left" if left else "right", **_LOOKS[role]}
        if role in ("heading", "cell", "total"):
            # On the right, the indent keeps a heading clear of its filter's button.
            look["indent"] = 1 if left else 2 if role == "heading" else 1
        if kind:
            look |= {"num_format": _NUMBER_FORMATS[kind], "text_wrap": kind == "text"}
        return self._workbook.add_format(look)

    def _widths(self, table: Table) -> list[float]:
        every = ceil(table.length / _ROWS_MEASURED) or 1
        widths = []
        for column in table.take(range(0, table.length, every)).columns:
            longest = max(map(len, column.texts(self._words)), default=0)
            heading = max(len(column.heading) / 2.5, *map(len, column.heading.split()))
            widths.append(min(_WIDEST, max(1.1 * longest + 3.5, 1.1 * heading + 5)))
        return widths

    def _with_ranges_split(self, table: Table) -> Table:
        def ends(column: Column) -> Iterator[Column]:
            if column.upto is None:
                yield column
                return
            for end, values in (("from", column.values), ("to", column.upto)):
                yield Column(self._words(end, heading=column.heading), column.kind, values)

        return replace(table, columns=[end for column in table.columns for end in ends(column)])


def _write_text(cells: Worksheet, row: int, column: int, typed: str, look: Format) -> None:
    shown = typed if typed.isprintable() else printable(typed)
    if len(shown) > _CELL_LENGTH:
        shown = shortened(shown, _CELL_LENGTH)
    if shown.startswith("<r>") and shown.endswith("</r>"):
        # XlsxWriter would take such a string for its own rich-text markup and not escape it.
        cells.write_rich_string(row, column, shown[0], shown[1], shown[2:], look)
    else:
        cells.write_string(row, column, shown, look)


def _lines(text: str, width: float) -> int:
    return sum(max(1, len(wrap(line, max(1, int(width / 1.08))))) for line in text.split("\n"))
