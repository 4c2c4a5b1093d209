"""What is learnt of a sheet before its cells are loaded, and what the formats share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import IO
from xml.parsers import expat

from krplan.messages import Message
from tasks.reading.faults import InputError, too_large, unreadable_file
from tasks.reading.formats import MAX_EMPTY_CELLS
from tasks.reading.sheet import Number, Row, check_extent, column_letters

# Stands for a formula that was saved without its result.
UNCALCULATED = "#FORMULA!"

_EXACT_BELOW = 1e15

Cell = tuple[int, int]
Attributes = dict[str, str]


@dataclass
class Survey:
    """Rows and columns count from 0."""

    name: str
    errors: dict[Cell, str] = field(default_factory=dict)
    # The number formats that give leading zeros or a unit.
    formats: dict[Cell, str] = field(default_factory=dict)
    rows: int = 0
    columns: int = 0
    filled: int = 0
    counts_from_1904: bool = False

    def note(self, row: int, column: int, count: int = 1) -> None:
        """Count filled cells that end at this one."""
        self.filled += count
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            if self.rows * self.columns - self.filled > MAX_EMPTY_CELLS:
                raise too_large(
                    Message(
                        "reading.workbook.stray_cell",
                        column=column_letters(column),
                        row=row + 1,
                        most=MAX_EMPTY_CELLS,
                    ),
                    sheet=self.name,
                    row=row + 1,
                )
            check_extent(self.rows, self.columns, self.name)


def locked() -> InputError:
    return unreadable_file(Message("reading.workbook.password"))


def number_text(value: float) -> Number:
    """Past fifteen digits a spreadsheet has rounded the number, and the text shows it."""
    return Number(f"{value:.15G}" if abs(value) < _EXACT_BELOW else f"{value:.14E}")


def fill_merged(rows: list[Row], merges: Iterable[tuple[int, int, int]]) -> None:
    """Copy down each merged cell, given as its first row, last row and column.

    Rows that hold nothing else stay blank.
    """
    index = {row.number - 1: at for at, row in enumerate(rows)}
    for first, last, column in merges:
        at = index.get(first)
        if at is None or not (value := rows[at].at(column)):
            continue
        for number, cells in rows[at + 1 : at + 1 + last - first]:
            if number - 1 <= last:
                cells.extend([""] * (column + 1 - len(cells)))
                cells[column] = value


def walk_xml(
    file: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Names come as they are written, with their prefixes."""

    def refuse_entities(*_: object) -> None:
        raise ValueError("a workbook's XML has no DOCTYPE")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_entities
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    parser.ParseFile(file)


@cache
def local_name(tag: str) -> str:
    return tag.rpartition(":")[2]
