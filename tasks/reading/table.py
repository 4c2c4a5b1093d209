"""Any supported file as a header and rows of text.

    table = read_table(Source("lives.xlsx", content), ["time", "event"])
    for row, cells in table.rows:  # `row` is the number that the user sees
        time = parse_number(cells[table.header.index("time")], table.decimal_mark)

`read_table` raises `DataError`, and `parse_number` raises `ValueError` with a reason and a remedy.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from schemas.findings import FindingsError
from schemas.settings import Gate
from schemas.source import Source
from tasks.reading.blocks import read_blocks
from tasks.reading.cells import is_blank
from tasks.reading.faults import InputError, Log
from tasks.reading.layouts import plain_layout
from tasks.reading.numbers import find_decimal_mark, parse_number

__all__ = ["TextTable", "is_blank", "parse_number", "read_table"]


@dataclass(frozen=True)
class TextTable:
    """A header cell that spells one of the wanted columns is given as that column's name.

    Every row has a cell for each of the header's.
    """

    header: list[str]
    rows: list[tuple[int, list[str]]]
    sheet: str | None = None
    decimal_mark: str | None = None


def read_table(source: Source, columns: Sequence[str]) -> TextTable:
    """The file's one table whose header has the first of `columns`, without titles and totals."""
    blocks, faults = read_blocks(source, plain_layout(columns))
    blocks = [block for block in blocks if block.records] or blocks[:1]
    for block in blocks[1:]:
        if block.sheet is not blocks[0].sheet or block.header.labels != blocks[0].header.labels:
            message = "A second table starts here. Keep one table in the file."
            place = {"sheet": block.sheet.name, "row": block.header.first_row}
            faults.append(InputError("no_table", message, **place))
    # There is nowhere to give a warning, and a row must not be left out unseen.
    log = Log(Gate(rules={"row_ignored": "error"}))
    for fault in faults:
        log.add(fault, file=source.name)
    if errors := [finding for finding in log.findings if finding.is_error]:
        raise FindingsError(f"{source.name} was not read.", errors)

    sheet, header = blocks[0].sheet, blocks[0].header
    names = {position: column for column, position in header.positions.items()}
    places = range(len(header.labels))
    records = [row for block in blocks for row in block.records]
    return TextTable(
        [names.get(at, header.labels[at]) for at in places],
        [(row.number, [row.at(at) for at in places]) for row in records],
        sheet.name,
        find_decimal_mark((row.at(at) for row in records for at in names), sheet.separator),
    )
