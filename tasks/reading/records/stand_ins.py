"""Cells that can be read only beside the rest of their column, such as placeholder dates."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache

from krplan.messages import Message
from tasks.reading.faults import InputError
from tasks.reading.headings.layouts import Layout
from tasks.reading.sheet import Number
from tasks.reading.values.dates import DAY_ZERO, calendar_day, settled_dates
from tasks.reading.values.years import SERIALS, YEARS_AS_DAYS
from tasks.reading.words import fold, quoted

_DAY_ZERO_1904 = date(1904, 1, 1)
_OLD_DATES = range(1880, 1930)
# Day 0 or 1 of spreadsheets and of Unix, also as a time zone shifts it.
_EPOCHS = {date(1900, 1, 1), date(1904, 1, 1), date(1970, 1, 1), date(1969, 12, 31)}
_LEAST_HEAP = 5
_SHORT_DATE = re.compile(
    r"\s*((?:[0-3]?\d[./ -])?(?:[^\W\d]{3,9}\.?|(?<=[./-])[0-3]?\d)[./ -])(\d\d)(?: \d\d?:.*)?\s*"
)
_EPOCH_YEAR = re.compile("190[04]|1969|1970")


def counted_from_1900(cells: Sequence[str]) -> list[str]:
    """A column of years in a workbook that counts days from 1904, as any other would hold it.

    >>> counted_from_1900([Number("37042"), "1909-06-28"])  # 1 June 2005, and day 2005
    ['38504', '2005']
    """
    shown = _years_shown_as_days(set(cells), _DAY_ZERO_1904)
    shift = (_DAY_ZERO_1904 - DAY_ZERO).days
    serials = (int(float(cell)) + shift if isinstance(cell, Number) else 0 for cell in cells)
    return [
        str(serial) if serial in SERIALS else shown.get(cell, cell)
        for cell, serial in zip(cells, serials, strict=True)
    ]


def are_plain_years(cells: Collection[str]) -> bool:
    """Whether the cells are too short to be dates, and none is the placeholder 1900."""
    return max(map(len, cells), default=0) <= len("1900") and "1900" not in cells


def replacements(cells: Collection[str], layout: Layout, has_years: bool) -> dict[str, str]:
    """What to read in place of some of a column's distinct cells."""
    found, given = {}, layout.given
    if has_years and any(len(cell) > 4 and "1905" in cell for cell in cells):
        # `parse_year` takes such a day for a year, unless it is put right here.
        years = _years_shown_as_days(cells, DAY_ZERO)
        found = {cell: year for cell, year in years.items() if year == "1905"}
    if has_years and (first := given.two_digit_years_from):
        found |= {cell: whole for cell in cells if (whole := with_century(cell, first)) != cell}
    if given.blank_words:
        keys = cell_keys(given.blank_words)
        found |= {
            cell: "" for cell in cells if {cell_key(cell), cell_key(found.get(cell, cell))} & keys
        }
    if has_years and not layout.year_end.is_calendar:
        whole_dates = {cell: found.get(cell, cell) for cell in cells}
        settled = settled_dates(set(whole_dates.values()), given.date_order)
        found |= {cell: settled[each] for cell, each in whole_dates.items() if each in settled}
    return found


def with_century(cell: str, first_year: int) -> str:
    """A date that ends in a year of two digits, within the hundred years from `first_year`.

    >>> with_century("3/15/05", 1950), with_century("15-Mar-62", 1950)
    ('3/15/2005', '15-Mar-1962')
    """
    if not (found := _SHORT_DATE.fullmatch(cell)):
        return cell
    return f"{found[1]}{first_year + (int(found[2]) - first_year) % 100}"


@lru_cache
def cell_keys(words: tuple[str, ...]) -> frozenset[date | str]:
    return frozenset(map(cell_key, words))


def cell_key(text: str) -> date | str:
    """Dates are compared as days, since a workbook stores them in another form than it shows."""
    return calendar_day(text) or fold(text)


def _years_shown_as_days(cells: Collection[str], day_zero: date) -> dict[str, str]:
    """Among other dates of that age, 6 July 1905 is itself and not the year 2014."""
    days = {cell: day for cell in cells if (day := calendar_day(cell)) and day not in _EPOCHS}
    serials = {cell: (day - day_zero).days for cell, day in days.items() if day.year in _OLD_DATES}
    are_years = all(serial in YEARS_AS_DAYS for serial in serials.values())
    return {cell: str(serial if are_years else days[cell].year) for cell, serial in serials.items()}


def placeholder_dates(counts: Mapping[str, int]) -> Iterator[tuple[str, InputError]]:
    """Each cell of a column of years that a program may have put in for "unknown"."""
    for cell in _epochs(counts) + _heap_at_1900(counts):
        message = Message("reading.cell.placeholder_date", text=quoted(cell), count=counts[cell])
        yield cell, InputError("placeholder_date", message, value=cell)


def _epochs(counts: Mapping[str, int]) -> list[str]:
    suspects = (cell for cell in counts if len(cell) > 4 and _EPOCH_YEAR.search(cell))
    epochs = [cell for cell in suspects if calendar_day(cell) in _EPOCHS]
    if not epochs:
        return []
    others = [day for cell in counts if cell not in epochs and (day := calendar_day(cell))]
    # Where only years are known, every date is a 1 January or a 31 December.
    rounded = sum((day.month, day.day) in ((1, 1), (12, 31)) for day in others)
    return [cell for cell in epochs if "1900" in cell or 2 * rounded <= len(others)]


def _heap_at_1900(counts: Mapping[str, int]) -> list[str]:
    heap = counts.get("1900", 0)
    if heap < _LEAST_HEAP:
        return []
    return ["1900"] if heap > sum(counts.get(str(year), 0) for year in range(1901, 1911)) else []
