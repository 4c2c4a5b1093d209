"""The word lists of data/, and the forms in which typed text is compared with them."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files
from typing import Any

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
# After upper-casing: Cyrillic letters to their Latin twins, and every dash to a hyphen.
_LOOK_ALIKES = str.maketrans("АВЕЁКМНОРСТУХІ‐‑‒–—―−", "ABEEKMHOPCTYXI-------")
_WORD = re.compile(r"[^\W_]+")
# Between digits a gap counts: 1-12 is not 11-2.
_GAPS = re.compile(r"[\s_-]+")
_IDLE_GAP = re.compile(r"(?<!\d)-|-(?!\d)|[\"'«»“”„’]")
_SHOWN_LENGTH = 60


@cache
def data(name: str) -> dict[str, Any]:
    return tomllib.loads((files("tasks.reading") / "data" / f"{name}.toml").read_text("utf-8"))


@cache
def pattern(name: str) -> re.Pattern[str]:
    return re.compile(data("layouts")["pattern"][name], re.IGNORECASE)


@cache
def value_words(name: str) -> frozenset[str]:
    """One list of values.toml, as `name_key` gives its words."""
    return frozenset(map(name_key, data("values")[name]))


def tidy(text: str) -> str:
    """The text as a reader sees it: no invisible characters, and single spaces."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def fold(text: str) -> str:
    """The same for texts that differ only in case or in look-alike letters."""
    return unicodedata.normalize("NFKC", tidy(text)).upper().translate(_LOOK_ALIKES)


def name_key(text: str) -> str:
    """The same for "Т-72", "t 72" and "T72"."""
    return _IDLE_GAP.sub("", _GAPS.sub("-", fold(text))).rstrip(".")


def words_of(text: str) -> list[str]:
    return _WORD.findall(fold(text))


def header_key(text: str) -> str:
    return "".join(words_of(text))


def quoted(text: str) -> str:
    """A user's text inside a message."""
    text = tidy(text)
    return f"'{text}'" if len(text) <= _SHOWN_LENGTH else f"'{text[:_SHOWN_LENGTH]}…'"
