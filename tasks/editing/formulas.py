"""Which of a workbook's formulas an edit would leave with a result that is out of date.

krplan reads the result that the spreadsheet stored, and cannot calculate a new one.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import Any, NamedTuple

from krplan.messages import Message
from tasks.editing.patch import Patch, UnsavableError
from tasks.reading.sheet import column_letters

# A row's number and a position in it.
Place = tuple[int, int]

_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_RANGE = re.compile(
    rf"(?<![\w.])(?:('(?:[^']|'')+'|[\w.]+)!)?"
    rf"({_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w(])"
)
_PART = re.compile(r"(\$?)([A-Z]*)(\$?)(\d*)")
_TEXT = re.compile(r'"[^"]*"')
# A name or a table, or a function that finds its own cells, may stand for any cell.
_OPAQUE = re.compile(r"\b(?!TRUE\b|FALSE\b)[^\W\d][\w.]*(?![\w.(])|INDIRECT\(|OFFSET\(")


class _Area(NamedTuple):
    """`sheet` is None for any sheet."""

    sheet: str | None
    rows: tuple[float, float] = (0, inf)
    positions: tuple[float, float] = (0, inf)

    def holds(self, sheet: str, place: Place) -> bool:
        (top, bottom), (left, right) = self.rows, self.positions
        return (
            self.sheet in (None, sheet) and top <= place[0] <= bottom and left <= place[1] <= right
        )


def address(row: int, position: int) -> str:
    return f"{column_letters(position)}{row}"


def place_of(cell: str) -> Place:
    letters = cell.rstrip("0123456789")
    return int(cell[len(letters) :]), _position(letters)


class Formulas:
    def __init__(self, by_sheet: Mapping[str, Sequence[Any]]) -> None:
        """Of each sheet, the `f` elements."""
        self._sources: dict[tuple[str, Place], list[_Area]] = {}
        for sheet, formulas in by_sheet.items():
            shared = {each.get("si"): each for each in formulas if each.text}
            for formula in formulas:
                written = formula if formula.text else shared.get(formula.get("si"), formula)
                here, there = (place_of(each.getparent().get("r")) for each in (formula, written))
                offset = here[0] - there[0], here[1] - there[1]
                self._sources[sheet, here] = list(_areas(written.text or "", sheet, offset))

    def __bool__(self) -> bool:
        return bool(self._sources)

    def require_unaffected(self, sheet: str, patches: Mapping[Any, Patch]) -> None:
        """Refuses a change in `sheet` from which a cell that krplan reads is calculated."""
        read = [
            (name, place)
            for name, patch in patches.items()
            for place in patch.read
            if (name, place) in self._sources and place[0] not in patch.removed
        ]
        areas, pending = {}, [(cell, cell) for cell in read]
        unvisited = set(self._sources) - set(read)
        while pending:
            cell, result = pending.pop()
            for area in self._sources[cell]:
                if area not in areas:
                    areas[area] = result
                    feeding = {each for each in unvisited if area.holds(*each)}
                    unvisited -= feeding
                    pending += ((each, result) for each in feeding)
        for place in _touched(patches[sheet]):
            for area, (_, stale) in areas.items():
                if area.holds(sheet, place):
                    raise UnsavableError(Message("editing.feeds", cell=address(*stale)), *place)


def _touched(patch: Patch) -> Iterator[Place]:
    yield from ((row, position) for row, cells in patch.changed.items() for position in cells)
    yield from (place for place in patch.read if place[0] in patch.removed)
    for after, rows in patch.added.items():
        yield from ((after + 1, position) for cells in rows for position in cells)


def _areas(formula: str, sheet: str, offset: Place) -> Iterator[_Area]:
    """`offset` is from the cell in which a shared formula is written."""
    formula = _TEXT.sub("", formula)
    if _OPAQUE.search(_RANGE.sub("", formula)):
        yield _Area(None)
    for named, cells in _RANGE.findall(formula):
        rows, positions = [], []
        for corner in cells.split(":"):
            column_fixed, letters, row_fixed, digits = _PART.findall(corner)[0]
            if letters:
                positions.append(_position(letters) + (0 if column_fixed else offset[1]))
            if digits:
                is_fixed = row_fixed or (column_fixed and not letters)
                rows.append(int(digits) + (0 if is_fixed else offset[0]))
        spans = ((min(each, default=0), max(each, default=inf)) for each in (rows, positions))
        yield _Area(named.strip("'").replace("''", "'") or sheet, *spans)


def _position(letters: str) -> int:
    return sum((int(letter, 36) - 9) * 26**at for at, letter in enumerate(letters[::-1])) - 1
