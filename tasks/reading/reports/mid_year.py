"""Signs that a report gives the position on some other day than the year's end."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import PurePosixPath

from krplan.messages import Message
from schemas.fiscal_year import YearEnd, said_date
from tasks.reading.faults import InputError
from tasks.reading.headings.titles import AsOf
from tasks.reading.values.dates import days_meant

_NEAR = timedelta(31)
_YEAR = r"(?:19|20)\d\d"
_DATE_IN_NAME = re.compile(
    rf"(?<!\d)(?:{_YEAR}([-_.]?)[01]\d\1[0-3]\d|[0-3]\d([-_.])[0-3]\d\2{_YEAR})(?!\d)"
)


def mid_year_faults(
    dates: Sequence[AsOf], file: str, report_years: Iterable[str], year_end: YearEnd
) -> Iterator[InputError]:
    """The title's date counts, or else one in the file's name."""
    named = _DATE_IN_NAME.search(PurePosixPath(file).name)
    if not (dates or named) or not (
        years := [int(each) for each in report_years if each.isdigit()]
    ):
        return
    year = max(years)
    end = year_end.last_day(year)
    if dates:
        if all(abs(each.day - end) > _NEAR for each in dates):
            yield _fault(dates[-1].day, year, year_end).at(row=dates[-1].row)
        return
    days = _days_of(named[0]) if named else ()
    # A later date in a name is that of the export, and tells nothing.
    if days and all(year_end.year_of(day) == year and end - day > _NEAR for day in days):
        yield _fault(days[0], year, year_end)


def _days_of(text: str) -> tuple[date, ...]:
    year = text[:4] if re.match(_YEAR, text) else text[-4:]
    return days_meant(text, int(year)).possible


def _fault(day: date, year: int, year_end: YearEnd) -> InputError:
    said = {"date": said_date(day), "end": year_end.said_of(year), "day": f"{day:%m-%d}"}
    message = Message("reading.report.mid_year", **said)
    return InputError("mid_year_report", message, column="report_year", value=day.isoformat())
