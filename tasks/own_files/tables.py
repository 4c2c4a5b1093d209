"""A table in the user's files, and what it is taken for."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import PurePosixPath

from krplan.arrays import Floats
from krplan.messages import Message
from schemas.columns import AGE
from schemas.questions import NO_COLUMN
from schemas.source import Source
from tasks.grouping import grouped
from tasks.own_files.cells import ROW_NUMBER, Cells, Profile, Texts, joined_cell
from tasks.own_files.hints import header_score, hints, holds
from tasks.reading.headings.headers import ROWS_SEARCHED, Header
from tasks.reading.headings.layouts import Layout
from tasks.reading.sheet import Row, Sheet

REGISTER, LOG, TYPES = "report", "kr_log", "equipment_types"
_DATE_COLUMNS = ("commissioned_year", "last_kr_year", "written_off_year", "year")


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
