"""The rows of a workbook's tables, written as XML into the file that XlsxWriter has laid out.

XlsxWriter spends ten times as long on a cell, and a plan's lists have millions. So it writes only
the first and last row of each table, as blanks. Those give the cells' styles and the sheet's
extent, and are then replaced.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO
from math import isfinite
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from tasks.documents.blocks import Column
from tasks.documents.wording import Kind, Wording, printable, shortened

CELL_LENGTH = 32_767
# Excel keeps 15 digits. A larger amount is written as text, so that it stays exact.
_EXACT_CENTS = 10**15
_LINE_HEIGHT = 13.5
_TALLEST = 400
_ROWS_AT_ONCE = 5000
# Excel reads _x0041_ as "A", unless its first underscore is escaped the same way.
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_BLANK_CELL = re.compile(r'<c r="([A-Z]+)\d+" s="(\d+)"/>')


@dataclass(frozen=True)
class Body:
    """The `rows` of `columns`, to stand from the sheet's row `top` on, counted from zero."""

    top: int
    columns: Sequence[Column]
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
    """`bodies` are by sheet, counted from zero, and in order from the top down."""
    by_name = {f"xl/worksheets/sheet{sheet + 1}.xml": each for sheet, each in bodies.items()}
    with ZipFile(layout) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=3) as target:
        for name in source.namelist():
            with target.open(name, "w") as part:
                for piece in _filled(source.read(name).decode(), by_name.get(name, ()), words):
                    part.write(piece.encode())


def _filled(sheet: str, bodies: Sequence[Body], words: Wording) -> Iterator[str]:
    done = 0
    for body in bodies:
        start = sheet.index(f'<row r="{body.top + 1}"', done)
        last = sheet.index(f'<row r="{body.top + len(body.rows)}"', start)
        yield sheet[done:start]
        done = sheet.index("</row>", last) + len("</row>")
        yield from _rows(body, _BLANK_CELL.findall(sheet, last, done), words)
    yield sheet[done:]


def _rows(body: Body, styles: Sequence[tuple[str, str]], words: Wording) -> Iterator[str]:
    cells = (
        f'<c r="{letters}{{0}}" s="{style}"{{{at}}}'
        for at, (letters, style) in enumerate(styles, 2)
    )
    row = f'<row r="{{0}}"{{1}}>{"".join(cells)}</row>'
    for start in range(0, len(body.rows), _ROWS_AT_ONCE):
        batch = body.rows[start : start + _ROWS_AT_ONCE]
        numbers = map(str, range(body.top + start + 1, body.top + start + 1 + len(batch)))
        columns = []
        for column in body.columns:
            values = column.values[batch.start : batch.stop]
            endings = {value: _cell_ending(value, column.kind, words) for value in set(values)}
            columns.append(map(endings.__getitem__, values))
        yield "".join(map(row.format, numbers, _heights(body, batch), *columns))


def _heights(body: Body, batch: range) -> Iterator[str]:
    """Stated for wrapped rows, since a height that a program works out may be short in print."""
    needed = [_LINE_HEIGHT] * len(batch)
    for at, width in body.wrapping.items():
        values = body.columns[at].values[batch.start : batch.stop]
        heights = {value: height(str(value), width) for value in set(values)}
        needed = list(map(max, needed, map(heights.__getitem__, values)))
    return (f' ht="{each}" customHeight="1"' if each > _LINE_HEIGHT else "" for each in needed)


def _cell_ending(value: Any, kind: Kind, words: Wording) -> str:
    if value is None:
        return "/>"
    if isinstance(value, str) or not isfinite(value):
        return _text_ending(words.cell(value, kind))
    if kind != "money":
        return f"><v>{value:.15g}</v></c>"
    if abs(value) >= _EXACT_CENTS:
        return _text_ending(words.money(value))
    return f"><v>{value / 100:.2f}</v></c>"


def _text_ending(typed: str) -> str:
    shown = _LOOKS_ESCAPED.sub("_x005F_", escape(shortened(printable(typed), CELL_LENGTH)))
    return f' t="inlineStr"><is><t xml:space="preserve">{shown}</t></is></c>'
