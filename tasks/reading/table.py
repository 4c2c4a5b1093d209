"""Any supported file as a header and rows of text, for a table of numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

from krplan.messages import Message
from schemas.findings import FindingsError
from schemas.settings import Gate
from schemas.source import Source
from tasks.reading.faults import InputError, Log
from tasks.reading.headings.layouts import Layout, Speller
from tasks.reading.records.blocks import read_blocks
from tasks.reading.values.numbers import find_decimal_mark


@dataclass(frozen=True)
class TextTable:
    """Each row has the number that the user sees, and a cell for each of the header's."""

    header: list[str]
    # Where the wanted columns stand.
    places: dict[str, int]
    rows: list[tuple[int, list[str]]]
    sheet: str | None = None
    decimal_mark: str | None = None

    def cells(self, place: int) -> list[str]:
        return [cells[place] for _, cells in self.rows]


def read_table(source: Source, columns: Sequence[str], speller: Speller) -> TextTable:
    """The file's one table whose header has the first of `columns`, without titles and totals."""
    layout = Layout(tuple(columns), {}, columns[:1], may_be_numbered=False, speller=speller)
    blocks, faults = read_blocks(source, layout)
    for block in blocks:
        if block.header.missing:
            message = Message("reading.table.no_column", column=columns[0])
            faults = [InputError("no_table", message, row=block.header.last_row)]
    blocks = [block for block in blocks if block.records] or blocks[:1]
    for block in blocks[1:]:
        if block.sheet is not blocks[0].sheet or block.header.labels != blocks[0].header.labels:
            message = Message("reading.table.second")
            place = {"sheet": block.sheet.name, "row": block.header.first_row}
            faults.append(InputError("no_table", message, **place))
    # There is nowhere to give a warning, and a row must not be left out unseen.
    log = Log(Gate(rules={"row_ignored": "error"}))
    for fault in faults:
        log.add(fault, file=source.name)
    if errors := [finding for finding in log.findings if finding.is_error]:
        raise FindingsError(Message("reading.table.not_read", file=source.name), errors)

    sheet, header = blocks[0].sheet, blocks[0].header
    records = [row for block in blocks for row in block.records]
    wanted = (row.at(at) for row in records for at in header.positions.values())
    return TextTable(
        header.labels,
        header.positions,
        [(row.number, [row.at(at) for at in range(len(header.labels))]) for row in records],
        sheet.name,
        find_decimal_mark(wanted, sheet.separator),
    )
