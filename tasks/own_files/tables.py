"""The tables in a user's files, whatever their headers, and what each column's cells are like."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import PurePosixPath
from statistics import median_high

from krplan.messages import Message
from schemas.source import Source
from tasks.grouping import grouped
from tasks.reading.faults import read_or_none
from tasks.reading.files.opening import read_sheets
from tasks.reading.headings.headers import ROWS_SEARCHED, Header, find_header
from tasks.reading.headings.layouts import Layout, match_header
from tasks.reading.headings.titles import Title, read_title
from tasks.reading.records.row_kinds import texts_of
from tasks.reading.records.stand_ins import with_century
from tasks.reading.sheet import Row, Sheet
from tasks.reading.values.cells import is_blank
from tasks.reading.values.years import parse_year
from tasks.reading.words import pattern, tidy

_ROWS_WEIGHED = 20_000
_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"\s*\d[\d\s.,/-]*")
_SERIAL = re.compile(r"[\d ,]{5,}(?:\.\d+)?")


@dataclass(frozen=True, eq=False)
class Profile:
    """A column: its header, and how often each of its cells occurs, blanks aside."""

    position: int
    label: str
    counts: Counter[str]
    rows: int

    @cached_property
    def filled(self) -> float:
        return self.counts.total() / self.rows

    @cached_property
    def distinct(self) -> float:
        return len(self.counts) / max(self.counts.total(), 1)

    @cached_property
    def years(self) -> Counter[int]:
        years: Counter[int] = Counter()
        for cell, count in self.counts.items():
            if year := year_in(cell):
                years[year] += count
        return years

    @cached_property
    def has_dates(self) -> bool:
        """Words such as "unknown" may stand among them."""
        figures = {cell: n for cell, n in self.counts.items() if re.search("[1-9]", cell)}
        dates = sum(n for cell, n in figures.items() if year_in(cell))
        return dates > 0.8 * sum(figures.values())

    @cached_property
    def is_plainly_dated(self) -> bool:
        """Prices and mileages can pass for the serial numbers of dates."""
        return self.has_dates and not all(map(_SERIAL.fullmatch, self.counts))

    @cached_property
    def has_words(self) -> bool:
        return 2 * sum(any(map(str.isalpha, cell)) for cell in self.counts) > len(self.counts)

    @cached_property
    def numbers_the_rows(self) -> bool:
        return list(self.counts) == [str(number + 1) for number in range(self.counts.total())]

    def share_among(self, other: "Profile") -> float:
        """Of its distinct cells. Zeros in front aside, since a log has often lost them."""
        return len(self._keys & other._keys) / max(len(self._keys), 1)

    @cached_property
    def _keys(self) -> set[str]:
        return {cell.casefold().lstrip("0") for cell in self.counts}


@dataclass(eq=False)
class FoundTable:
    """`taken` gives the position of each column that it is taken to have, once that is guessed."""

    source: Source
    sheet: Sheet
    header: Header
    kind: str | None = None
    taken: dict[str, int] = field(default_factory=dict)
    # The positions of those whose dates have gone into a log.
    logged: Sequence[int] = ()
    # Whether it is such a log, and no sheet of its file.
    is_derived: bool = False
    # Columns that it lacks, with the value that its name or title suggests.
    added: dict[str, str] = field(default_factory=dict)

    @property
    def place(self) -> str:
        file, sheet = self.source.name, self.sheet.name
        return Message("init.sheet", file=file, sheet=sheet) if sheet else file

    @property
    def names(self) -> list[str]:
        """Of its sheet and its file."""
        return [*filter(None, [self.sheet.name]), PurePosixPath(self.source.name).stem]

    @cached_property
    def title(self) -> Title:
        above = self.sheet.rows[:ROWS_SEARCHED]
        return read_title([row for row in above if row.number < self.header.first_row])

    @cached_property
    def body(self) -> list[Row]:
        return [row for row in self.sheet.rows if row.number > self.header.last_row]

    @cached_property
    def columns(self) -> list[Profile]:
        records = list(filter(is_record, self.body[:_ROWS_WEIGHED]))
        profiles = []
        for at, label in enumerate(self.header.labels):
            counts: Counter[str] = Counter()
            for cell, count in Counter(row.at(at) for row in records).items():
                if not is_blank(cell):
                    counts[tidy(cell)] += count
            profiles.append(Profile(at, label, counts, max(len(records), 1)))
        return profiles

    def column(self, name: str) -> Profile:
        return self.columns[self.taken[name]]


def is_record(row: Row) -> bool:
    """Near enough for a look at the cells; the reader itself is more careful."""
    texts = [cell for cell in row.cells if cell]
    has_digits = any(map(_DIGIT.search, texts))
    return len(texts) > 1 and has_digits and not pattern("total").match(texts[0])


def tables_in(source: Source, layout: Layout) -> Iterator[FoundTable]:
    """One for each visible sheet that has a header and rows. Raises `InputError`."""
    for sheet in read_sheets(source, layout):
        header = None if sheet.hidden else _header(sheet.rows, layout)
        if header and sheet.rows[-1].number > header.last_row:
            yield FoundTable(source, sheet, header)


def by_header(tables: Iterable[FoundTable]) -> list[list[FoundTable]]:
    return list(grouped(tables, lambda table: tuple(table.header.labels)).values())


def longest(tables: Sequence[FoundTable]) -> FoundTable:
    """Of equals the last, which is likely the latest."""
    return max(reversed(tables), key=lambda table: len(table.body))


def century_start() -> int:
    """A register's dates are of the past, so a year of two digits is among the last hundred."""
    return date.today().year - 99


def year_in(cell: str) -> int | None:
    return read_or_none(parse_year, with_century(cell, century_start()))


def _has_figures(row: Row) -> bool:
    return any(_NUMBER.fullmatch(cell) or year_in(cell) for cell in row.cells)


def _header(rows: Sequence[Row], layout: Layout) -> Header | None:
    """The one that the reader finds, or else the first full row of words over one with figures."""
    known = find_header(rows, layout)
    if known and not known.missing:
        return known
    start = rows[:ROWS_SEARCHED]
    widths = [len(texts_of(row)) for row in start if _has_figures(row)]
    for index, row in enumerate(start[:-1] if widths else ()):
        is_full = len(texts_of(row)) >= max(2, 0.7 * median_high(widths))
        if (
            is_full
            and not _has_figures(row)
            and any(map(_has_figures, start[index + 1 : index + 3]))
        ):
            # The lower of two rows of words names the columns more exactly, unless it has gaps.
            below = start[index + 1]
            if not _has_figures(below) and len(texts_of(below)) >= len(texts_of(row)):
                continue
            if known and known.first_row <= row.number <= known.last_row:
                return known
            matches = [match_header(layout, cell) for cell in row.cells]
            return Header(layout, row.number, row.number, list(map(tidy, row.cells)), matches)
    return known
