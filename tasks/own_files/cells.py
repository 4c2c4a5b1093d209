"""The cells under a header, and what each column of them is like."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from krplan.arrays import Floats
from schemas.questions import NO_COLUMN
from tasks.reading.faults import read_or_none
from tasks.reading.headings.headers import Header
from tasks.reading.records.stand_ins import with_century
from tasks.reading.sheet import Row, Sheet, column_letters
from tasks.reading.values.cells import is_blank
from tasks.reading.values.years import parse_year
from tasks.reading.words import pattern, tidy

# Among the parts of an id, for the row's number.
ROW_NUMBER = -1

Texts = NDArray[np.object_]

_ROWS_WEIGHED, _CELLS_TRIED = 20_000, 200
_DIGIT = re.compile(r"\d")
_FIGURE = re.compile(r"\D{0,4}\d[\d\s.,']*\D{0,6}")
_NO_CODE = re.compile(r"\d[.,]\d|\s.*\s")
_UNKNOWN = re.compile(
    r"\?+|9999|-1|(?:unk|not? ?(?:known|rec|avail)|n/?k$|tb[acd]|неизв|нет св)\D*", re.I
)
_AGE = re.compile(r"1?\d?\d(?:[.,]\d+)?\D*")
_SERIAL = re.compile(r"[\d ,]{5,}(?:\.\d+)?")


@dataclass(frozen=True, eq=False)
class Profile:
    """A column: its header, and how often each of its cells occurs, blanks aside."""

    position: int
    label: str
    counts: Counter[str]
    rows: int
    # What an answer calls it: its header, or its letter if that would not tell it from the others.
    name: str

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
        figures = [(cell, n) for cell, n in self.counts.items() if re.search("[1-9]", cell)]
        # Enough to tell, where a column has thousands of different cells.
        figures = figures[:: max(len(figures) // _CELLS_TRIED, 1)]
        return sum(n for cell, n in figures if year_in(cell)) > 0.8 * sum(n for _, n in figures)

    @cached_property
    def is_plainly_dated(self) -> bool:
        """Prices and mileages can pass for the serial numbers of dates."""
        return self.has_dates and not all(map(_SERIAL.fullmatch, self.counts))

    @cached_property
    def has_words(self) -> bool:
        return 2 * sum(any(map(str.isalpha, cell)) for cell in self.counts) > len(self.counts)

    @cached_property
    def is_numeric(self) -> bool:
        return self.counts.total() > 0 and all(map(_FIGURE.fullmatch, self.counts))

    @cached_property
    def has_ages(self) -> bool:
        return self.is_numeric and all(map(_AGE.fullmatch, self.counts))

    @cached_property
    def is_code(self) -> bool:
        """Whether its cells look like ids, and not like measurements or descriptions."""
        return not any(map(_NO_CODE.search, self.counts))

    @cached_property
    def numbers_the_rows(self) -> bool:
        return list(self.counts) == [str(number + 1) for number in range(self.counts.total())]

    def share_among(self, other: "Profile") -> float:
        """Of its distinct cells. Zeros in front aside, since a log has often lost them."""
        return len(self._keys & other._keys) / max(len(self._keys), 1)

    @cached_property
    def _keys(self) -> set[str]:
        return {cell.casefold().lstrip("0") for cell in self.counts}


class Cells:
    """The rows under a header. Every reading of a table shares them, and what is known of them."""

    def __init__(self, sheet: Sheet, header: Header) -> None:
        self.body = [row for row in sheet.rows if row.number > header.last_row]
        self.records = list(filter(is_record, self.body))
        self._labels = header.labels
        self._texts: dict[tuple[int, ...], Texts] = {}
        self._years: dict[tuple[int, ...], Floats] = {}

    def texts(self, parts: tuple[int, ...]) -> Texts:
        """By record, the cells at these positions as one tidy text, which is empty for a blank."""
        if parts not in self._texts:
            typed = [joined_cell(row, parts) for row in self.records]
            tidied = {cell: "" if is_blank(cell) else tidy(cell) for cell in set(typed)}
            self._texts[parts] = np.array([tidied[cell] for cell in typed], object)
        return self._texts[parts]

    def years(self, parts: tuple[int, ...]) -> Floats:
        """By record. A cell that is no date gives NaN."""
        if parts not in self._years:
            self._years[parts] = np.array(list(map(year_in, self.texts(parts))), float)
        return self._years[parts]

    def profile(self, parts: tuple[int, ...], position: int, label: str, name: str) -> Profile:
        cells = self.texts(parts)[:_ROWS_WEIGHED]
        return Profile(position, label, Counter(filter(None, cells)), max(len(cells), 1), name)

    @cached_property
    def profiles(self) -> list[Profile]:
        def name(at: int, label: str) -> str:
            is_own = label and label != NO_COLUMN and self._labels.count(label) == 1
            return label if is_own else f"({column_letters(at)})"

        labels = enumerate(self._labels)
        return [self.profile((at,), at, label, name(at, label)) for at, label in labels]


def joined_cell(row: Row, parts: tuple[int, ...]) -> str:
    if len(parts) == 1 and parts != (ROW_NUMBER,):
        return row.at(parts[0])
    cells = (f"row {row.number}" if at == ROW_NUMBER else tidy(row.at(at)) for at in parts)
    return " / ".join(filter(None, cells))


def is_record(row: Row) -> bool:
    """Near enough for a look at the cells; the reader itself is more careful."""
    texts = [cell for cell in row.cells if cell]
    has_digits = any(map(_DIGIT.search, texts))
    return len(texts) > 1 and has_digits and not pattern("total").match(texts[0])


def century_start() -> int:
    """A register's dates are of the past, so a year of two digits is among the last hundred."""
    return date.today().year - 99


@lru_cache(maxsize=100_000)
def year_in(cell: str) -> int | None:
    return read_or_none(parse_year, with_century(cell, century_start()))


def means_unknown(cell: str) -> bool:
    return not year_in(cell) and _UNKNOWN.fullmatch(cell) is not None
