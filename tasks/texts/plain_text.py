"""Paragraphs and tables, laid out for a terminal or as Markdown."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_MARKUP = re.compile(r"[\\`*_\[\]<>|&]")


class Figure(str):
    """Text that lines up on the right, as a number does."""


@dataclass(frozen=True)
class Grid:
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, object]], columns: Mapping[str, str]) -> "Grid":
        """`columns` gives, for each header, the key of its value in a row."""
        return cls(list(columns), [[row[key] for key in columns.values()] for row in rows])


Block = str | Grid


def capped(grid: Grid, most: int) -> list[Block]:
    rest = len(grid.rows) - most
    return [grid] if rest <= 0 else [Grid(grid.headers, grid.rows[:most]), f"  And {rest:,} more."]


def first_few(names: Sequence[str], most: int) -> str:
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def figure(value: object) -> Figure:
    """Money has two places, and other fractions up to six. Whole numbers may be years."""
    if isinstance(value, Decimal):
        return Figure(f"{value:,.2f}")
    if isinstance(value, float):
        return Figure(f"{value:.6f}".rstrip("0").rstrip("."))
    return Figure("" if value is None else value)


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def as_text(blocks: Iterable[Block]) -> str:
    parts = (block if isinstance(block, str) else _aligned(block) for block in blocks)
    return printable("\n\n".join(parts))


def as_markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(
        _escaped(block).replace("\n", "  \n") if isinstance(block, str) else _piped(block)
        for block in blocks
    )


def _columns(grid: Grid) -> list[tuple[list[str], bool]]:
    """Each column that is not blank throughout: its texts, and whether it holds figures."""
    columns = []
    for header, *values in zip(grid.headers, *grid.rows, strict=True):
        cells = [value if isinstance(value, str) else figure(value) for value in values]
        if any(cells) or not cells:
            numeric = all(isinstance(cell, Figure) for cell in cells if cell)
            columns.append(([header, *(cell.replace("\n", " ") for cell in cells)], numeric))
    return columns


def _aligned(grid: Grid) -> str:
    padded = []
    for (header, *cells), numeric in _columns(grid):
        width = max(map(len, (header, *cells)))
        pad = str.rjust if numeric else str.ljust
        padded.append([pad(text, width) for text in (header, "-" * width, *cells)])
    return "\n".join(f"  {'  '.join(line)}".rstrip() for line in zip(*padded, strict=True))


def _piped(grid: Grid) -> str:
    columns = [
        [_escaped(header), "---:" if numeric else "---", *map(_escaped, cells)]
        for (header, *cells), numeric in _columns(grid)
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)
