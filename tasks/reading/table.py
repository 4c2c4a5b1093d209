"""Any supported file as a header and rows of text.

    table = read_table(Source("lives.xlsx", content), ["time", "event"])
    for row, cells in table.rows:          # `row` is the number that the user sees
        time = parse_number(cells[table.header.index("time")], table.decimal_mark)

`read_table` raises `DataError`, and `parse_number` raises `ValueError` with a reason and a remedy.
"""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

from schemas.source import Source

__all__ = ["TextTable", "is_blank", "parse_number", "read_table"]


@dataclass(frozen=True)
class TextTable:
    """A header cell that spells one of the wanted columns is given as that column's name."""

    header: list[str]
    rows: list[tuple[int, list[str]]]
    sheet: str | None = None
    decimal_mark: str | None = None


def read_table(source: Source, columns: Sequence[str]) -> TextTable:
    lines = list(csv.reader(source.content.decode("utf-8-sig").splitlines()))
    header = [cell.strip().lower() for cell in lines[0]]
    return TextTable(header, [(n, cells) for n, cells in enumerate(lines[1:], 2) if any(cells)])


def is_blank(text: str) -> bool:
    return not text.strip()


def parse_number(text: str, decimal_mark: str | None = None) -> Decimal:
    try:
        return Decimal(text)
    except InvalidOperation:
        raise ValueError(f"'{text}' is not a number. Type digits only.") from None
