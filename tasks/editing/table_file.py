"""A reference table's file as rows of typed text, and the same file with other rows."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from io import BytesIO
from itertools import zip_longest
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from krplan.messages import Message
from schemas.reference import REFERENCE_TABLES, ReferenceColumn
from schemas.settings import Settings
from schemas.source import Source
from schemas.vocabulary import Language
from tasks.editing.patch import Patch, UnsavableError
from tasks.editing.text_files import encodings_of, patched_text
from tasks.editing.workbooks import patched_workbook
from tasks.reading.files.opening import text_of
from tasks.reading.files.workbooks.package import Package
from tasks.reading.headings.layouts import table_layout
from tasks.reading.records.blocks import Block, read_blocks
from tasks.reading.reference.rows import without_dittos
from tasks.reading.sheet import Number, Row
from tasks.reading.words import tidy
from tasks.texts import text


@dataclass(frozen=True)
class EditableColumn:
    """`definition` is None for a column of the user's own. One that is not `in_file` is added to
    the file when a cell of it is filled in."""

    header: str
    definition: ReferenceColumn | None
    in_file: bool = True
    choices: Sequence[str] = ()

    @property
    def name(self) -> str | None:
        return self.definition.name if self.definition else None

    @property
    def kind(self) -> str | None:
        return self.definition.kind if self.definition else None

    @property
    def required(self) -> bool:
        return bool(self.definition and self.definition.required)


class EditedRow(NamedTuple):
    """`origin` is the row's index in the table as it was read, or None for a new row."""

    origin: int | None
    cells: Sequence[str]


class Record(NamedTuple):
    """A row of the table, and where it stands. `positions` are by column of the table."""

    block: Block
    number: int
    positions: dict[int, int]
    cells: list[str]
    # As in the file, where a ditto mark stands for the cell above.
    typed: Row


class TableFile:
    """A file may hold its table in several parts, each under a header of its own."""

    def __init__(self, name: str, source: Source, settings: Settings) -> None:
        self.name, self.source, self._settings = name, source, settings
        self.blocks, self.faults = read_blocks(source, table_layout(name, settings))
        definitions = REFERENCE_TABLES[name].columns
        columns: dict[tuple[object, ...], EditableColumn] = {}
        self._positions: dict[int, dict[int, int]] = {}
        for block in self.blocks:
            keys = list(_column_keys(block))
            for key, label in zip(keys, block.header.labels, strict=True):
                columns.setdefault(key, EditableColumn(label, definitions.get(str(key[0]))))
            self._positions[id(block)] = {[*columns].index(key): at for at, key in enumerate(keys)}
        for each, definition in definitions.items():
            header = heading(each, settings.language)
            columns.setdefault((each,), EditableColumn(header, definition, in_file=False))
        self.columns = list(columns.values())
        self.records = [record for block in self.blocks for record in self._records(block)]

    @property
    def refusal(self) -> str | None:
        """Why the file can only be changed elsewhere."""
        if not self.blocks:
            return Message("editing.unreadable", file=self.source.name, fault=self.faults[0])
        if self.blocks[0].sheet.separator:
            return None
        with suppress(BadZipFile), ZipFile(BytesIO(self.source.content)) as archive:
            if Package(archive).is_workbook:
                return None
        return Message("editing.format", file=self.source.name)

    def with_rows(self, rows: Sequence[EditedRow]) -> "TableFile":
        """The changed file is read back, and refused unless it has just these rows."""
        if self.refusal:
            raise UnsavableError(self.refusal)
        if [list(cells) for _, cells in rows] == [each.cells for each in self.records]:
            return self
        misread = []
        for content in self._contents(self._patches(rows)):
            changed = TableFile(self.name, Source(self.source.name, content), self._settings)
            if (index := self._first_difference(rows, changed)) is None:
                return changed
            misread.append(index)
        raise MisreadError(misread[-1])

    def _records(self, block: Block) -> Iterator[Record]:
        positions, every = self._positions[id(block)], range(len(self.columns))
        for typed, row in zip(block.records, without_dittos(block.records), strict=True):
            cells = [row.at(positions[at]) if at in positions else "" for at in every]
            yield Record(block, row.number, positions, cells, typed)

    def _patches(self, rows: Sequence[EditedRow]) -> dict[str | None, Patch]:
        """A row that has moved up is removed and added again."""
        patches = {block.sheet.name: Patch() for block in self.blocks}
        block, kept, last = self.blocks[0], set(), -1
        after, wider = block.header.last_row, {key: {**it} for key, it in self._positions.items()}
        for origin, cells in rows:
            record = self.records[origin] if origin is not None and origin > last else None
            if record and origin is not None:
                block, after, last = record.block, record.number, origin
                kept.add(origin)
            patch, positions = patches[block.sheet.name], wider[id(block)]
            for column, cell in enumerate(cells):
                if cell and column not in positions:
                    self._add_column(patch, block, column, wider)
            wanted = {at: cells[column] for column, at in positions.items()}
            if record is None:
                patch.added.setdefault(after, []).append({k: v for k, v in wanted.items() if v})
            elif new := {at: cell for at, cell in wanted.items() if cell != record.typed.at(at)}:
                patch.changed.setdefault(record.number, {}).update(new)
        for index, record in enumerate(self.records):
            if index not in kept:
                patches[record.block.sheet.name].removed.add(record.number)
        for each in self.blocks:
            self._describe(patches[each.sheet.name], each, wider[id(each)])
        return patches

    def _describe(self, patch: Patch, block: Block, positions: dict[int, int]) -> None:
        patch.header_rows.add(block.header.last_row)
        for column, at in positions.items():
            definition = self.columns[column].definition
            if definition:
                patch.read.update((row.number, at) for row in block.records)
            if definition is None or definition.dtype != "str":
                patch.figures.add(at)

    def _add_column(
        self, patch: Patch, block: Block, column: int, wider: dict[int, dict[int, int]]
    ) -> None:
        """To the right of all that the sheet holds. A CSV file needs the cell in every row."""
        alike = [each for each in self.blocks if each.header is block.header]
        widest = max(len(row.cells) for row in block.sheet.rows)
        at = max(widest, max(wider[id(block)].values()) + 1)
        patch.changed.setdefault(block.header.last_row, {})[at] = self.columns[column].header
        for each in alike:
            wider[id(each)][column] = at
            for row in each.records:
                patch.changed.setdefault(row.number, {})[at] = ""

    def _contents(self, patches: dict[str | None, Patch]) -> Iterator[bytes]:
        """The faithful way first, and then one that is surer to be read back."""
        content, named = self.source.content, self._settings.input.encoding
        if separator := self.blocks[0].sheet.separator:
            old, header = text_of(self.source, named) or "", self.blocks[0].header
            added = patches[None].changed.get(header.last_row, {})
            width = max(len(header.labels), max(added, default=0) + 1)
            new = patched_text(old, separator, patches[None], width)
            yield from encodings_of(new, old, content, named)
        else:
            # In a cell that is formatted as a date, the number 2026 would be read as one.
            yield from (patched_workbook(content, patches, as_text=it) for it in (False, True))

    def _first_difference(self, rows: Sequence[EditedRow], changed: "TableFile") -> int | None:
        """Of the columns that krplan reads."""
        names = [column.name for column in changed.columns]
        pairs = [(at, names.index(each.name)) for at, each in enumerate(self.columns) if each.name]
        for index, (row, record) in enumerate(zip_longest(rows, changed.records)):
            if not (row and record) or not all(
                _is_same(row.cells[ours], record.cells[theirs]) for ours, theirs in pairs
            ):
                return min(index, len(rows) - 1)
        return None


class MisreadError(UnsavableError):
    """The edited row of that `index` would not be read back as it was typed."""

    def __init__(self, index: int) -> None:
        super().__init__(Message("editing.misread"))
        self.index = index


def heading(column: str, language: Language) -> str:
    """For a column that krplan puts into a file."""
    return column if language == "en" else text(f"column.{column}", language)


def blank_table(name: str, language: Language) -> bytes:
    """A CSV file of the header alone, as a spreadsheet with that language's settings expects it."""
    separator, encoding = (",", "utf-8") if language == "en" else (";", "utf-8-sig")
    headings = (heading(column, language) for column in REFERENCE_TABLES[name].columns)
    return f"{separator.join(headings)}\n".encode(encoding)


def _column_keys(block: Block) -> Iterator[tuple[object, ...]]:
    """What tells a column from the others, in whichever part of the file it stands."""
    names = {at: name for name, at in block.header.positions.items()}
    labels = block.header.labels
    for at, label in enumerate(labels):
        yield (names[at],) if at in names else (None, label, labels[:at].count(label))


def _is_same(typed: str, read: str) -> bool:
    if isinstance(read, Number):
        with suppress(InvalidOperation):
            return Decimal(typed.replace(",", ".")) == Decimal(read)
    return tidy(typed) == tidy(read)
