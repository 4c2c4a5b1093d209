"""Years of commissioning from a column of ages."""

from functools import cache
from math import floor

import pyarrow as pa

from krplan.messages import Message
from tasks.reading.faults import InputError, read_or_none, unreadable_value
from tasks.reading.headings.headers import Header
from tasks.reading.values.cells import cell_text, is_blank
from tasks.reading.values.numbers import find_decimal_mark
from tasks.reading.values.quantities import parse_years
from tasks.reading.values.years import parse_report_year
from tasks.reading.words import quoted, tidy

_OLDEST = 300


def years_from_ages(
    header: Header, ages: pa.Array, report_years: pa.Array
) -> tuple[pa.Array, list[tuple[int, InputError]]]:
    """The years as text, and the faults by their place in the column.

    An age is that at the end of the report year, so an item under one year old came in that year.
    """
    label = header.labels[header.positions["commissioned_year"]]
    typed = ages.fill_null("").to_pylist()
    mark = find_decimal_mark(set(typed), None)

    @cache
    def year_of(age: str, report_year: str) -> str | None:
        if is_blank(cell_text(age)):
            return None
        years = parse_years(age, label, mark)
        if not 0 <= years <= _OLDEST:
            raise unreadable_value(Message("reading.cell.not_age", text=quoted(age)))
        reported = read_or_none(parse_report_year, report_year, header.layout.year_end)
        return str(reported - floor(years)) if reported else None

    found: list[str | None] = []
    faults = []
    for index, pair in enumerate(zip(typed, report_years.fill_null("").to_pylist(), strict=True)):
        try:
            found.append(year_of(*pair))
        except InputError as fault:
            found.append(None)
            faults.append((index, fault.at(value=tidy(pair[0]))))
    return pa.array(found, pa.string()), faults
