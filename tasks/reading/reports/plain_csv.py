"""The quick way through the usual report: a CSV file with a header and nothing but records.

It gives what the general reader would, or declines.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from tasks.reading.faults import InputError
from tasks.reading.files.delimited import find_separator, split_rows
from tasks.reading.formats import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from tasks.reading.headings.headers import Header, find_header
from tasks.reading.headings.layouts import Layout
from tasks.reading.records.row_kinds import ANCHOR

_Options = tuple[csv.ReadOptions, csv.ParseOptions, csv.ConvertOptions]
# The header, and some columns of the rows from 2 on: the known ones by name, and those beside the
# last KR by position. Empty cells are nulls.
Plain = tuple[Header, dict[str, pa.Array]]


class _Body(NamedTuple):
    key: int
    content: bytes
    lines: int


def read_plain(texts: Mapping[int, str], layout: Layout) -> dict[int, Plain]:
    """Those of `texts` that are plain. Files with the same first line are parsed in one go."""
    alike = defaultdict(list)
    for key, text in texts.items():
        first_line, _, body = text.partition("\n")
        prepared = _prepare(first_line, layout)
        body = body.rstrip("\r\n")
        if prepared and body and _is_regular(body):
            lines = body.count("\n") + 1
            if lines < MAX_ROWS and (lines + 1) * len(prepared[0].labels) <= MAX_CELLS:
                alike[first_line].append(_Body(key, body.encode(), lines))
    return {
        key: (prepared[0], cells)
        for first_line, bodies in alike.items()
        if (prepared := _prepare(first_line, layout))
        for key, cells in _parse(bodies, prepared[1], layout)
    }


def _is_regular(body: str) -> bool:
    """Whether Arrow and the general reader split it alike."""
    if '"' in body and (' "' in body or body.count('"') % 2):
        return False
    return body[0] != "\ufeff" and ("\r" not in body or body.count("\r") == body.count("\r\n"))


def _parse(
    bodies: Sequence[_Body], options: _Options, layout: Layout
) -> Iterator[tuple[int, dict[str, pa.Array]]]:
    records = _records(bodies, options)
    if records is None:
        if len(bodies) > 1:
            yield from _parse(bodies[: len(bodies) // 2], options, layout)
            yield from _parse(bodies[len(bodies) // 2 :], options, layout)
        return
    anchors = records[layout.anchor].dictionary_encode()
    whole = pc.match_substring_regex(anchors.dictionary, f"^{ANCHOR}$").take(anchors.indices)
    for column in layout.required:
        whole = pc.and_kleene(whole, records[column].is_valid())
    columns = dict(zip(records.column_names, records.columns, strict=True))
    start = 0
    for key, _, lines in bodies:
        if whole.slice(start, lines).true_count == lines:
            yield key, {name: cells.slice(start, lines) for name, cells in columns.items()}
        start += lines


def _records(bodies: Sequence[_Body], options: _Options) -> pa.RecordBatch | None:
    content = b"\n".join([*(body.content for body in bodies), b""])
    try:
        table = csv.read_csv(pa.py_buffer(content), *options)
    except pa.ArrowInvalid:
        return None
    # With fewer rows than lines, there is a blank line or a cell with a line break.
    if table.num_rows != sum(body.lines for body in bodies):
        return None
    return table.combine_chunks().to_batches()[0]


@lru_cache(maxsize=256)
def _prepare(first_line: str, layout: Layout) -> tuple[Header, _Options] | None:
    if first_line.count('"') % 2 or "\r" in first_line[:-1] or len(first_line) > 10 * MAX_COLUMNS:
        return None
    separator = find_separator(first_line, layout)
    try:
        header = find_header(list(split_rows(first_line, separator)), layout)
    except InputError:
        return None
    if header is None or header.missing or header.skipping or header.quantity_position is not None:
        return None
    names = {position: column for column, position in header.positions.items()}
    all_names = [names.get(at, str(at)) for at in range(len(header.labels))]
    wanted = [name for at, name in enumerate(all_names) if at in (*names, *header.beside_last_kr)]
    return header, (
        csv.ReadOptions(use_threads=False, column_names=all_names),
        csv.ParseOptions(delimiter=separator, newlines_in_values=True),
        csv.ConvertOptions(
            check_utf8=False,
            column_types=dict.fromkeys(wanted, pa.string()),
            include_columns=wanted,
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
