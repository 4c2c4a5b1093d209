"""The day and the month in a date, which matter where a year does not end with December."""

import re
from calendar import monthrange
from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date, timedelta
from typing import Literal, NamedTuple

from schemas.fiscal_year import YearEnd
from tasks.reading.words import data

DateOrder = Literal["dmy", "mdy"]

# A regular expression for the first three letters of a month.
MONTH = f"(?:{'|'.join(month[:3] for month in data('values')['months'])})"
DAY_ZERO = date(1899, 12, 30)
SERIAL = re.compile(r"(\d\d[ ,]?\d{3})(?:[.,]\d+)?", re.ASCII)
COMPACT_DATE = re.compile(r"(\d{4})(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", re.ASCII)

_OFFSET = r"[+-]\d\d?(?::?\d\d)?"
_ZONE = rf"(?: ?(?:Z|UTC?|GMT|МСК|MSK|[A-Z]{{1,3}}T)\b)?(?: ?{_OFFSET})?(?: ?[(\[][\w /+-]+[)\]])?"
_TIME = re.compile(
    rf"(?:,? |T)(?:\d\d?:\d\d(?::\d\d(?:[.,:]\d+)?)?|\d\d\.\d\d\.\d\d(?:\.\d+)?(?= [AP]M))"
    rf"(?: ?[AP]M\b)?{_ZONE}|(?<=\d{{4}}-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", re.IGNORECASE)
_FIGURES = re.compile(r"(\d{1,4})([./-])(\d\d?)[./-](\d{1,4})", re.ASCII)
_YEAR_AND_MONTH = re.compile(r"(\d{4})[-/](0[1-9]|1[0-2])")
_SPAN = re.compile(
    r"(?<![\d./-])((?:1[5-9]|2[01])\d\d) ?[-/–—] ?(\d{4}|\d\d)(?![-/.]?\d)", re.ASCII
)


class Days(NamedTuple):
    """The days that a text may mean, the likelier first. Of a month, its last day and its first."""

    possible: tuple[date, ...] = ()
    is_month: bool = False

    def years(self, year_end: YearEnd) -> set[int]:
        return set(map(year_end.year_of, self.possible))

    def year_closed(self, year_end: YearEnd) -> int | None:
        """The year whose end a position on this date stands for, if any."""
        turns = () if self.is_month else filter(year_end.is_turn_of_year, self.possible)
        day = next(iter(turns), self.possible[0] if self.possible else None)
        return year_end.year_closed_on(day) if day else None


def without_time(text: str) -> str:
    """The date as it is written, in whatever time zone.

    >>> without_time("1996/04/18 00:00:00+00"), without_time("Thu Apr 18 23:00:00 EST 1996")
    ('1996/04/18', 'Apr 18 1996')
    """
    return _WEEKDAY.sub("", _TIME.sub("", text))


def days_meant(text: str, year: int) -> Days:
    """`text` is a date of the calendar year `year`, without a time. A bare year gives no days."""
    if serial := SERIAL.fullmatch(text):
        return Days((DAY_ZERO + timedelta(int(re.sub(r"\D", "", serial[1]))),))
    if compact := COMPACT_DATE.fullmatch(text):
        return Days(tuple(_real_days(year, (int(compact[2]), int(compact[3])))))
    if str(year) not in text or re.fullmatch(r"\d{4}[.,]0*", text):
        return Days()
    numbers = [int(number) for number in re.findall(r"\d+", text) if len(number) <= 2]
    if named := month_number(text):
        numbers.insert(0, named)
    match numbers:
        case [month] if 1 <= month <= 12:
            return Days((date(year, month, monthrange(year, month)[1]), date(year, month, 1)), True)
        case [first, second] if named or text.startswith(str(year)):
            return Days(tuple(_real_days(year, (first, second))))
        case [first, second]:
            days = tuple(_real_days(year, (second, first), (first, second)))
            # No country that writes dates with points puts the month first.
            return Days(days[:1] if "." in text else days)
    return Days()


def _real_days(year: int, *months_and_days: tuple[int, int]) -> Iterator[date]:
    for month, day in dict.fromkeys(months_and_days):
        with suppress(ValueError):
            yield date(year, month, day)


def calendar_day(cell: str) -> date | None:
    """The day that a cell spells in figures. The day comes before the month, if it can."""
    if not (found := _FIGURES.fullmatch(without_time(cell.strip()))):
        return None
    first, month, last = int(found[1]), int(found[3]), int(found[4])
    year, day = (first, last) if len(found[1]) == 4 else (last, first)
    return next(_real_days(year, (month, day), (day, month)), None) if year > 999 else None


def month_number(text: str) -> int | None:
    """Of the first month that the text names."""
    named = re.search(MONTH, text, re.IGNORECASE)
    starts = [month[:3] for month in data("values")["months"]]
    return starts.index(named[0].lower()) % 12 + 1 if named else None


def with_spans_named(text: str) -> str:
    """With 2016 for "2015-16" and "2015/2016", as a fiscal year is named.

    >>> with_spans_named("FY 1999-00, from 2011-12-31")
    'FY 2000, from 2011-12-31'
    """

    def named(span: re.Match[str]) -> str:
        following = str(int(span[1]) + 1)
        return following if following.endswith(span[2]) else span[0]

    return _SPAN.sub(named, text)


def settled_dates(cells: Collection[str], order: DateOrder | None) -> dict[str, str]:
    """Plain forms of those of a column's dates that only the others, or `order`, can settle.

    >>> settled_dates(["03/08/2015", "03/28/2015"], None)["03/08/2015"]
    '2015-3-8'
    """
    figures = {
        cell: (int(found[1]), int(found[3]), found[4])
        for cell in cells
        if (found := _FIGURES.fullmatch(without_time(cell.strip()))) and len(found[4]) == 4
    }
    shown = {"dmy" if one > 12 else "mdy" for one, two, _ in figures.values() if max(one, two) > 12}
    chosen = order or (shown.pop() if len(shown) == 1 else None)
    settled = {
        cell: f"{year}-{one}-{two}" if chosen == "mdy" else f"{year}-{two}-{one}"
        for cell, (one, two, year) in figures.items()
        if chosen and max(one, two) <= 12 and "." not in cell[:3]
    }
    # Among months such as 2004-07, 2004-05 is May and not a fiscal year.
    months = {cell: found for cell in cells if (found := _YEAR_AND_MONTH.fullmatch(cell.strip()))}
    if any(with_spans_named(cell) == cell for cell in months):
        settled |= {cell: f"{found[2]}.{found[1]}" for cell, found in months.items()}
    return settled
