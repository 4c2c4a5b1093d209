"""A project set up for the files that a user already has: a register, and perhaps a log of KRs."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath

from krplan.messages import Message, message_of
from schemas.settings import SETTINGS_FILE, Settings
from schemas.source import Source
from schemas.vocabulary import Language
from tasks.own_files.folder import Folder
from tasks.own_files.guesses import LOG, REGISTER, identify, logs_within
from tasks.own_files.placing import fill_gaps, placed
from tasks.own_files.settings_text import (
    header_settings,
    usual_spellings,
    word_settings,
)
from tasks.own_files.showing import (
    shown_files,
    shown_settings,
    shown_tables,
    shown_trial,
)
from tasks.own_files.tables import FoundTable, tables_in
from tasks.reading.faults import InputError, Log
from tasks.reading.files.archives import unpacked
from tasks.reading.headings.layouts import table_layout
from tasks.reading.reference import table_named
from tasks.reading.reference.rows import read_entries
from tasks.reading.reports import read_reports
from tasks.reading.reports.parts import read_parts
from tasks.reading.values.names import parse_id
from tasks.texts.answer import Answer


@dataclass(frozen=True, kw_only=True)
class Setup(Answer):
    """What was made of the files. Without a register, `refusal` says what one needs."""

    next_steps: Sequence[Message]
    refusal: Message | None


def set_up_from(
    folder: Path, sources: Sequence[Source], language: Language | None, this_year: int
) -> Setup:
    """The given files stay as they are, and so does all that the user has put in the project."""
    project = Folder(folder, language)
    sources = list(unpacked(sources))
    for source in sources:
        if PurePosixPath(source.name).name == SETTINGS_FILE:
            project.adopt_settings(source)
    before = project.settings
    tables = list(_tables(sources, project))
    identify([*_present(project), *tables], before)
    tables += list(logs_within(tables, before))
    defaults = fill_gaps(tables, before, this_year)
    for additions in (
        header_settings(tables, before),
        word_settings(tables, before),
        {"defaults": defaults},
    ):
        project.add_settings(additions)
    settings = project.settings
    project.blocks += [*shown_tables(tables, before), *shown_settings(tables, settings, defaults)]

    files = [(source, own) for source, own in placed(tables, settings) if project.put(source)]
    originals = {
        table.source: project.keep_original(table.source)
        for source, own in files
        for table in own
        if table.source.content != source.content
    }
    project.blocks += shown_files(files, originals)
    if reports := [source for source, own in files if own[0].kind == REGISTER]:
        project.list_types(_types(reports, [each for each in tables if each.kind == LOG], settings))
    is_cyrillic = any(re.search("[А-я]", "".join(each.header.labels)) for each in tables)
    if is_cyrillic and not language and settings.language == "en":
        project.blocks.append(Message("init.russian"))
    log = Log(settings.gate)
    for source in (source for source, own in files if own[0].kind == LOG):
        read_entries(LOG, source, settings, log)
    if reports or log.findings:
        reading = read_reports(reports, settings, None, this_year)
        project.blocks.append(shown_trial(reading.rows, [*reading.findings, *log.findings]))
    lacking = Message("init.no_register", settings=project.project.settings_file)
    return Setup(
        blocks=project.blocks,
        next_steps=_next_steps(project),
        refusal=None if project.has_reports else lacking,
    )


def _next_steps(project: Folder) -> list[Message]:
    settings, currency = project.project.settings_file, project.settings.prices.currency
    steps = [Message("init.next.correct", settings=settings)]
    if project.to_fill_in:
        steps.append(Message("init.next.fill_in", file=project.to_fill_in))
        steps.append(Message("init.next.currency", currency=currency, settings=settings))
    return [*steps, Message("init.next.run", folder=project.project.folder)]


def _tables(sources: Sequence[Source], project: Folder) -> Iterator[FoundTable]:
    """Reference tables under their own names go straight into the project."""
    layout = table_layout(REGISTER, project.settings)
    for source in sources:
        name = PurePosixPath(source.name).name
        if table_named(name) not in (None, LOG):
            project.put(Source(f"reference/{name}", source.content))
        elif name != SETTINGS_FILE:
            try:
                tables = list(tables_in(source, layout))
                reason = Message("init.no_table")
            except InputError as fault:
                tables, reason = [], message_of(fault)
            if not tables:
                project.blocks.append(Message("init.file_unused", name=source.name, reason=reason))
            yield from tables


def _present(project: Folder) -> list[FoundTable]:
    """A report that the project has already, by whose ids a log can be told."""
    for source in islice(unpacked(project.project.files("reports")), 1):
        with suppress(InputError):
            return list(tables_in(source, table_layout(REGISTER, project.settings)))
    return []


def _types(
    reports: Sequence[Source], logs: Sequence[FoundTable], settings: Settings
) -> Counter[str]:
    """With the number of rows that name each. Those with errors count: they will be mended."""
    counts: Counter[str] = Counter()
    for parts, _ in read_parts(reports, table_layout(REGISTER, settings), settings):
        for part in parts:
            if "equipment_type" in part.cells:
                counts.update(part.cells["equipment_type"].drop_null().to_pylist())
    for log in logs:
        if "equipment_type" in log.taken:
            counts.update(dict.fromkeys(log.column("equipment_type").counts, 0))
    names: Counter[str] = Counter()
    for cell, count in counts.items():
        with suppress(InputError):
            names[parse_id(cell) or ""] += count
    return usual_spellings(names)
