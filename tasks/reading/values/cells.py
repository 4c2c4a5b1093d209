"""What every cell goes through before it is read as a name, a year or a number."""

import re

from tasks.reading.faults import unreadable_value
from tasks.reading.words import name_key, pattern, quoted, tidy, value_words

LONGEST_CELL = 200
_DASHES = re.compile(r"[-‐‑‒–—―−_ ]*")
# Two ways of telling a spreadsheet to keep leading zeros.
_GUARDED = re.compile(r"=\"(.*)\"|'([^']+)")
_ERROR = re.compile(
    r"#(?:[^\W\d][\w/]*[!?]|N/A|Н/Д|NV|#+)|(?:Err|Ошибка):\d+|=[A-Za-zА-Яа-я$(\d].*", re.IGNORECASE
)
_LOST_LETTERS = re.compile("\ufffd|\\?\\?")


def cell_text(cell: str) -> str:
    """The tidy text of a cell that holds a value at all."""
    text = tidy(cell)
    if guarded := _GUARDED.fullmatch(text):
        text = (guarded[1] or guarded[2] or "").strip()
    if len(text) > LONGEST_CELL:
        raise unreadable_value(
            f"{quoted(text)} is longer than {LONGEST_CELL} characters. Put remarks in a column "
            "of their own."
        )
    if _ERROR.fullmatch(text):
        raise unreadable_value(
            f"{quoted(text)} is a formula's error, or a formula without its result. Type the "
            "value in its place."
        )
    if _LOST_LETTERS.search(text):
        raise unreadable_value(
            f"{quoted(text)} has lost its letters to a wrong encoding. Type it again, and save "
            "the file as CSV UTF-8 or xlsx."
        )
    if pattern("ditto").fullmatch(text):
        raise unreadable_value(
            f"{quoted(text)} is a ditto mark, which needs a value right above it and cannot be "
            "an item's id. Type the value itself."
        )
    return text


def is_ditto(cell: str) -> bool:
    return pattern("ditto").fullmatch(tidy(cell)) is not None


def is_dash(text: str) -> bool:
    """Also true of an empty text."""
    return _DASHES.fullmatch(text) is not None


def says_none(text: str) -> bool:
    return bool(text) and (is_dash(text) or name_key(text) in value_words("none"))


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds a dash or a word such as "нет" or "N/A"."""
    text = tidy(text)
    return not text or says_none(text) or name_key(text) in value_words("not_given")
