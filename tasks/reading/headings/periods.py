"""Periods in a title, as accounting systems print them. A report describes its period's end."""

import re
from collections.abc import Iterator

from schemas.fiscal_year import CALENDAR_YEAR, YearEnd
from tasks.reading.values.dates import MONTH, Days, days_meant

_YEAR = r"(?:19|2[01])\d\d"
_MONTH = rf"{MONTH}[^\W\d]*\.?"
_AFTER = r"(?:[ T]\d\d?:\d\d(?::\d\d)?)?(?: ?(?:года|год|гг?\.?)(?!\w))?"
_DAY = r"[«\"]?\d\d?[»\"]?(?:st|nd|rd|th)?"
# A day or a month. The first of a period's two may leave its year to the second.
_POINT = (
    rf"(?:{_YEAR}[-./]\d\d(?:[-./]\d\d)?"
    rf"|(?:{_DAY}[ .-])?{_MONTH}(?: {_DAY}(?!\d),?)?(?:[ -]{_YEAR})?"
    rf"|\d\d?[./-]\d\d?[./-]{_YEAR}|\d\d?[./]{_YEAR}|\d\d\.\d\d\.?){_AFTER}"
)
_UNTIL = r"[ |]*(?:[-–—]|\.\.+|\b(?:to|through|thru|until|till|по|до)\b:?)[ |]*"
_PERIOD = re.compile(rf"(?<![\w.]){_POINT}{_UNTIL}(?P<end>{_POINT})(?!\d)", re.IGNORECASE)
_TIME = re.compile(r"\d\d?:\d\d(?::\d\d)?")


def without_periods(
    line: str, gap: str, year_end: YearEnd = CALENDAR_YEAR
) -> tuple[str, list[tuple[int, bool]]]:
    """The rest of the line, and each period's last year with whether it runs to that year's end.

    >>> without_periods("Ведомость с 01.01.2024 по 31.12.2024", "|")
    ('Ведомость с |', [(2024, True)])
    """
    ends = []

    def take(found: re.Match[str]) -> str:
        if not (year := re.search(_YEAR, found["end"])):
            return found[0]
        days = _last_days(found)
        closed = days.year_closed(year_end)
        ends.append((closed or max(days.years(year_end), default=int(year[0])), bool(closed)))
        return gap

    return _PERIOD.sub(take, line), ends


def period_ends(line: str) -> Iterator[Days]:
    return (days for found in _PERIOD.finditer(line) if (days := _last_days(found)).possible)


def _last_days(period: re.Match[str]) -> Days:
    year = re.search(_YEAR, period["end"])
    return days_meant(_TIME.sub("", period["end"]), int(year[0])) if year else Days()
