"""CSV and its kin."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from io import StringIO

from krplan.messages import Message
from tasks.reading.faults import InputError, unreadable_file
from tasks.reading.formats import MAX_COLUMNS
from tasks.reading.headings.headers import find_header
from tasks.reading.headings.layouts import Layout
from tasks.reading.sheet import Row, Sheet, check_extent, has_text

SEPARATORS = ",;\t|"
# Spreadsheets obey this first line and do not show it, so it has no row number.
DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\w\r\n ])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_SAMPLE_LENGTH = 20_000


def read_delimited(text: str, layout: Layout) -> Sheet:
    if declared := DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = find_separator(text, layout)
    rows = list(split_rows(text, separator))
    if '"' in text:
        _check_quotes(rows, separator)
    return Sheet(rows, separator=separator, lacks_line_end=not text.endswith(("\n", "\r")))


def find_separator(text: str, layout: Layout) -> str:
    """The separator under which most headers are known, or else most rows have one width."""
    sample = text[:_SAMPLE_LENGTH]

    def merit(separator: str) -> tuple[int, int]:
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(split_rows(sample, separator))
        header = find_header(rows, layout)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        if header and len(header.labels) == 1:
            # Under a header of one cell, a comma that splits the rows is a decimal comma.
            return len(header.positions), -widths.total()
        return len(header.positions) if header else 0, max(widths.values(), default=0)

    present = [separator for separator in SEPARATORS if separator in sample]
    if present == [","] and merit(",")[1] < 0:
        return ";"
    return max(present, key=merit) if len(present) > 1 else (present or [","])[0]


def split_rows(text: str, separator: str) -> Iterator[Row]:
    number = widest = 0
    lines = csv.reader(StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        for number, cells in enumerate(lines, start=1):
            if len(cells) > MAX_COLUMNS:
                # A spreadsheet may pad every row with thousands of separators.
                del cells[max((at for at, cell in enumerate(cells, 1) if cell), default=0) :]
            if has_text(cells):
                widest = max(widest, len(cells))
                check_extent(number, widest)
                yield Row(number, cells)
    except csv.Error:
        raise _open_quote(number + 1) from None


def _check_quotes(rows: list[Row], separator: str) -> None:
    """A stray quotation mark turns the rows after it into one cell."""
    widths = Counter(len(row.cells) for row in rows)
    least = max(widths.most_common(1)[0][0] - 1, 1) if rows else 1
    for row in rows:
        for cell in row.cells:
            if separator in cell and len(cell.splitlines()) > 1 and cell.count(separator) >= least:
                raise _open_quote(row.number)


def _open_quote(row: int) -> InputError:
    return unreadable_file(
        Message("reading.file.open_quote"),
        row=row,
    )
