"""The reference tables, to read and change as the user typed them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from krplan.errors import DataError, UsageError
from krplan.messages import Message, joined, message_of
from schemas.findings import Finding, FindingsError
from schemas.reference import REFERENCE_TABLES
from schemas.settings import Settings
from schemas.source import Source
from schemas.strict import did_you_mean
from tasks.editing import history
from tasks.editing.patch import UnsavableError
from tasks.editing.table_file import (
    EditableColumn,
    EditedRow,
    MisreadError,
    TableFile,
    blank_table,
)
from tasks.project.files import Inputs, ProjectFolder
from tasks.reading.faults import Log
from tasks.reading.reference import read_reference, table_named
from tasks.reading.reference.rows import read_entries
from tasks.reading.sheet import has_text

# Each is the row's index in the table as it was read, or None if it is new, and its cells.
Rows = Sequence[tuple[int | None, Sequence[str]]]


@dataclass(frozen=True)
class CellFault:
    """`row` and `column` index the rows that were given and the table's columns. Both are None
    for a fault elsewhere. Only an error that the edit itself makes in this table `blocks` it."""

    row: int | None
    column: int | None
    message: str
    is_error: bool
    blocks: bool = False


class TableEditError(DataError):
    def __init__(self, faults: Sequence[CellFault]) -> None:
        lines = [
            each.message
            if each.row is None
            else Message("editing.in_row", row=each.row + 1, fault=each.message)
            for each in faults
            if each.blocks
        ]
        super().__init__(joined([Message("editing.not_saved"), *lines], "\n"))
        self.faults = list(faults)


@dataclass(frozen=True)
class EditableTable:
    """`file` is None until there is one. `read_only` says why it cannot be changed here."""

    name: str
    file: str | None
    version: str
    columns: list[EditableColumn]
    rows: list[list[str]]
    read_only: str | None

    def new_row(self, **values: object) -> list[str]:
        """The cells for these values, by the names of the columns."""
        return self.changed_row([""] * len(self.columns), values)

    def changed_row(self, cells: Sequence[str], values: Mapping[str, object]) -> list[str]:
        names, changed = [column.name for column in self.columns], list(cells)
        for name, value in values.items():
            if name not in names:
                hint = did_you_mean(name, filter(None, names))
                raise UsageError(Message("editing.no_column", name=name, suggestion=hint))
            changed[names.index(name)] = "" if value is None else str(value)
        return changed


def read_table(project: ProjectFolder, name: str) -> EditableTable:
    return _Opened(project, name).table()


def check_table(project: ProjectFolder, name: str, rows: Rows | None = None) -> list[CellFault]:
    """What an ingest would say of the table with these rows, or as it is. Nothing is saved."""
    return _Opened(project, name).edited(rows)[1]


def save_table(
    project: ProjectFolder, name: str, rows: Rows, version: str, summary: Message | None = None
) -> history.Edit | None:
    """None if nothing has changed. Rows that are left out, or wholly blank, are removed."""
    opened = _Opened(project, name)
    file = opened.file.source.name
    history.require_version(file, opened.content, version)
    changed, faults = opened.edited(rows)
    if any(each.blocks for each in faults):
        raise TableEditError(faults)
    if changed is opened.file:
        return None
    summary = summary or _summary(opened.file, rows)
    return history.save(project, file, changed.source.content, version, summary)


class _Opened:
    """A table, with the project's other files as they were at one moment."""

    def __init__(self, project: ProjectFolder, name: str) -> None:
        if name not in REFERENCE_TABLES:
            hint = did_you_mean(name, REFERENCE_TABLES)
            raise UsageError(Message("editing.no_table", name=name, suggestion=hint))
        self._inputs = project.inputs()
        found = _file_of(name, self._inputs)
        self.content = found.source.content if found else None
        settings = self._inputs.settings
        # An empty file has no header to keep.
        if found is None or not found.source.content.strip(b"\xef\xbb\xbf \r\n"):
            file = found.source.name if found else f"reference/{name}.csv"
            found = TableFile(name, Source(file, blank_table(name, settings.language)), settings)
        self.file = found

    def table(self) -> EditableTable:
        file = self.file
        return EditableTable(
            file.name,
            None if self.content is None else file.source.name,
            history.version_of(self.content),
            [replace(column, choices=self._choices(column)) for column in file.columns],
            [list(map(str, record.cells)) for record in file.records],
            file.refusal,
        )

    def edited(self, given: Rows | None) -> tuple[TableFile, list[CellFault]]:
        as_it_is = [(index, record.cells) for index, record in enumerate(self.file.records)]
        filled = dict(self._filled(as_it_is if given is None else given))
        indices, rows = list(filled), list(filled.values())
        try:
            changed = self.file if given is None else self.file.with_rows(rows)
        except UnsavableError as refusal:
            row, column = self._place_of(refusal, rows)
            row = None if row is None else indices[row]
            return self.file, [CellFault(row, column, message_of(refusal), True, blocks=True)]
        known = {
            _identity(finding, row)
            for row, finding in self._findings(self.file)
            if finding.is_error
        }
        names, faults = [column.name for column in self.file.columns], []
        for row, finding in self._findings(changed):
            is_new = _identity(finding, None if row is None else rows[row].origin) not in known
            blocks = finding.is_error and is_new and finding.file == changed.source.name
            if row is not None:
                column = (
                    names.index(finding.column) if finding.column in {*names} - {None} else None
                )
                fault = CellFault(indices[row], column, finding.message, finding.is_error, blocks)
                faults.append(fault)
            elif finding.file == changed.source.name or (finding.is_error and is_new):
                faults.append(CellFault(None, None, finding.line, finding.is_error, blocks))
        return changed, faults

    def _filled(self, rows: Rows) -> Iterator[tuple[int, EditedRow]]:
        width, count = len(self.file.columns), len(self.file.records)
        for index, (origin, cells) in enumerate(rows):
            if has_text(list(cells[width:])) or not (origin is None or 0 <= origin < count):
                raise UsageError(Message("editing.other_table", row=index + 1))
            if has_text(list(cells)):
                yield index, EditedRow(origin, [*cells, *[""] * width][:width])

    def _findings(self, file: TableFile) -> Iterator[tuple[int | None, Finding]]:
        """Of all the reference tables, each with the index of its record if it is in `file`."""
        name = file.source.name
        others = [each for each in self._inputs.under("reference") if each.name != name]
        try:
            _, found = read_reference([*others, file.source], self._inputs.settings)
        except FindingsError as error:
            found = list(error.findings)
        at = {(name, it.block.sheet.name, it.number): row for row, it in enumerate(file.records)}
        return ((at.get((each.file or "", each.sheet, each.row or 0)), each) for each in found)

    def _place_of(
        self, refusal: UnsavableError, rows: Sequence[EditedRow]
    ) -> tuple[int | None, int | None]:
        if isinstance(refusal, MisreadError):
            return refusal.index if rows else None, None
        for index, (origin, _) in enumerate(rows):
            record = None if origin is None else self.file.records[origin]
            if record and (record.block.sheet.name, record.number) == (refusal.sheet, refusal.row):
                columns = {at: column for column, at in record.positions.items()}
                return index, columns.get(-1 if refusal.position is None else refusal.position)
        return None, None

    def _choices(self, column: EditableColumn) -> list[str]:
        settings = self._inputs.settings
        if column.kind == "type" and (types := _file_of("equipment_types", self._inputs)):
            entries = read_entries(types.name, types.source, settings, Log(settings.gate))
            return sorted({name for each in entries if (name := each.values.get("equipment_type"))})
        words = column.definition.words if column.definition else {}
        return [_spelling(word, others, settings) for word, others in words.items()]


def _file_of(name: str, inputs: Inputs) -> TableFile | None:
    """As for the reader, a file with only a header gives way to one with rows."""
    sources = (each for each in inputs.under("reference") if table_named(each.name) == name)
    files = [TableFile(name, source, inputs.settings) for source in sources]
    return next((each for each in files if each.records), files[0] if files else None)


def _spelling(word: str, others: Sequence[str], settings: Settings) -> str:
    russian = (each for each in others if not each.isascii())
    return next(russian, word) if settings.language == "ru" else word


def _identity(finding: Finding, origin: int | None) -> tuple[object, ...]:
    """The same before and after an edit that only moves the row."""
    return finding.file, finding.rule, finding.column, finding.value, origin


def _summary(file: TableFile, rows: Rows) -> Message:
    filled = [(origin, list(cells)) for origin, cells in rows if has_text(list(cells))]
    kept = {origin: cells for origin, cells in filled if origin is not None}
    return Message(
        "editing.table_changed",
        file=file.source.name,
        added=len(filled) - len(kept),
        changed=sum(cells != file.records[at].cells[: len(cells)] for at, cells in kept.items()),
        removed=len(file.records) - len(kept),
    )
