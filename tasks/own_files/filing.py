"""Putting files into a project, beside those that the user has there."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from io import StringIO
from pathlib import PurePosixPath

from krplan.messages import Message, first_few
from schemas.reference import REFERENCE_TABLES
from schemas.settings import Settings
from schemas.source import Source
from schemas.vocabulary import Language
from tasks.own_files.draft import Draft
from tasks.own_files.figures import figures_by_type
from tasks.own_files.tables import LOG, REGISTER, TYPES, FoundTable
from tasks.own_files.words import usual_spellings
from tasks.reading.faults import InputError, Log
from tasks.reading.files.archives import unpacked
from tasks.reading.files.decoding import decode
from tasks.reading.headings.layouts import table_layout
from tasks.reading.reference import table_named
from tasks.reading.reference.rows import read_entries
from tasks.reading.reports.parts import read_parts
from tasks.reading.values.names import parse_id
from tasks.reading.words import name_key
from tasks.texts import text
from tasks.texts.csv_text import guarded

# The end of a row of the table of types as it is written here, with every cell between blank.
_UNFILLED = re.compile(r"[,;]{5,}((\d+) [^,;]+)$")
_MOST_NAMED = 10
TYPES_FILE = f"reference/{TYPES}.csv"


def put(draft: Draft, source: Source, notes: list[str]) -> bool:
    """Whether it is now there.

    A reference table replaces one that has nothing filled in, and a log one whose every event it
    has.
    """
    if draft.content(source.name) == source.content:
        return True
    refusal = "init.kept" if source.name.startswith("reference/") else "init.report_kept"
    if source.name.startswith("reference/"):
        table = table_named(source.name) or ""
        present = table_files(draft, table)
        kept = [each.name for each in present if _is_filled(each)]
        if kept and table == LOG:
            kept = [each.name for each in present if not _continues(source, each, draft.settings)]
            refusal = "init.log_kept"
    else:
        # The same register in another format would count twice.
        stem, present = PurePosixPath(source.name).with_suffix(""), []
        kept = [n for n in draft.names("reports") if PurePosixPath(n).with_suffix("") == stem]
    if kept:
        notes.append(Message(refusal, name=kept[0]))
        return False
    for old in present:
        if _is_filled(old):
            notes.append(Message("init.moved", name=old.name, original=draft.keep_original(old)))
        draft.changes[old.name] = None
    draft.changes[source.name] = source.content
    return True


def table_files(draft: Draft, table: str) -> list[Source]:
    return [each for each in draft.files("reference") if table_named(each.name) == table]


def list_types(draft: Draft, tables: Sequence[FoundTable]) -> Iterator[Message]:
    """Writes the table of the reports' types, unless the user has begun to fill one in."""
    logs = [table for table in tables if table.kind == LOG]
    filled = list(filter(_is_filled, table_files(draft, TYPES)))
    reports = (Source(n, c) for n, c in draft.changes.items() if c and n.startswith("reports/"))
    found = _types(
        list(reports if filled else unpacked(draft.files("reports"))), logs, draft.settings
    )
    if not filled:
        name = TYPES_FILE
        figures = figures_by_type(tables, draft.settings.defaults.equipment_type or "")
        put(draft, Source(name, _types_table(found, figures, draft.settings.language)), [])
        names = first_few(sorted(found), _MOST_NAMED)
        yield Message("init.types_found", name=name, count=len(found), names=names)
        return
    entries = read_entries(TYPES, filled[0], draft.settings, Log(draft.settings.gate))
    listed = {name_key(each.values.get("equipment_type") or "") for each in entries}
    if lacking := sorted(name for name in found if name_key(name) not in listed):
        names = first_few(lacking, _MOST_NAMED)
        yield Message("init.types_lacking", name=filled[0].name, names=names)


def _types(
    reports: Sequence[Source], logs: Sequence[FoundTable], settings: Settings
) -> Counter[str]:
    """With the number of rows that name each. Those with errors count: they will be mended."""
    counts: Counter[str | None] = Counter()
    for parts, _ in read_parts(reports, table_layout(REGISTER, settings), settings):
        for part in parts:
            cells = part.cells.get("equipment_type")
            counts.update([None] * len(part.rows) if cells is None else cells.to_pylist())
    for log in logs:
        if "equipment_type" in log.taken:
            counts.update(dict.fromkeys(log.column("equipment_type").counts, 0))
    names: Counter[str] = Counter()
    for cell, count in counts.items():
        with suppress(InputError):
            if name := parse_id(cell or "") or settings.defaults.equipment_type:
                names[name] += count
    return usual_spellings(names)


def _continues(log: Source, earlier: Source, settings: Settings) -> bool:
    def events(source: Source) -> set[tuple[object, ...]]:
        entries = read_entries(LOG, source, settings, Log(settings.gate))
        return {tuple(map(each.values.get, ("item_id", "year", "event"))) for each in entries}

    return set() < events(earlier) <= events(log)


def _is_filled(source: Source) -> bool:
    """Only a file that is known to hold nothing of the user's is not."""
    try:
        _, *lines = decode(source.content).splitlines() or [""]
    except InputError:
        return True
    return not (source.name.endswith(".csv") and all(map(_is_unfilled, lines)))


def _is_unfilled(line: str) -> bool:
    if not (found := _UNFILLED.search(line)):
        return False
    notes = (text("init.type_rows", each, count=int(found[2])) for each in ("en", "ru"))
    return found[1] in notes and not any(next(csv.reader([line], delimiter=found[0][0]))[1:-1])


def _types_table(
    found: Counter[str], figures: Mapping[str, Mapping[str, float]], language: Language
) -> bytes:
    """The columns to fill in come first. A spreadsheet with Russian settings expects semicolons."""
    table = REFERENCE_TABLES[TYPES]
    columns = sorted(table.columns, key=lambda name: not table.columns[name].required)
    labels = columns if language == "en" else [text(f"column.{name}", language) for name in columns]
    content = StringIO()
    writer = csv.writer(content, delimiter="," if language == "en" else ";", lineterminator="\n")
    writer.writerow([*labels, "note" if language == "en" else "Примечание"])
    for name, rows in sorted(found.items()):
        own = figures.get(name_key(name), {})
        cells = (f"{round(own[each], 2):.15g}" if each in own else "" for each in columns[1:])
        mark = "." if language == "en" else ","
        note = text("init.type_rows", language, count=rows)
        writer.writerow([guarded(name), *(cell.replace(".", mark) for cell in cells), note])
    return content.getvalue().encode("utf-8" if content.getvalue().isascii() else "utf-8-sig")
