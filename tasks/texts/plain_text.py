"""Blocks, laid out for a terminal or as Markdown. Charts are left out."""

import re
from collections.abc import Iterable, Iterator

from krplan.messages import Language
from tasks.texts.blocks import Block, Bullets, Facts, Grid, Heading, Paragraph, in_language
from tasks.texts.wording import NO_BREAK, Wording

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_MARKUP = re.compile(r"[\\`*_\[\]<>|&]")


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


def _parts(blocks: Iterable[Block], words: Wording) -> Iterator[str | Grid]:
    for block in blocks:
        match in_language(block, words):
            case Heading(text) | Paragraph(text):
                yield text
            case Bullets(items):
                yield "\n".join(f"- {item}" for item in items)
            case Facts(pairs):
                yield "\n".join(f"{label}: {value}" for label, value in pairs)
            case Grid() as grid:
                yield from filter(None, (grid.title, grid, grid.note))


def _columns(grid: Grid, words: Wording) -> Iterator[tuple[list[str], bool]]:
    """Each column's texts, the heading first, and whether it holds figures."""
    for column in grid.columns:
        texts = (column.heading, *column.texts(words))
        yield [re.sub(f"[\n{NO_BREAK}]", " ", text) for text in texts], column.kind != "text"


def _aligned(grid: Grid, words: Wording) -> str:
    padded = []
    for (heading, *cells), numeric in _columns(grid, words):
        width = max(map(len, (heading, *cells)))
        pad = str.rjust if numeric else str.ljust
        padded.append([pad(text, width) for text in (heading, "-" * width, *cells)])
    return "\n".join(f"  {'  '.join(line)}".rstrip() for line in zip(*padded, strict=True))


def _piped(grid: Grid, words: Wording) -> str:
    columns = [
        [_escaped(heading), "---:" if numeric else "---", *map(_escaped, cells)]
        for (heading, *cells), numeric in _columns(grid, words)
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)
