"""A project being set up. Nothing that the user has put in it is written over."""

import csv
import re
from collections import Counter
from io import StringIO
from pathlib import Path, PurePosixPath

from krplan.messages import Message, first_few
from schemas.reference import REFERENCE_TABLES
from schemas.settings import SETTINGS_FILE, parse_settings
from schemas.source import Source
from schemas.strict import dotted, parse_toml
from schemas.vocabulary import Language
from tasks.editing.settings import with_settings
from tasks.own_files.blank import blank_settings, write_blank_project
from tasks.own_files.guesses import LOG, TYPES
from tasks.own_files.settings_text import Additions
from tasks.project.files import ProjectFolder
from tasks.reading.faults import InputError, Log
from tasks.reading.files.decoding import decode
from tasks.reading.reference import table_named
from tasks.reading.reference.rows import read_entries
from tasks.reading.words import name_key
from tasks.texts import text
from tasks.texts.blocks import Block

# The end of a row of the table of types as it is written here, with every cell between blank.
_UNFILLED = re.compile(rf"[,;]{{{len(REFERENCE_TABLES[TYPES].columns)}}}n = \d+$")
_MOST_NAMED = 10


class Folder:
    """Starts as a blank project, or as the one that is there."""

    def __init__(self, path: Path, language: Language | None) -> None:
        write_blank_project(path, language)
        self.project = ProjectFolder(path)
        self.settings = self.project.settings()
        # What to show the user.
        self.blocks: list[Block] = []
        # The table of types, if it awaits norms and prices.
        self.to_fill_in: Path | None = None

    @property
    def has_reports(self) -> bool:
        return any(self.project.paths("reports"))

    def adopt_settings(self, source: Source) -> None:
        parse_settings(source.content, source.name)
        if self.project.settings_file.read_bytes() == blank_settings(self.settings.language):
            self._write(SETTINGS_FILE, source.content)
            self.settings = self.project.settings()

    def add_settings(self, additions: Additions) -> None:
        """Those that are not set yet."""
        old = decode(self.project.settings_file.read_bytes())
        present = dict(dotted(parse_toml(old.encode(), SETTINGS_FILE)))
        changes = {
            (*heading.split("."), key): value
            for heading, values in additions.items()
            for key, value in values.items()
            if value and f"{heading}.{key}" not in present
        }
        new = with_settings(old, changes)
        self.settings = parse_settings(new.encode())
        if new != old:
            self._write(SETTINGS_FILE, new.encode())

    def put(self, source: Source) -> bool:
        """Whether it is now there. A reference table replaces one that has nothing filled in, and
        a log one whose every event it has."""
        path = self.project.folder / source.name
        if path.is_file() and path.read_bytes() == source.content:
            return True
        refusal = "init.kept"
        if source.name.startswith("reference/"):
            table = table_named(source.name) or ""
            present = self._table_files(table)
            kept = [each.name for each in present if _is_filled(each)]
            if kept and table == LOG:
                kept = [each.name for each in present if not self._continues(source, each)]
                refusal = "init.log_kept"
        else:
            # The same register in another format would count twice.
            present, alike = [], (each for each in path.parent.glob("*") if each.stem == path.stem)
            kept = [each.relative_to(self.project.folder).as_posix() for each in alike]
        if kept:
            self.blocks.append(Message(refusal, name=kept[0]))
            return False
        for old in present:
            if _is_filled(old):
                self.blocks.append(
                    Message("init.moved", name=old.name, original=self.keep_original(old))
                )
            (self.project.folder / old.name).unlink()
        self._write(source.name, source.content)
        return True

    def keep_original(self, source: Source) -> str:
        """Gives its name in the project. One of the same name and other contents stays too."""
        name = PurePosixPath("originals", PurePosixPath(source.name).name)
        present = self.project.folder / name
        if present.exists() and present.read_bytes() != source.content:
            name = name.with_stem(f"{name.stem}-{source.sha256[:8]}")
        self._write(str(name), source.content)
        return str(name)

    def list_types(self, found: Counter[str]) -> None:
        filled = list(filter(_is_filled, self._table_files(TYPES)))
        if not filled:
            name = f"reference/{TYPES}.csv"
            self.put(Source(name, _types_table(found, self.settings.language)))
            self.to_fill_in = self.project.folder / name
            names = first_few(sorted(found), _MOST_NAMED)
            self.blocks.append(
                Message("init.types_found", name=name, count=len(found), names=names)
            )
            return
        entries = read_entries(TYPES, filled[0], self.settings, Log(self.settings.gate))
        listed = {name_key(each.values.get("equipment_type") or "") for each in entries}
        if lacking := sorted(name for name in found if name_key(name) not in listed):
            self.to_fill_in = self.project.folder / filled[0].name
            names = first_few(lacking, _MOST_NAMED)
            self.blocks.append(Message("init.types_lacking", name=filled[0].name, names=names))

    def _continues(self, log: Source, earlier: Source) -> bool:
        def events(source: Source) -> set[tuple[object, ...]]:
            entries = read_entries(LOG, source, self.settings, Log(self.settings.gate))
            return {tuple(map(each.values.get, ("item_id", "year", "event"))) for each in entries}

        return set() < events(earlier) <= events(log)

    def _table_files(self, table: str) -> list[Source]:
        return [each for each in self.project.files("reference") if table_named(each.name) == table]

    def _write(self, name: str, content: bytes) -> None:
        path = self.project.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _is_filled(source: Source) -> bool:
    """Only a file that is known to hold nothing of the user's is not."""
    try:
        _, *lines = decode(source.content).splitlines() or [""]
    except InputError:
        return True
    return not (source.name.endswith(".csv") and all(map(_UNFILLED.search, lines)))


def _types_table(found: Counter[str], language: Language) -> bytes:
    """The columns to fill in come first. A spreadsheet with Russian settings expects semicolons."""
    table = REFERENCE_TABLES[TYPES]
    columns = sorted(table.columns, key=lambda name: not table.columns[name].required)
    labels = columns if language == "en" else [text(f"column.{name}", language) for name in columns]
    content = StringIO()
    writer = csv.writer(content, delimiter="," if language == "en" else ";", lineterminator="\n")
    writer.writerow([*labels, "note" if language == "en" else "Примечание"])
    for name, rows in sorted(found.items()):
        writer.writerow([name, *[""] * (len(columns) - 1), f"n = {rows}"])
    return content.getvalue().encode("utf-8" if content.getvalue().isascii() else "utf-8-sig")
