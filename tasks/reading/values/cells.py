"""What every cell goes through before it is read as a name, a year or a number."""

import re
import unicodedata

from krplan.messages import Message
from tasks.reading.faults import unreadable_value
from tasks.reading.words import name_key, pattern, quoted, tidy, value_words

LONGEST_CELL = 200
_DASHES = re.compile(r"[-‐‑‒–—―−_ ]*")
# Two ways of telling a spreadsheet to keep leading zeros.
_GUARDED = re.compile(r"=\"(.*)\"|'([^']+)")
_ERROR = re.compile(
    r"#(?:[^\W\d][\w/]*[!?]|N/A|Н/Д|NV|#+)|(?:Err|Ошибка):\d+|=[A-Za-zА-Яа-я$(\d].*", re.IGNORECASE
)
_WIDE_FIGURE = re.compile("[０-９][０-９．，／.,/-]*")
_LOST_LETTERS = re.compile("\ufffd|\\?\\?")


def cell_text(cell: str) -> str:
    """The tidy text of a cell that holds a value at all."""
    text = tidy(cell)
    # East Asian keyboards type digits and their marks twice as wide.
    if _WIDE_FIGURE.fullmatch(text):
        text = unicodedata.normalize("NFKC", text)
    if guarded := _GUARDED.fullmatch(text):
        text = (guarded[1] or guarded[2] or "").strip()
    if len(text) > LONGEST_CELL:
        raise unreadable_value(
            Message("reading.cell.too_long", text=quoted(text), most=LONGEST_CELL)
        )
    if _ERROR.fullmatch(text):
        raise unreadable_value(Message("reading.cell.formula", text=quoted(text)))
    if _LOST_LETTERS.search(text):
        raise unreadable_value(Message("reading.cell.lost_letters", text=quoted(text)))
    if pattern("ditto").fullmatch(text):
        raise unreadable_value(Message("reading.cell.ditto", text=quoted(text)))
    return text


def is_ditto(cell: str) -> bool:
    return pattern("ditto").fullmatch(tidy(cell)) is not None


def is_dash(text: str) -> bool:
    """Also true of an empty text."""
    return _DASHES.fullmatch(text) is not None


def says_none(text: str) -> bool:
    return bool(text) and (is_dash(text) or name_key(text) in value_words("none"))


def is_not_given(text: str) -> bool:
    """Whether a cell is empty, or holds a dash or "N/A". "None" may be a name."""
    return is_dash(tidy(text)) or name_key(text) in value_words("not_given")


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds a dash or a word such as "нет" or "N/A"."""
    text = tidy(text)
    return not text or says_none(text) or name_key(text) in value_words("not_given")
