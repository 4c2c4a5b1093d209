"""The day on which the project's year ends. A year is named for the calendar year of that day."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from krplan.messages import Message

_LEAP_YEAR = 2000
_LAST_MONTH = timedelta(30)
_DAY = timedelta(1)


@dataclass(frozen=True)
class YearEnd:
    """
    >>> YearEnd.parse("06-30").year_of(date(2015, 7, 1))
    2016
    """

    month: int = 12
    day: int = 31

    @classmethod
    def parse(cls, text: str) -> Self:
        try:
            if not re.fullmatch(r"\d\d-\d\d", text):
                raise ValueError(text)
            day = date.fromisoformat(f"{_LEAP_YEAR}-{text}")
        except ValueError:
            raise ValueError(Message("fiscal_year.not_a_day", text=text)) from None
        # A year that ends with February takes in the leap day.
        return cls(2, 29) if (day.month, day.day) == (2, 28) else cls(day.month, day.day)

    @property
    def is_calendar(self) -> bool:
        return (self.month, self.day) == (12, 31)

    def year_of(self, day: date) -> int:
        return day.year + ((day.month, day.day) > (self.month, self.day))

    def last_day(self, year: int) -> date:
        if (self.month, self.day) == (2, 29):
            return date(year, 3, 1) - _DAY
        return date(year, self.month, self.day)

    def year_closed_on(self, day: date) -> int | None:
        """The year whose end a position on `day` stands for: its last month, or the day after."""
        year = self.year_of(day - _DAY)
        return year if self.last_day(year) - day <= _LAST_MONTH else None

    def is_turn_of_year(self, day: date) -> bool:
        """Whether it is a year's last day or its first."""
        return self.year_of(day - _DAY) != self.year_of(day + _DAY)

    @property
    def said(self) -> Message:
        """As in "30 June"."""
        if (self.month, self.day) == (2, 29):
            return Message("fiscal_year.end_of_february")
        return Message("fiscal_year.day", day=self.day, month=_month(self.month))

    def said_of(self, year: int) -> Message:
        """As in "30 June 2025"."""
        return said_date(self.last_day(year))


CALENDAR_YEAR = YearEnd()


def said_date(day: date) -> Message:
    return Message("fiscal_year.date", day=day.day, month=_month(day.month), year=day.year)


def _month(number: int) -> Message:
    return Message(f"fiscal_year.month.{number}")
