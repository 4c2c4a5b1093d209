"""A project in one zip file, and back."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from krplan.errors import DataError, UsageError
from krplan.messages import Message
from schemas.settings import SETTINGS_FILE
from tasks.audit.integrity import find_breaches
from tasks.audit.published import unknown_runs
from tasks.project.durable import draft_folder, drafted, make_folder, move_file
from tasks.project.file_system import flush_file
from tasks.project.files import ANSWERS_FILE, INPUT_FOLDERS, WAREHOUSE_FILE, ProjectFolder
from tasks.texts.answer import Answer
from warehouse import trail
from warehouse.connection import open_warehouse
from warehouse.copying import copy_to
from warehouse.trail import Entry

_FOLDERS = ("reports", *INPUT_FOLDERS, "out")


@dataclass(frozen=True)
class Backup(Answer):
    file: Path
    runs: int


@dataclass(frozen=True)
class Restored(Answer):
    """`kept` are the files that were already there with other contents, and were left alone."""

    folder: Path
    runs: int
    kept: list[Path]


def back_up(project: ProjectFolder, target: Path) -> Backup:
    """The warehouse stays open meanwhile, so that no run can start halfway through."""
    if target.exists():
        raise UsageError(Message("backup.exists", file=target))
    if any(target.resolve().is_relative_to((project.folder / name).resolve()) for name in _FOLDERS):
        raise UsageError(Message("backup.inside", file=target))
    with open_warehouse(project.warehouse) as warehouse, drafted(target) as draft:
        copy = draft.with_name(WAREHOUSE_FILE)
        copy_to(warehouse, copy)
        entries = _checked(copy, project.warehouse)
        with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            archive.write(copy, WAREHOUSE_FILE)
            for name, file in _project_files(project):
                archive.write(file, name)
    said = Message("backup.done", file=target, runs=len(entries))
    return Backup(target, len(entries), blocks=[said])


def restore(backup: Path, folder: Path) -> Restored:
    for name in (WAREHOUSE_FILE, f"{WAREHOUSE_FILE}.wal"):
        if (folder / name).exists():
            raise UsageError(Message("restore.exists", file=folder / name))
    if not backup.is_file():
        raise UsageError(Message("restore.no_file", file=backup))
    make_folder(folder)
    with draft_folder(folder) as unpacked:
        _unpack(backup, unpacked)
        entries = _checked(unpacked / WAREHOUSE_FILE, backup)
        files = sorted(path for path in unpacked.rglob("*") if path.is_file())
        kept = []
        # The warehouse comes last, so that a restore that was cut short can be run again.
        for file in sorted(files, key=lambda file: file == unpacked / WAREHOUSE_FILE):
            target = folder / file.relative_to(unpacked)
            if not target.exists():
                flush_file(file)
                move_file(file, target)
            elif target.read_bytes() != file.read_bytes():
                kept.append(target)
    make_folder(folder / "reports")
    warnings: list[str] = [Message("restore.kept", file=path) for path in kept]
    if newer := list(unknown_runs(ProjectFolder(folder).out, entries)):
        warnings += [*newer, Message("restore.older")]
    said = Message("restore.done", runs=len(entries), folder=folder)
    return Restored(folder, len(entries), kept, blocks=[said], warnings=warnings)


def _project_files(project: ProjectFolder) -> Iterator[tuple[str, Path]]:
    for name in (SETTINGS_FILE, ANSWERS_FILE):
        if (project.folder / name).exists():
            yield name, project.folder / name
    for folder in _FOLDERS:
        yield from project.paths(folder)


def _unpack(backup: Path, folder: Path) -> None:
    try:
        with ZipFile(backup) as archive:
            archive.getinfo(WAREHOUSE_FILE)
            archive.extractall(folder)
    except (BadZipFile, KeyError, EOFError, zlib.error):
        raise DataError(Message("restore.damaged", file=backup)) from None


def _checked(file: Path, origin: Path) -> list[Entry]:
    with open_warehouse(file) as warehouse:
        entries = trail.entries(warehouse)
        found = find_breaches(warehouse, entries)
    if found:
        raise DataError(Message("backup.fails", file=origin, breach=found[0].message))
    return entries
