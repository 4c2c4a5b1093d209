"""Tables on worksheets: numbers as numbers, text as text, ready to filter and to print."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from io import BytesIO
from itertools import accumulate, count
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from tasks.documents.excel.sheet_rows import CELL_LENGTH, Body, fill_rows, height
from tasks.texts.blocks import Grid, GridColumn, Paragraph
from tasks.texts.wording import Kind, Wording, printable, shortened

# Excel holds 1,048,576 rows on a sheet; a longer list goes on over the next ones.
ROWS_PER_SHEET = 1_000_000
_NAME_LENGTH = 31
_A4 = 9
# Widths in characters. The last two fit an upright and a turned page in letters of 7 pt.
_WIDEST = 48
_PARAGRAPH = 140
_NARROWEST_SHEET = 70
_UNSHRUNK = 85
_PORTRAIT = 108
_LANDSCAPE = 162
_LEAST_PER_CENT = 72
_ROWS_ON_ONE_PAGE = 45

_NUMBER_FORMATS: dict[Kind, str] = {
    "text": "@",
    "year": "0",
    "whole": "#,##0",
    "count": "#,##0.0",
    "measure": "#,##0.00",
    "real": "#,##0.00##",
    "share": "0.0%",
    "probability": "0.0%",
    "money": "#,##0.00",
    "stored": "General",
}
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": "#17395C"},
    "caption": {"bold": True, "font_size": 11, "font_color": "#17395C"},
    "lead": {"bold": True, "font_color": "#17395C", "text_wrap": True},
    "plain": {"text_wrap": True},
    "aside": {"font_color": "#5B6876", "text_wrap": True},
    "alert": {"bold": True, "font_color": "#8C1D18", "bg_color": "#FDECEB", "text_wrap": True},
    "heading": {
        "bold": True,
        "font_color": "#FFFFFF",
        "bg_color": "#17395C",
        "text_wrap": True,
        "right": 1,
        "right_color": "#5B7896",
    },
    "cell": {"bottom": 1, "bottom_color": "#E2E7EC"},
    "total": {"bold": True, "bg_color": "#E8EEF5"},
}


@dataclass
class _Sheet:
    cells: Worksheet
    widths: Sequence[float]
    # The first free row.
    row: int = 0


class _WrittenRows(dict[int, Any]):
    """XlsxWriter looks up each row of a sheet's extent, and would keep a dictionary for each."""

    def __missing__(self, row: int) -> tuple[()]:
        return ()


class Book:
    def __init__(self, words: Wording, stamp: str) -> None:
        self._layout = BytesIO()
        font = {"font_name": "Arial", "font_size": 10}
        self._workbook = Workbook(
            self._layout, {"in_memory": True, "default_format_properties": font}
        )
        self._bodies: dict[int, list[Body]] = defaultdict(list)
        self._words = words
        self._stamp = stamp
        self._names = {"history"}  # Excel keeps this name for itself.
        self._format = cache(self._new_format)

    def add_list(self, name: str, table: Grid) -> None:
        """One table, with filters and frozen headings, on as many sheets as it needs."""
        table = self._with_ranges_split(table)
        widths = self._widths(table)
        for start in range(0, max(table.length, 1), ROWS_PER_SHEET):
            rows = range(start, min(start + ROWS_PER_SHEET, table.length))
            sheet = self._start(name, table.title, widths)
            if table.note:
                self._paragraph(sheet, Paragraph(table.note, "aside"))
            top = sheet.row
            # The spare line holds the filters' buttons.
            self._headings(sheet, table, spare_lines=1)
            self._rows(sheet, table, rows, "cell")
            if table.total and rows.stop == table.length:
                # A row apart, so that sorting and filters leave it alone.
                sheet.row += 1
                self._total(sheet, table)
            narrow_keys = sum(widths[: table.keys]) <= _WIDEST
            sheet.cells.freeze_panes(top + 1, table.keys if narrow_keys else 0)
            sheet.cells.autofilter(top, 0, top + len(rows), len(table.columns) - 1)
            sheet.cells.repeat_rows(top)
            if sum(widths) > _LANDSCAPE:
                # Repeating the keys would cut the title short, so it moves to the page's header.
                sheet.cells.repeat_columns(0, table.keys - 1)
                sheet.cells.print_area(top, 0, sheet.row - 1, len(widths) - 1)
                sheet.cells.set_header(f"&L&B{_for_margin(table.title)}")

    def add_report(self, name: str, title: str, blocks: Sequence[Paragraph | Grid]) -> None:
        """Short tables and paragraphs, one under another."""
        blocks = [self._with_ranges_split(b) if isinstance(b, Grid) else b for b in blocks]
        needs = [self._widths(block) for block in blocks if isinstance(block, Grid)]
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
                self._headings(sheet, block, spare_lines=0)
                self._rows(sheet, block, range(block.length), "cell")
                if block.total:
                    self._total(sheet, block)
                if block.note:
                    self._paragraph(sheet, Paragraph(block.note, "aside"))
        if sheet.row <= _ROWS_ON_ONE_PAGE and sum(widths) <= _PORTRAIT:
            sheet.cells.fit_to_pages(1, 1)

    def save(self, path: Path, title: str, subject: str, created: datetime) -> None:
        self._workbook.set_properties(
            {"title": title, "subject": subject, "created": created.replace(tzinfo=None)}
        )
        for cells in self._workbook.worksheets():
            cells.table = _WrittenRows(cells.table)
        self._workbook.close()
        fill_rows(self._layout, self._bodies, self._words, path)
        # The cache of formats puts the book in a cycle, which would keep its lists for long.
        self._bodies.clear()

    def _start(self, name: str, title: str, widths: Sequence[float]) -> _Sheet:
        cells = self._workbook.add_worksheet(self._free_name(name))
        if (lacking := _NARROWEST_SHEET - sum(widths)) > 0:
            widths = [width + lacking / len(widths) for width in widths]
        for at, width in enumerate(widths):
            cells.set_column(at, at, width)
        cells.hide_gridlines(2)
        cells.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        cells.set_paper(_A4)
        if sum(widths) > _PORTRAIT:
            cells.set_landscape()
        if sum(widths) > _LANDSCAPE:
            cells.set_print_scale(_LEAST_PER_CENT)
        else:
            cells.fit_to_pages(1, 0)
        cells.set_margins(0.5, 0.5, 0.6, 0.7)
        # The footer shrinks with a wide sheet.
        size = "&8" if sum(widths) <= _UNSHRUNK else "&10"
        cells.set_footer(f"&L{size} {_for_margin(self._stamp)}&R{size} &A · &P / &N")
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
        look, widths = self._format(paragraph.tone), sheet.widths
        last = max(1, sum(edge <= _PARAGRAPH for edge in accumulate(widths)) - 1)
        sheet.cells.set_row(sheet.row, height(paragraph.text, sum(widths[: last + 1])) + 3)
        sheet.cells.merge_range(sheet.row, 0, sheet.row, last, "", look)
        _write_text(sheet.cells, sheet.row, 0, paragraph.text, look)
        sheet.row += 1

    def _headings(self, sheet: _Sheet, table: Grid, spare_lines: int) -> None:
        columns = list(enumerate(table.columns))
        heights = (height(each.heading, sheet.widths[at] - 1, spare_lines) for at, each in columns)
        sheet.cells.set_row(sheet.row, max(heights) + 3)
        for at, column in columns:
            look = self._format("heading", left=table.is_label(at))
            _write_text(sheet.cells, sheet.row, at, column.heading, look)
        sheet.row += 1

    def _total(self, sheet: _Sheet, table: Grid) -> None:
        self._rows(sheet, table, range(table.length, table.length + 1), "total")

    def _rows(self, sheet: _Sheet, table: Grid, rows: range, role: str) -> None:
        if not rows:
            return
        widths = sheet.widths[: len(table.columns)]
        wrapping = {at: width for at, width in enumerate(widths) if width >= _WIDEST}
        for at, column in enumerate(table.columns):
            wraps = at in wrapping
            look = self._format(role, column.kind, left=table.is_label(at), wraps=wraps)
            for row in (sheet.row, sheet.row + len(rows) - 1):
                sheet.cells.write_blank(row, at, None, look)
        self._bodies[sheet.cells.index].append(Body(sheet.row, table.columns, rows, wrapping))
        sheet.row += len(rows)

    def _new_format(
        self, role: str, kind: Kind | None = None, *, left: bool = True, wraps: bool = False
    ) -> Format:
        look = {"valign": "top", "align": "left" if left else "right", **_LOOKS[role]}
        if left and role in ("heading", "cell", "total"):
            look["indent"] = 1
        if kind:
            look |= {"num_format": _NUMBER_FORMATS[kind], "text_wrap": wraps}
        return self._workbook.add_format(look)

    def _widths(self, table: Grid) -> list[float]:
        widths = []
        for column in table.columns:
            heading = max(len(column.heading) / 2.4, *map(len, column.heading.split(" ")))
            widths.append(min(_WIDEST, 1.1 * max(_longest(column), heading + 1) + 2.5))
        return widths

    def _with_ranges_split(self, table: Grid) -> Grid:
        def ends(column: GridColumn) -> Iterator[GridColumn]:
            if column.upto is None:
                yield column
                return
            heading = self._words(f"range.{column.name}")
            for end, values in (("from", column.values), ("to", column.upto)):
                yield GridColumn(self._words(end, heading=heading), column.kind, values)

        return replace(table, columns=[end for column in table.columns for end in ends(column)])


def _longest(column: GridColumn) -> int:
    """The characters of the longest cell, as Excel shows it."""
    distinct = set(column.values) - {None}
    texts = {value for value in distinct if isinstance(value, str)}
    largest = max(map(abs, distinct - texts), default=0) / (100 if column.kind == "money" else 1)
    decimals = len(_NUMBER_FORMATS[column.kind].partition(".")[2])
    percent = 2 * _NUMBER_FORMATS[column.kind].endswith("%")
    return max(len(f"{largest:,.{decimals}f}") + percent, max(map(len, texts), default=0))


def _write_text(cells: Worksheet, row: int, column: int, typed: str, look: Format) -> None:
    shown = shortened(printable(typed), CELL_LENGTH)
    if shown.startswith("<r>") and shown.endswith("</r>"):
        # XlsxWriter would take such a string for its own rich-text markup and not escape it.
        cells.write_rich_string(row, column, shown[0], shown[1], shown[2:], look)
    else:
        cells.write_string(row, column, shown, look)


def _for_margin(typed: str) -> str:
    return shortened(printable(typed), 110).replace("&", "&&")
