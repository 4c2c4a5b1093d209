"""Finding the tables in a file, whatever their headers."""

import re
from collections import OrderedDict
from collections.abc import Sequence
from statistics import median_high

from schemas.source import Source
from tasks.own_files.cells import (
    Cells,
    year_in,
)
from tasks.own_files.tables import FoundTable
from tasks.reading.files.opening import read_sheets
from tasks.reading.headings.headers import ROWS_SEARCHED, Header, find_header
from tasks.reading.headings.layouts import Layout, match_header
from tasks.reading.records.row_kinds import texts_of
from tasks.reading.sheet import Row, Sheet
from tasks.reading.words import tidy

_NUMBER = re.compile(r"\s*\d[\d\s.,/-]*")
_MOST_KEPT = 6


def tables_in(source: Source, layout: Layout) -> list[FoundTable]:
    """One for each visible sheet that has a header and rows. Raises `InputError`."""
    found = []
    for sheet in read_sheets(source, layout):
        header = None if sheet.hidden else _header(sheet.rows, layout)
        if header and sheet.rows[-1].number > header.last_row:
            found.append((sheet, header))
    return [
        FoundTable(
            source,
            sheet,
            header,
            _cells(source, sheet, header),
            f"{source.name}/{sheet.name}" if len(found) > 1 else source.name,
        )
        for sheet, header in found
    ]


# The cells of the last few tables, since each answer reads the same files again.
_KEPT: OrderedDict[object, Cells] = OrderedDict()


def _cells(source: Source, sheet: Sheet, header: Header) -> Cells:
    key = source.sha256, sheet.name, len(sheet.rows), header.last_row, tuple(header.labels)
    cells = _KEPT[key] = _KEPT.pop(key) if key in _KEPT else Cells(sheet, header)
    if len(_KEPT) > _MOST_KEPT:
        _KEPT.popitem(last=False)
    return cells


def _has_figures(row: Row) -> bool:
    return any(_NUMBER.fullmatch(cell) or year_in(cell) for cell in row.cells)


def _header(rows: Sequence[Row], layout: Layout) -> Header | None:
    """The one that the reader finds, or else the first full row of words over one with figures."""
    known = find_header(rows, layout)
    if known and not known.missing:
        return known
    start = rows[:ROWS_SEARCHED]
    widths = [len(texts_of(row)) for row in start if _has_figures(row)]
    for index, row in enumerate(start[:-1] if widths else ()):
        is_full = len(texts_of(row)) >= max(2, 0.7 * median_high(widths))
        if (
            is_full
            and not _has_figures(row)
            and any(map(_has_figures, start[index + 1 : index + 3]))
        ):
            # The lower of two rows of words names the columns more exactly, unless it has gaps.
            below = start[index + 1]
            if not _has_figures(below) and len(texts_of(below)) >= len(texts_of(row)):
                continue
            if known and known.first_row <= row.number <= known.last_row:
                return known
            matches = [match_header(layout, cell) for cell in row.cells]
            return Header(layout, row.number, row.number, list(map(tidy, row.cells)), matches)
    return known
