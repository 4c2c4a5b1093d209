"""What a header or a word suggests, by the patterns of hints.toml."""

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from tasks.reading.headings.layouts import EXACT, LOOSE, Layout, match_header
from tasks.reading.words import pattern

# What speaks for a column: the project's settings, a spelling of the reader's, or a hint.
SET, SPELLED, LOOSELY = 100, 10, 5
STRONG, FAIR, WEAK = 6, 4, 2
_LEVELS = {"strong": STRONG, "fair": FAIR, "weak": WEAK}


@cache
def hints() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "hints.toml").read_text("utf-8"))


def holds(hint: str | None, text: str) -> bool:
    return bool(hint and re.search(hint, _spaced(text), re.IGNORECASE))


@lru_cache(maxsize=20_000)
def suggests(kind: str, word: str) -> str | None:
    """The meaning that some part of a word points to. It finds a column, and decides no count."""
    return next((name for name, hint in hints()["part"][kind].items() if holds(hint, word)), None)


@lru_cache(maxsize=20_000)
def guessed(kind: str, word: str) -> str | None:
    """The meaning of a phrase that is familiar as a whole: "overhaul", but not "brake overhaul"."""
    whole = " ".join(_spaced(word).split()).strip(" .")
    phrases = hints()["whole"][kind].items()
    return next((name for name, each in phrases if re.fullmatch(each, whole, re.I | re.X)), None)


@lru_cache(maxsize=20_000)
def header_score(column: str, label: str, layout: Layout) -> int:
    """How well `label` names `column`. Below 0 it names something else."""
    match = match_header(layout, label)
    if layout.ignores(label) or (match and match.rank < EXACT):
        return SET if match and match.column == column else -SET
    is_sure = match and match.rank < LOOSE and not pattern("common_header").fullmatch(label)
    if match and is_sure:
        return SPELLED if match.column == column else -SPELLED
    hint = hints()["column"].get(column, {})
    if holds(hint.get("never"), label):
        return -SPELLED
    hinted = (score for level, score in _LEVELS.items() if holds(hint.get(level), label))
    return max(next(hinted, 0), LOOSELY if match and match.column == column else 0)


def _spaced(text: str) -> str:
    # "InServiceDate", "PMType" and "LAST_OH" are words too.
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_", " ", text)
