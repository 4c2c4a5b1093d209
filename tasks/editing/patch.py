"""A change to one sheet, in terms that a text file and a workbook share."""

from dataclasses import dataclass, field

# By a cell's position in its row, from 0.
Cells = dict[int, str]


@dataclass
class Patch:
    """Rows have the numbers that the user sees before the change."""

    changed: dict[int, Cells] = field(default_factory=dict)
    removed: set[int] = field(default_factory=set)
    # By the row that they are to follow.
    added: dict[int, list[Cells]] = field(default_factory=dict)
    # The positions at which a workbook should store a number as a number.
    figures: set[int] = field(default_factory=set)
    # The cells that krplan reads, as row and position.
    read: set[tuple[int, int]] = field(default_factory=set)
    header_rows: set[int] = field(default_factory=set)

    def is_record(self, row: int) -> bool:
        return row not in self.header_rows


class UnsavableError(ValueError):
    """The file's format cannot take the change. The place is that of the cell at fault, if any."""

    def __init__(self, message: str, row: int | None = None, position: int | None = None) -> None:
        super().__init__(message)
        self.row, self.position = row, position
        self.sheet: str | None = None
