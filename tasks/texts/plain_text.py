"""Blocks, laid out for a terminal or as Markdown. Charts are left out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from krplan.messages import Language
from tasks.texts import blocks as model
from tasks.texts.blocks import Block as Block
from tasks.texts.blocks import Bullets, Facts, Heading, Paragraph, in_language
from tasks.texts.blocks import capped as capped
from tasks.texts.wording import NO_BREAK, Numeral, Wording
from tasks.texts.wording import figure as figure

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_MARKUP = re.compile(r"[\\`*_\[\]<>|&]")

Figure = Numeral


class Grid(model.Grid):
    def __new__(cls, headings: Any, rows: Any) -> Any:
        return model.Grid.from_rows(headings, rows)

    def __init__(self, headings: Any, rows: Any) -> None: ...


def first_few(names: Sequence[str], most: int) -> str:
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def as_text(blocks: Iterable[Block], language: Language = "en") -> str:
    words = Wording(language)
    parts = (
        part if isinstance(part, str) else _aligned(part, words) for part in _parts(blocks, words)
    )
    return printable("\n\n".join(parts))


def as_markdown(blocks: Iterable[Block], language: Language = "en") -> str:
    words = Wording(language)
    return "\n\n".join(
        _escaped(part).replace("\n", "  \n") if isinstance(part, str) else _piped(part, words)
        for part in _parts(blocks, words)
    )


def _parts(blocks: Iterable[Block], words: Wording) -> Iterator[str | model.Grid]:
    for block in blocks:
        match in_language(block, words):
            case Heading(text) | Paragraph(text):
                yield text
            case Bullets(items):
                yield "\n".join(f"- {item}" for item in items)
            case Facts(pairs):
                yield "\n".join(f"{label}: {value}" for label, value in pairs)
            case model.Grid() as grid:
                yield from filter(None, (grid.title, grid, grid.note))


def _columns(grid: model.Grid, words: Wording) -> Iterator[tuple[list[str], bool]]:
    """Each column's texts, the heading first, and whether it holds figures."""
    for column in grid.columns:
        texts = (column.heading, *column.texts(words))
        yield [re.sub(f"[\n{NO_BREAK}]", " ", text) for text in texts], column.kind != "text"


def _aligned(grid: model.Grid, words: Wording) -> str:
    padded = []
    for (heading, *cells), numeric in _columns(grid, words):
        width = max(map(len, (heading, *cells)))
        pad = str.rjust if numeric else str.ljust
        padded.append([pad(text, width) for text in (heading, "-" * width, *cells)])
    return "\n".join(f"  {'  '.join(line)}".rstrip() for line in zip(*padded, strict=True))


def _piped(grid: model.Grid, words: Wording) -> str:
    columns = [
        [_escaped(heading), "---:" if numeric else "---", *map(_escaped, cells)]
        for (heading, *cells), numeric in _columns(grid, words)
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)
