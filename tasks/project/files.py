"""A project folder and the input files in it."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from krplan.errors import DataError, UsageError
from krplan.messages import Message
from schemas.findings import Finding
from schemas.settings import SETTINGS_FILE, Settings, parse_settings
from schemas.source import Source
from tasks.project.faults import system_reason
from tasks.reading.formats import MAX_FILE_BYTES, is_litter

if TYPE_CHECKING:
    from schemas.inputs import Reference

WAREHOUSE_FILE = "warehouse.duckdb"
ANSWERS_FILE = "answers.toml"
# Beside reports/. The originals, of files that `init` has rewritten, are only kept on record.
INPUT_FOLDERS = ("reference", "studies", "templates", "originals")


@dataclass(frozen=True)
class Inputs:
    """Every file but the reports that a run depends on."""

    sources: tuple[Source, ...]

    def under(self, folder: str) -> list[Source]:
        return [source for source in self.sources if source.name.startswith(f"{folder}/")]

    @cached_property
    def settings(self) -> Settings:
        contents = {source.name: source.content for source in self.sources}
        return parse_settings(contents.get(SETTINGS_FILE, b""))

    @property
    def reference(self) -> "Reference":
        return self._read_reference[0]

    @property
    def reference_warnings(self) -> list[Finding]:
        return self._read_reference[1]

    @cached_property
    def _read_reference(self) -> tuple["Reference", list[Finding]]:
        # Imported late: an ingest with nothing new does without pandas.
        from tasks.reading.reference import read_reference

        return read_reference(self.under("reference"), self.settings)


class ProjectFolder:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.settings_file = folder / SETTINGS_FILE
        self.reports = folder / "reports"
        self.warehouse = folder / WAREHOUSE_FILE
        self.out = folder / "out"
        self.findings = folder / "findings"
        self.withdrawn = folder / "withdrawn"
        self.scratch = folder / ".krplan"
        signs = (self.reports, self.folder / "reference", self.warehouse, self.settings_file)
        if not any(sign.exists() for sign in signs):
            raise UsageError(Message("folder_fault.not_a_project", folder=self.folder))

    def settings(self) -> Settings:
        return settings_in(self.folder)

    def inputs(self) -> Inputs:
        sources = (source for folder in INPUT_FOLDERS for source in self.files(folder))
        inputs = Inputs((*_present(self.folder, SETTINGS_FILE, ANSWERS_FILE), *sources))
        inputs.settings  # noqa: B018 - wrong settings stop a command before it starts a run
        return inputs

    def files(self, folder: str) -> Iterator[Source]:
        return (_read(path, name) for name, path in self.paths(folder))

    def paths(self, folder: str) -> Iterator[tuple[str, Path]]:
        """The files at any depth of one of the project's folders, by name, in a stable order."""
        if (self.folder / folder).is_dir():
            yield from _walk(self.folder / folder, folder, frozenset())


def settings_in(folder: Path) -> Settings:
    return Inputs(tuple(_present(folder, SETTINGS_FILE))).settings


def _present(folder: Path, *names: str) -> Iterator[Source]:
    return (_read(folder / name, name) for name in names if (folder / name).exists())


def given_files(paths: Iterable[Path]) -> list[Source]:
    """The files that a command names, and those at any depth of the folders that it names."""
    found: dict[str, Path] = {}
    for path in paths:
        name = _printable(path.as_posix())
        if path.is_dir():
            found.update(_walk(path, name, frozenset()))
        elif not (is_litter(path.name) and path.exists()):
            found[name] = path
    if not found:
        raise UsageError(Message("folder_fault.nothing_to_read"))
    return [given_file(path, name) for name, path in found.items()]


def given_file(path: Path, name: str | None = None) -> Source:
    """A file that a command names. It may be a pipe."""
    try:
        with path.open("rb") as file:
            return Source(name or _printable(str(path)), file.read(MAX_FILE_BYTES + 1))
    except OSError as error:
        raise UsageError(
            Message("folder_fault.given_unreadable", path=path, reason=system_reason(error))
        ) from None


def _printable(name: str) -> str:
    """Names from old archives may be in no known encoding."""
    return os.fsencode(name).decode(errors="backslashreplace")


def _walk(folder: Path, name: str, above: frozenset[Path]) -> Iterator[tuple[str, Path]]:
    real = folder.resolve()
    if real in above:  # a link that leads in a circle
        return
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError as error:
        raise _unreadable(name, system_reason(error)) from error
    for entry in entries:
        if is_litter(entry.name):
            continue
        inner = f"{name}/{_printable(entry.name)}".removeprefix("./")
        path = folder / entry.name
        if entry.is_dir():
            yield from _walk(path, inner, above | {real})
        else:
            yield inner, path


def _read(path: Path, name: str) -> Source:
    if not path.is_file():
        raise _unreadable(name, Message("folder_fault.not_a_file"))
    try:
        with path.open("rb") as file:
            return Source(name, file.read(min(path.stat().st_size, MAX_FILE_BYTES) + 1))
    except OSError as error:
        raise _unreadable(name, system_reason(error)) from error


def _unreadable(name: str, reason: str) -> DataError:
    return DataError(Message("folder_fault.own_unreadable", path=name, reason=reason))
