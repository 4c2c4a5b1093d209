"""Years as people type them: 2014, 2014.0, "2014 г.", a date, or a date's Excel serial."""

import re
from datetime import date, timedelta
from functools import cache

from krplan.messages import Message
from schemas.fiscal_year import CALENDAR_YEAR, YearEnd
from schemas.vocabulary import FIRST_YEAR, LAST_YEAR
from tasks.reading.faults import unreadable_value
from tasks.reading.values.cells import cell_text, is_blank
from tasks.reading.values.dates import (
    COMPACT_DATE,
    DAY_ZERO,
    SERIAL,
    days_meant,
    with_spans_named,
    without_time,
)
from tasks.reading.words import data, name_key, quoted, value_words

# From 1963 to 2099. Lower ones, such as 20144, are more likely a year with a slip of the finger.
SERIALS = range(23_012, 73_051)
# The days that these years show as, when typed into a cell that is formatted as a date.
YEARS_AS_DAYS = range(1900, 2101)
_PLAIN = re.compile(r"(\d{4}|[12][ ,.'’]\d{3})(?:[.,]0*)?", re.ASCII)
_TOKENS = re.compile(r"[0-9]+|[^\W\d_]+|[^\s.,/«»\"-]")
# Zero, also as a spreadsheet shows it in a cell formatted as a date.
_ZERO = re.compile(r"0+(?:[.,]0+)?|0?0:00(?::00)?|1899-12-3[01]|30\.12\.1899|00\.01\.1900|1/0/1900")
# What databases and accounting systems store for no date: an empty mask, their first day or last.
_NO_DATE = re.compile(
    r"0+[./-]0+[./-]0+|[ _]*[./][ _]*[./][ _]*"
    r"|(?:0001|0100|1601|1753)[-/]01[-/]01|(?:9999|2999)[-/]12[-/]31|1899[-/]12[-/]3[01]"
    r"|0?1[./]0?1[./](?:0001|0100|1601|1753)|(?:31[./]12|12/31)[./](?:9999|2999)|00010101|99991231"
    r"|12/3[01]/1899|3[01]/12/1899|1900-01-00"
)


def parse_year(cell: str, year_end: YearEnd = CALENDAR_YEAR) -> int | None:
    """The project's year in which a date falls. None for a blank, a dash, "нет" or 0."""
    text = cell_text(cell)
    if year_end.is_calendar:
        return _calendar_year(text)
    year = _calendar_year(text := with_spans_named(text))
    years = days_meant(without_time(text), year).years(year_end) if year else set()
    if len(years) > 1:
        said = {"text": quoted(text), "years": sorted(years), "end": year_end.said}
        raise unreadable_value(Message("reading.cell.either_fiscal_year", **said))
    return years.pop() if years else year


def parse_report_year(cell: str, year_end: YearEnd = CALENDAR_YEAR) -> int | None:
    """A date is that of the position. A year's first day stands for the end of the one before."""
    text = cell_text(cell)
    year = _calendar_year(text := text if year_end.is_calendar else with_spans_named(text))
    if year is None or not (days := days_meant(without_time(text), year)).possible:
        return year
    if closed := days.year_closed(year_end):
        return closed
    later = year_end.year_of(days.possible[0])
    said = {"text": quoted(text), "earlier": later - 1, "later": later, "end": year_end.said}
    raise unreadable_value(Message("reading.cell.date_within_year", **said))


def _calendar_year(text: str) -> int | None:
    dated = without_time(text)
    if is_blank(text) or _ZERO.fullmatch(text) or _NO_DATE.fullmatch(dated):
        return None
    year = _year_of_number(text) or _year_of_date(dated)
    if year is not None and FIRST_YEAR <= year <= LAST_YEAR:
        return year
    numbers = re.findall(r"\d+", dated)
    if numbers and max(map(len, numbers)) <= 2:
        raise unreadable_value(Message("reading.cell.no_century", text=quoted(text)))
    if with_spans_named(text) != text:
        raise unreadable_value(Message("reading.cell.fiscal_year", text=quoted(text)))
    raise unreadable_value(
        Message("reading.cell.not_year", text=quoted(text), first=FIRST_YEAR, last=LAST_YEAR)
    )


def _year_of_number(text: str) -> int | None:
    if plain := _PLAIN.fullmatch(text):
        return int(re.sub(r"\D", "", plain[1]))
    if found := SERIAL.fullmatch(text):
        serial = int(re.sub(r"\D", "", found[1]))
        return (DAY_ZERO + timedelta(serial)).year if serial in SERIALS else None
    compact = COMPACT_DATE.fullmatch(text)
    return int(compact[1]) if compact else None


def _year_of_date(text: str) -> int | None:
    """Day and month may come in either order: only the year matters."""
    tokens = _TOKENS.findall(text)
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    words = [name_key(token) for token in tokens if token not in numbers]
    months = [word for word in words if word not in value_words("year_words")]
    years = [int(number) for number in numbers if len(number) == 4]
    rest = [int(number) for number in numbers if len(number) <= 2]
    if len(years) != 1 or len(rest) + 1 != len(numbers) or len(rest) + len(months) > 2:
        return None
    if text.startswith("-") or len(months) > 1 or not _month_keys().issuperset(months):
        return None
    if rest and not (min(rest) >= 1 and max(rest) <= 31 and (months or min(rest) <= 12)):
        return None
    # 2014.5 is a fraction, and 2011/12 is two years.
    if len(rest) == 1 and not months and re.match(r"\d{4}(?:[.,]\d\b|[/,])", text):
        return None
    if years[0] in (1905, 1906) and len(rest) == 2:
        return _year_shown_as_date(years[0], rest, numbers[0], text)
    return years[0]


def _year_shown_as_date(year: int, rest: list[int], first: str, text: str) -> int | None:
    """2014 typed in a cell that is formatted as a date shows as day 2014: 6 July 1905."""
    if "/" in text:
        return None
    month, day = rest if len(first) == 4 else rest[::-1]
    try:
        serial = (date(year, month, day) - DAY_ZERO).days
    except ValueError:
        return None
    return serial if serial in YEARS_AS_DAYS else year


@cache
def _month_keys() -> frozenset[str]:
    months = data("values")["months"]
    return frozenset(name_key(each[:end]) for each in months for end in range(3, len(each) + 1))
