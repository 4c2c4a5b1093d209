"""The tables in a user's files, whatever their headers, and what each column's cells are like."""

import re
from collections import Counter, OrderedDict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache
from pathlib import PurePosixPath
from statistics import median_high

import numpy as np
from numpy.typing import NDArray

from krplan.arrays import Floats
from krplan.messages import Message
from schemas.columns import AGE
from schemas.questions import NO_COLUMN
from schemas.source import Source
from tasks.grouping import grouped
from tasks.own_files.hints import header_score, hints, holds
from tasks.reading.faults import read_or_none
from tasks.reading.files.opening import read_sheets
from tasks.reading.headings.headers import ROWS_SEARCHED, Header, find_header
from tasks.reading.headings.layouts import Layout, match_header
from tasks.reading.records.row_kinds import texts_of
from tasks.reading.records.stand_ins import with_century
from tasks.reading.sheet import Row, Sheet, column_letters
from tasks.reading.values.cells import is_blank
from tasks.reading.values.years import parse_year
from tasks.reading.words import pattern, tidy

REGISTER, LOG, TYPES = "report", "kr_log", "equipment_types"
# Among the parts of an id, for the row's number.
ROW_NUMBER = -1

Texts = NDArray[np.object_]

_ROWS_WEIGHED, _CELLS_TRIED, _MOST_KEPT = 20_000, 200, 6
_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"\s*\d[\d\s.,/-]*")
_FIGURE = re.compile(r"\D{0,4}\d[\d\s.,']*\D{0,6}")
_NO_CODE = re.compile(r"\d[.,]\d|\s.*\s")
_UNKNOWN = re.compile(
    r"\?+|9999|-1|(?:unk|not? ?(?:known|rec|avail)|n/?k$|tb[acd]|неизв|нет св)\D*", re.I
)
_DATE_COLUMNS = ("commissioned_year", "last_kr_year", "written_off_year", "year")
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


@dataclass(eq=False)
class FoundTable:
    """A table of the user's, and what it is taken for."""

    source: Source
    sheet: Sheet
    header: Header
    cells: Cells
    # What its questions call it: its file, and its sheet if the file has several.
    subject: str
    kind: str | None = None
    # The position of each column that it is taken to have.
    taken: dict[str, int] = field(default_factory=dict)
    # Whether it is a register of items that have all left.
    is_of_disposals: bool = False
    # Where no one column tells the items apart, those that do so together.
    id_parts: tuple[int, ...] = ()
    # The positions of the columns whose dates have gone into a log.
    logged: Sequence[int] = ()
    # Whether it is such a log, and no sheet of its file.
    is_derived: bool = False
    # Columns that it lacks, with the value that its name or title suggests.
    added: dict[str, str] = field(default_factory=dict)
    # The report year of a register that has no column for it.
    year: int | None = None
    # By record, an id in place of its own. A blank one leaves the row out.
    new_ids: Mapping[int, str] = field(default_factory=dict)
    # Columns that tell of the types or their prices.
    figures: Mapping[str, Profile] = field(default_factory=dict)

    def copy(self) -> "FoundTable":
        return replace(self, taken=dict(self.taken), added=dict(self.added))

    @property
    def place(self) -> str:
        file, sheet = self.source.name, self.sheet.name
        return Message("init.sheet", file=file, sheet=sheet) if sheet else file

    @property
    def names(self) -> list[str]:
        """Of its sheet and its file."""
        return [*filter(None, [self.sheet.name]), PurePosixPath(self.source.name).stem]

    @property
    def role(self) -> str:
        roles: dict[str | None, str] = {REGISTER: "register", LOG: "log"}
        return "disposals" if self.is_of_disposals else roles.get(self.kind, "unused")

    @property
    def meanings(self) -> dict[int, str]:
        """By position, what the reader must take each header for."""
        return {at: self.spelled_as(name) for name, at in self.taken.items()}

    def spelled_as(self, name: str) -> str:
        """Ages may stand for the years of commissioning."""
        return AGE.name if name == "commissioned_year" and self.column(name).has_ages else name

    @property
    def date_columns(self) -> list[str]:
        return [name for name in self.meanings.values() if name in _DATE_COLUMNS]

    @property
    def title_lines(self) -> list[Row]:
        above = self.sheet.rows[:ROWS_SEARCHED]
        return [row for row in above if row.number < self.header.first_row]

    @property
    def columns(self) -> list[Profile]:
        """An id that is made of several stands after the table's own."""
        return [*self.cells.profiles, self._joined_id] if self.id_parts else self.cells.profiles

    def column(self, name: str) -> Profile:
        return self.columns[self.taken[name]]

    def texts(self, name: str) -> Texts:
        """By record. All are blank for a column that it lacks."""
        texts = self.cells.texts(self.parts_of(name))
        if name == "item_id" and self.new_ids:
            texts = texts.copy()
            texts[list(self.new_ids)] = list(self.new_ids.values())
        return texts

    def years(self, name: str) -> Floats:
        return self.cells.years(self.parts_of(name))

    def score(self, name: str, layout: Layout) -> int:
        """How well the header of a column that it has names it."""
        return header_score(self.spelled_as(name), self.column(name).label, layout)

    def counts(self, name: str) -> Counter[str]:
        """Over all its records, where a profile has only the first ones."""
        return Counter(filter(None, self.texts(name)))

    def cell(self, row: Row, name: str) -> str:
        return joined_cell(row, self.parts_of(name))

    def take(self, name: str, parts: tuple[int, ...]) -> None:
        """Reads `name` from the columns at `parts`, or from none. They lose any other meaning."""
        self.taken.pop(name, None)
        is_joined = len(parts) > 1 or parts == (ROW_NUMBER,)
        if name == "item_id":
            self.id_parts = parts if is_joined else ()
        if parts:
            at = len(self.header.labels) if is_joined else parts[0]
            self.taken = {each: own for each, own in self.taken.items() if own != at} | {name: at}

    def name_of(self, parts: tuple[int, ...]) -> str:
        """The answer that chooses these columns."""
        names = ("(row)" if at == ROW_NUMBER else self.cells.profiles[at].name for at in parts)
        return " + ".join(names) or NO_COLUMN

    def parts_of(self, name: str) -> tuple[int, ...]:
        if name == "item_id" and self.id_parts:
            return self.id_parts
        return (self.taken[name],) if name in self.taken else ()

    @property
    def _joined_id(self) -> Profile:
        return _joined_profile(self.cells, self.id_parts, self.name_of(self.id_parts))


@lru_cache(maxsize=4)
def _joined_profile(cells: Cells, parts: tuple[int, ...], name: str) -> Profile:
    return cells.profile(parts, len(cells.profiles), name, name)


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


def tables_in(source: Source, layout: Layout) -> list[FoundTable]:
    """One for each visible sheet that has a header and rows. Raises `InputError`."""
    found = []
    for sheet in read_sheets(source, layout):
        header = None if sheet.hidden else _header(sheet.rows, layout)
        if header and sheet.rows[-1].number > header.last_row:
            found.append((sheet, header))
    return [
        FoundTable(
            source,
            sheet,
            header,
            _cells(source, sheet, header),
            f"{source.name}/{sheet.name}" if len(found) > 1 else source.name,
        )
        for sheet, header in found
    ]


# The cells of the last few tables, since each answer reads the same files again.
_KEPT: OrderedDict[object, Cells] = OrderedDict()


def _cells(source: Source, sheet: Sheet, header: Header) -> Cells:
    key = source.sha256, sheet.name, len(sheet.rows), header.last_row, tuple(header.labels)
    cells = _KEPT[key] = _KEPT.pop(key, None) or Cells(sheet, header)
    if len(_KEPT) > _MOST_KEPT:
        _KEPT.popitem(last=False)
    return cells


def by_header(tables: Iterable[FoundTable]) -> list[list[FoundTable]]:
    """Tables that are read alike. A list of disposals may have the header of the active list."""

    def key(table: FoundTable) -> object:
        return tuple(table.header.labels), is_named(table, "disposals")

    return list(grouped(tables, key).values())


def is_named(table: FoundTable, kind: str) -> bool:
    return any(holds(hints()["table"][kind], name) for name in table.names)


def longest(tables: Sequence[FoundTable]) -> FoundTable:
    """Of equals the last, which is likely the latest."""
    return max(reversed(tables), key=lambda table: len(table.cells.body))


def century_start() -> int:
    """A register's dates are of the past, so a year of two digits is among the last hundred."""
    return date.today().year - 99


@lru_cache(maxsize=100_000)
def year_in(cell: str) -> int | None:
    return read_or_none(parse_year, with_century(cell, century_start()))


def means_unknown(cell: str) -> bool:
    return not year_in(cell) and _UNKNOWN.fullmatch(cell) is not None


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
