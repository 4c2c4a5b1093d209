"""Whose each row of a report file is."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from schemas.settings import Settings
from schemas.source import Source
from tasks.reading.faults import read_or_none
from tasks.reading.headings.headers import Header
from tasks.reading.headings.layouts import table_layout
from tasks.reading.records.blocks import read_blocks
from tasks.reading.reports.parts import part_of
from tasks.reading.sheet import Row
from tasks.reading.values.cells import is_ditto
from tasks.reading.values.names import parse_id


@dataclass(frozen=True)
class OwnedRows:
    """Records as they were typed, each with its unit where that can be read."""

    sheet: str | None
    header: Header
    rows: list[tuple[str | None, Row]]


def owned_rows(source: Source, settings: Settings) -> Iterator[OwnedRows]:
    blocks, _ = read_blocks(source, table_layout("report", settings))
    for block in blocks:
        if block.records:
            cells = part_of(block, settings).cells.get("unit_id")
            typed = [None] * len(block.records) if cells is None else cells.to_pylist()
            rows: list[tuple[str | None, Row]] = []
            for cell, row in zip(typed, block.records, strict=True):
                repeats = rows and rows[-1][1].number == row.number - 1 and is_ditto(cell or "")
                rows.append((rows[-1][0] if repeats else _unit(cell), row))
            yield OwnedRows(block.sheet.name, block.header, rows)


@lru_cache(maxsize=1000)
def _unit(cell: str | None) -> str | None:
    return read_or_none(parse_id, cell or "")
