"""What `init --from` tells the user: every guess, beside the cells that it rests on."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from krplan.messages import Message, joined
from schemas.findings import Finding
from schemas.settings import Settings
from schemas.source import Source
from tasks.grouping import grouped
from tasks.own_files.guesses import LOG, REGISTER, TYPES, header_score, status_of
from tasks.own_files.settings_text import words_in
from tasks.own_files.tables import FoundTable, Profile, by_header, is_record, longest
from tasks.reading.headings.layouts import table_layout
from tasks.reading.sheet import column_letters
from tasks.texts.blocks import Block, Grid, capped

_SAMPLES, _SAMPLE_LENGTH, _MOST_ROWS, _MOST_FILES = 3, 20, 40, 8


def shown_tables(tables: Sequence[FoundTable], settings: Settings) -> Iterator[Block]:
    """`settings` are those from before the guesses."""
    for group in by_header(each for each in tables if not each.is_derived):
        table, others = longest(group), group[1:]
        more = Message("init.more_tables", count=len(others)) if others else ""
        rows = sum(is_record(row) for each in group for row in each.body)
        kind = Message(f"init.role.{table.kind or 'unused'}")
        yield Message("init.table", place=table.place, more=more, rows=rows, role=kind)
        if table.kind != TYPES:
            yield from capped(
                Grid.from_rows(_headings("header", "taken_for", "cells"), _rows(table, settings)),
                _MOST_ROWS,
            )
        if table.kind == LOG and "event" not in table.taken:
            yield Message("init.every_row")


def _headings(*names: str) -> list[str]:
    return [Message(f"init.heading.{name}") for name in names]


def _rows(table: FoundTable, settings: Settings) -> list[list[str]]:
    layout = table_layout(table.kind or REGISTER, settings)
    names = {at: name for name, at in table.taken.items()}
    rows = []
    for column in sorted(table.columns, key=lambda each: each.position not in names):
        name = names.get(column.position)
        if column.position in table.logged:
            name = Message("init.past_kr")
        elif name and not header_score(name, column.label, layout):
            name = Message("init.by_cells", name=name)
        if column.label or column.counts:
            label = column.label or Message("init.column", letters=column_letters(column.position))
            rows.append([label, name or Message("init.not_read"), _samples(column)])
    return rows


def _samples(column: Profile) -> str:
    cells = [cell for cell, _ in column.counts.most_common(_SAMPLES)]
    text = " | ".join(each[:_SAMPLE_LENGTH] + "…" * (len(each) > _SAMPLE_LENGTH) for each in cells)
    return (
        text
        if column.filled > 0.95
        else Message("init.partly_blank", cells=text + " " * bool(text), share=1 - column.filled)
    )


def shown_settings(
    tables: Sequence[FoundTable], settings: Settings, defaults: Mapping[str, object]
) -> Iterator[Block]:
    words = [
        *(
            [word, Message("init.status", name=name)]
            for name, each in settings.statuses.items()
            for word in each
        ),
        *(
            [word, Message("init.event", name=name)]
            for name, each in settings.events.items()
            for word in each
        ),
        *([word, Message("init.blank")] for word in settings.input.blank_words),
        *(
            [word, Message("init.unknown_status")]
            for word in words_in(tables, "status")
            if not status_of(word, settings)
        ),
    ]
    if words:
        yield from capped(Grid.from_rows(_headings("word", "taken_for"), words), _MOST_ROWS)
    lacking = [[name, str(value), "[defaults]"] for name, value in defaults.items()]
    lacking += (
        [name, value, Message("init.by_name", place=each.place)]
        for each in tables
        for name, value in each.added.items()
    )
    if first := settings.input.two_digit_years_from:
        lacking.append(
            [
                Message("init.century"),
                Message("init.years_from", first=first, last=first + 99),
                "[input]",
            ]
        )
    if lacking:
        yield from capped(
            Grid.from_rows(_headings("lacking", "assumed", "by"), lacking), _MOST_ROWS
        )
    kinds = {table.kind for table in tables}
    if (
        REGISTER in kinds
        and LOG not in kinds
        and all("last_kr_year" not in each.taken for each in tables)
    ):
        yield Message("init.no_krs")


def shown_files(
    files: Sequence[tuple[Source, Sequence[FoundTable]]], originals: Mapping[Source, str]
) -> list[Block]:
    rows = [
        [source.name, Message("init.copy")]
        if source.content == tables[0].source.content
        else [source.name, Message("init.rows_of", places=[table.place for table in tables])]
        for source, tables in files
    ]
    rows += ([name, Message("init.original")] for name in originals.values())
    return capped(Grid.from_rows(_headings("in_project", "is"), rows), _MOST_FILES) if rows else []


def shown_trial(rows: pd.DataFrame, findings: Sequence[Finding]) -> Block:
    """What the reader makes of the files with these settings, one line for each cause."""
    told = (f for f in findings if f.is_error or f.rule != "sheet_ignored")
    by_cause = grouped(told, lambda finding: (finding.rule, finding.column))
    errors = sum(finding.is_error for finding in findings)
    lines: list[str] = [Message("init.trial_errors", errors=errors)]
    if len(rows):
        year = rows["report_year"].max()
        gone = rows["status"][rows["report_year"] == year] == "written_off"
        lines[0] = Message(
            "init.trial",
            rows=len(rows),
            errors=errors,
            year=year,
            held=(~gone).sum(),
            gone=gone.sum(),
            first=year + 1,
        )
    for first, *others in by_cause.values():
        lines.append(
            Message("init.more_like_it", line=first.line, count=len(others))
            if others
            else first.line
        )
    return joined(lines, "\n")
