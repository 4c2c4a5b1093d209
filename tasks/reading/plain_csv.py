"""The quick way through the usual report: a CSV file with a header and nothing but records.

It gives what the general reader would, or declines.
"""

from functools import lru_cache

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from tasks.reading.blocks import ANCHOR
from tasks.reading.delimited import find_separator, split_rows
from tasks.reading.faults import InputError
from tasks.reading.formats import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from tasks.reading.headers import Header, find_header
from tasks.reading.layouts import Layout

_IS_ANCHOR = pc.MatchSubstringOptions(f"^{ANCHOR}$")

_Options = tuple[csv.ReadOptions, csv.ParseOptions, csv.ConvertOptions]


def read_plain(text: str, layout: Layout) -> tuple[Header, dict[str, pa.Array]] | None:
    """The header, and the known columns of the rows from 2 on. Empty cells are nulls."""
    first_line, _, body = text.partition("\n")
    body = body.rstrip("\r\n")
    prepared = _prepare(first_line, layout) if body else None
    if prepared is None:
        return None
    header, options = prepared
    lines = body.count("\n") + 1
    if lines >= MAX_ROWS or (lines + 1) * len(header.labels) > MAX_CELLS:
        return None
    if '"' in body and (' "' in body or body.count('"') % 2):
        return None
    if "\r" in body and body.count("\r") != body.count("\r\n"):
        return None
    try:
        table = csv.read_csv(pa.py_buffer(f"{body}\n".encode()), *options)
    except pa.ArrowInvalid:
        return None
    # Fewer rows than lines: a cell with a line break, or a blank line.
    if table.num_rows != lines:
        return None
    columns = dict(
        zip(table.column_names, table.combine_chunks().to_batches()[0].columns, strict=True)
    )
    if any(columns[name].null_count for name in layout.required):
        return None
    anchored = pc.match_substring_regex(columns[layout.anchor or ""].unique(), options=_IS_ANCHOR)
    return None if anchored.false_count else (header, columns)


@lru_cache(maxsize=256)
def _prepare(first_line: str, layout: Layout) -> tuple[Header, _Options] | None:
    if first_line.count('"') % 2 or "\r" in first_line[:-1] or len(first_line) > 10 * MAX_COLUMNS:
        return None
    separator = find_separator(first_line, layout)
    try:
        header = find_header(list(split_rows(first_line, separator)), layout)
    except InputError:
        return None
    if header is None or header.missing:
        return None
    names = {position: column for column, position in header.positions.items()}
    return header, (
        csv.ReadOptions(
            use_threads=False,
            column_names=[names.get(at, str(at)) for at in range(len(header.labels))],
        ),
        csv.ParseOptions(delimiter=separator, newlines_in_values=True),
        csv.ConvertOptions(
            check_utf8=False,
            column_types=dict.fromkeys(header.positions, pa.string()),
            include_columns=list(header.positions),
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
