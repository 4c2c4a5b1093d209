"""The rows of a workbook's tables, written as XML into the file that XlsxWriter has laid out.

XlsxWriter spends ten times as long on a cell, and a plan's lists have millions. So it writes only
a table's first and last row, as blank cells. They fix the sheet's extent and each column's style:

    <row r="5"><c r="A5" s="3"/><c r="B5" s="4"/></row>

`fill_rows` replaces them, and all between them, by the real rows:

    <row r="5"><c s="3" t="inlineStr"><is><t>Pump</t></is></c><c s="4"><v>12.50</v></c></row>

A cell need not state its address (ECMA-376, part 1, 18.3.1.4), so equal values share their XML.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from io import BytesIO
from itertools import count, repeat
from math import isfinite
from pathlib import Path
from typing import Any, TypeVar

import xlsxwriter

from krplan.errors import KrplanError
from krplan.messages import Message
from tasks.documents.office_package import copy_package
from tasks.texts.blocks import GridColumn
from tasks.texts.wording import Kind, Wording, printable, shortened

Result = TypeVar("Result")

CELL_LENGTH = 32_767
# Excel keeps 15 digits. A larger amount is written as text, so that it stays exact.
_EXACT_CENTS = 10**15
_LINE_HEIGHT = 13.5
_TALLEST = 400
_ROWS_AT_ONCE = 5000
# Excel reads _x0041_ as "A", unless its first underscore is escaped the same way.
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_BLANK = re.compile(r'<c r="[A-Z]+\d+" s="(\d+)"/>')


@dataclass(frozen=True)
class Body:
    """The `rows` of `columns`, to stand from the sheet's row `top` on, counted from zero."""

    top: int
    columns: Sequence[GridColumn]
    rows: range
    # The width of each column that wraps, by its place.
    wrapping: Mapping[int, float]


def height(typed: str, width: float, spare_lines: int = 0) -> float:
    """The points that `typed` needs when wrapped to so many characters."""
    letters = max(1, int(width / 1.08))
    # A line ends at a space if it can. `textwrap` is too slow for a list of findings.
    line = re.compile(f".{{1,{letters}}}(?: |$)|.{{{letters}}}")
    lines = sum(len(line.findall(part)) or 1 for part in typed.split("\n"))
    return min(_TALLEST, _LINE_HEIGHT * (lines + spare_lines))


def fill_rows(
    layout: BytesIO, bodies: Mapping[int, Sequence[Body]], words: Wording, path: Path
) -> None:
    """Copy `layout` to `path` with the rows in. `bodies` are by sheet, and from the top down."""
    fillers = {
        f"xl/worksheets/sheet{sheet + 1}.xml": partial(_filled, each, words)
        for sheet, each in bodies.items()
    }
    copy_package(layout, path, fillers)


def _filled(bodies: Sequence[Body], words: Wording, sheet: str) -> Iterator[str]:
    for body in bodies:
        before, styles, sheet = _cut_out_blanks(sheet, body)
        yield before
        yield from _rows(body, styles, words)
    yield sheet


def _cut_out_blanks(sheet: str, body: Body) -> tuple[str, list[str], str]:
    """The XML before the body's blank rows, its columns' styles, and the XML after them."""
    first, last = body.top + 1, body.top + len(body.rows)
    row = f'<row r="{{}}"[^>]*>((?:{_BLANK.pattern}){{{{{len(body.columns)}}}}})</row>'
    found = re.search("".join(map(row.format, sorted({first, last}))), sheet)
    if found is None:
        raise KrplanError(Message("office.unknown_layout", version=xlsxwriter.__version__))
    return sheet[: found.start()], _BLANK.findall(found[1]), sheet[found.end() :]


def _rows(body: Body, styles: Sequence[str], words: Wording) -> Iterator[str]:
    for start in range(0, len(body.rows), _ROWS_AT_ONCE):
        batch = body.rows[start : start + _ROWS_AT_ONCE]
        values = [column.values[batch.start : batch.stop] for column in body.columns]
        cells = [
            _once_per_value(partial(_cell, style, column.kind, words), each)
            for style, column, each in zip(styles, body.columns, values, strict=True)
        ]
        openings = _row_openings(body.top + start + 1, values, body.wrapping)
        yield "</row>".join(map("".join, zip(openings, *cells, strict=True))) + "</row>"


def _row_openings(
    first: int, values: Sequence[Sequence[Any]], wrapping: Mapping[int, float]
) -> Iterator[str]:
    """A wrapped row states its height, since one that a program works out may be short in print."""

    def size(texts: Sequence[Any]) -> str:
        points = max(map(height, map(str, texts), wrapping.values()))
        return f' ht="{points}" customHeight="1"' if points > _LINE_HEIGHT else ""

    wrapped = list(zip(*(values[at] for at in wrapping), strict=True))
    sizes = _once_per_value(size, wrapped) if wrapped else repeat("", len(values[0]))
    return map('<row r="{}"{}>'.format, count(first), sizes)


def _once_per_value(function: Callable[[Any], Result], values: Sequence[Any]) -> Iterator[Result]:
    results = {value: function(value) for value in set(values)}
    return map(results.__getitem__, values)


def _cell(style: str, kind: Kind, words: Wording, value: Any) -> str:
    if value is None:
        return f'<c s="{style}"/>'
    is_money = kind == "money"
    if isinstance(value, str) or not isfinite(value) or (is_money and abs(value) >= _EXACT_CENTS):
        text = shortened(words.cell(value, kind), CELL_LENGTH)
        if not text.isalnum():
            text = _LOOKS_ESCAPED.sub("_x005F_", escape(printable(text), quote=False))
        return f'<c s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    number = f"{value / 100:.2f}" if is_money else f"{value:.15g}"
    return f'<c s="{style}"><v>{number}</v></c>'
