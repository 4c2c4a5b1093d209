"""A sheet of any format, as rows of text."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from krplan.messages import Message
from tasks.reading.faults import too_large
from tasks.reading.formats import MAX_CELLS, MAX_COLUMNS, MAX_ROWS


class Number(str):
    """A workbook's numeric cell. Its point is a decimal point, whatever the typed cells use."""

    __slots__ = ()


class NumberWithUnit(Number):
    """One whose format shows a unit, as in "1 500 €". Its text is the bare number."""

    unit: str

    def __new__(cls, number: str, unit: str = "") -> Self:
        cell = super().__new__(cls, number)
        cell.unit = unit
        return cell


class Row(NamedTuple):
    """`number` is the one that the user sees."""

    number: int
    cells: list[str]

    def at(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """Blank rows are left out. A text file is one sheet, with a separator and no name."""

    rows: list[Row]
    name: str | None = None
    hidden: bool = False
    separator: str | None = None
    lacks_line_end: bool = False
    # Whether day 0 of its dates is 1 January 1904, as in workbooks from old Macs.
    counts_from_1904: bool = False


def has_text(cells: list[str]) -> bool:
    return bool("".join(cells).strip())


def column_letters(position: int) -> str:
    """A for position 0."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def row_place(row: int, sheet: str | None) -> Message:
    """Words that follow "in", such as "row 7 of sheet Trucks"."""
    if sheet is None:
        return Message("reading.row.place", row=row)
    return Message("reading.row.place_on_sheet", row=row, sheet=sheet)


def check_extent(rows: int, columns: int, sheet: str | None = None) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise too_large(
            Message(
                "reading.file.too_many_cells",
                row=rows,
                column=column_letters(columns - 1),
                rows=MAX_ROWS,
                columns=MAX_COLUMNS,
                cells=MAX_CELLS,
            ),
            sheet=sheet,
        )
