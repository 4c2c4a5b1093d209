"""What a number format adds to a cell's meaning: leading zeros, or a unit."""

import re
from functools import lru_cache
from math import isclose

from tasks.reading.faults import read_or_none
from tasks.reading.files.workbooks.survey import number_text
from tasks.reading.sheet import NumberWithUnit
from tasks.reading.values.numbers import parse_quantity
from tasks.reading.values.units import currency_in, unit_of

_FORMAT_PART = re.compile(r'0|"([^"]*)"|\\(.)|([-/ ])')
_LITERAL = re.compile(r'[_*].|"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|([$€£¥₽])')
_HAS_WORDS = re.compile(r"[^\d\s.,-]")
_SHOWN_IN_THOUSANDS = re.compile(r"[0#],(?![0#])")


def adds_meaning(code: str) -> bool:
    return pads_with_zeros(code) or bool(unit_in_format(code))


def formatted(value: float, code: str) -> str:
    """The text of a cell whose format `adds_meaning`."""
    if pads_with_zeros(code) and 0 <= value < 1e15 and value == int(value):
        return padded_text(int(value), code)
    return NumberWithUnit(number_text(value), unit_in_format(code))


@lru_cache(maxsize=1000)
def unit_in_format(code: str) -> str:
    """
    >>> unit_in_format("#,##0.00 [$€-407]"), unit_in_format('0" тыс. руб."'), unit_in_format("0.0")
    ('€', 'тыс. руб.', '')
    """
    first = code.split(";")[0]
    words = "".join("".join(part.groups("")) for part in _LITERAL.finditer(first)).strip()
    # The format has divided the value already.
    if _SHOWN_IN_THOUSANDS.search(_LITERAL.sub("", first)):
        return currency_in(words) or ""
    return words if unit_of(words) else ""


def as_shown(value: float, shown: str) -> str:
    """For a cell of which the format is not at hand, but the text that it shows is."""
    if not _HAS_WORDS.search(shown):
        return number_text(value)
    words = re.sub(r"[-−(]?\d(?:[\d\s.,']*\d)?\)?", " ", shown).strip()
    unit = unit_of(words)
    if unit and unit.scale > 1 and not _shows_whole_value(shown, value):
        words = currency_in(words) or ""
    return NumberWithUnit(number_text(value), words) if unit and words else number_text(value)


def _shows_whole_value(shown: str, value: float) -> bool:
    """Whether "250 k" is shown for 250, and not for 250,000."""
    figures = (read_or_none(parse_quantity, shown, mark) for mark in ".,")
    return any(figure and isclose(figure[0], value, abs_tol=0.5) for figure in figures)


def pads_with_zeros(code: str) -> bool:
    """Whether a number format is like 00000 or "A-"000-00."""
    first = code.split(";")[0]
    parts = [part[0] for part in _FORMAT_PART.finditer(first)]
    return "".join(parts) == first and parts.count("0") > 1


def padded_text(value: int, code: str) -> str:
    parts = list(_FORMAT_PART.finditer(code.split(";")[0]))
    places = sum(part[0] == "0" for part in parts)
    digits = str(value).zfill(places)
    spare = len(digits) - places
    # The first place takes the digits for which the format has none.
    fillings = iter([digits[: spare + 1], *digits[spare + 1 :]])
    return "".join(next(fillings) if part[0] == "0" else "".join(part.groups("")) for part in parts)
