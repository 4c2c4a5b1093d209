"""What `init --from` tells the user: every guess, beside the cells that it rests on."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from schemas.findings import Finding
from schemas.settings import Settings
from schemas.source import Source
from tasks.grouping import grouped
from tasks.own_files.guesses import LOG, REGISTER, TYPES, header_score, status_of
from tasks.own_files.settings_text import words_in
from tasks.own_files.tables import Profile, Table, by_header, is_record, longest
from tasks.reading.headings.layouts import table_layout
from tasks.reading.sheet import column_letters
from tasks.texts.plain_text import Block, Grid, capped, counted

_KINDS = {
    REGISTER: "a register",
    LOG: "a log of past KRs",
    TYPES: "the table of equipment types",
    None: "not used, as no column of ids was found with one of commissioning or KR dates",
}
_SAMPLES, _SAMPLE_LENGTH, _MOST_ROWS, _MOST_FILES = 3, 20, 40, 8


def shown_tables(tables: Sequence[Table], settings: Settings) -> Iterator[Block]:
    """`settings` are those from before the guesses."""
    for group in by_header(each for each in tables if not each.is_derived):
        table, others = longest(group), group[1:]
        more = f" and {len(others):,} more with its header" if others else ""
        rows = counted(sum(is_record(row) for each in group for row in each.body), "row")
        yield f"{table.place}{more} ({rows}): {_KINDS[table.kind]}."
        if table.kind != TYPES:
            yield from capped(
                Grid(["header", "taken for", "cells"], _rows(table, settings)), _MOST_ROWS
            )
        if table.kind == LOG and "event" not in table.taken:
            yield "Every row of the log counts as one KR. Take out any that are lesser work."


def _rows(table: Table, settings: Settings) -> list[list[str]]:
    layout = table_layout(table.kind or REGISTER, settings)
    names = {at: name for name, at in table.taken.items()}
    rows = []
    for column in sorted(table.columns, key=lambda each: each.position not in names):
        name = names.get(column.position)
        if column.position in table.logged:
            name = "a past KR"
        elif name and not header_score(name, column.label, layout):
            name += " (by its cells alone)"
        if column.label or column.counts:
            label = column.label or f"column {column_letters(column.position)}"
            rows.append([label, name or "not read", _samples(column)])
    return rows


def _samples(column: Profile) -> str:
    cells = [cell for cell, _ in column.counts.most_common(_SAMPLES)]
    text = " | ".join(each[:_SAMPLE_LENGTH] + "…" * (len(each) > _SAMPLE_LENGTH) for each in cells)
    return text if column.filled > 0.95 else f"{text} ({1 - column.filled:.0%} blank)".strip()


def shown_settings(
    tables: Sequence[Table], settings: Settings, defaults: Mapping[str, object]
) -> Iterator[Block]:
    words = [
        *([word, f"status {name}"] for name, each in settings.statuses.items() for word in each),
        *([word, f"event {name}"] for name, each in settings.events.items() for word in each),
        *([word, "a blank"] for word in settings.input.blank_words),
        *(
            [word, "unknown: list it under [statuses]"]
            for word in words_in(tables, "status")
            if not status_of(word, settings)
        ),
    ]
    if words:
        yield from capped(Grid(["word", "taken for"], words), _MOST_ROWS)
    lacking = [[name, str(value), "[defaults]"] for name, value in defaults.items()]
    lacking += (
        [name, value, f"the name or title of {each.place}"]
        for each in tables
        for name, value in each.added.items()
    )
    if first := settings.input.two_digit_years_from:
        lacking.append(["the century", f"years from {first} to {first + 99}", "[input]"])
    if lacking:
        yield from capped(Grid(["not in the files", "assumed", "by"], lacking), _MOST_ROWS)
    kinds = {table.kind for table in tables}
    if (
        REGISTER in kinds
        and LOG not in kinds
        and all("last_kr_year" not in each.taken for each in tables)
    ):
        yield "Note: no past KR was found. Name the column of last KRs in [columns], or add a log."


def shown_files(
    files: Sequence[tuple[Source, Sequence[Table]]], originals: Mapping[Source, str]
) -> list[Block]:
    rows = [
        [source.name, "a copy"]
        if source.content == tables[0].source.content
        else [source.name, f"the rows of {'; '.join(table.place for table in tables)}"]
        for source, tables in files
    ]
    rows += ([name, "a copy, only for the audit trail"] for name in originals.values())
    return capped(Grid(["in the project", "is"], rows), _MOST_FILES) if rows else []


def shown_trial(rows: pd.DataFrame, findings: Sequence[Finding]) -> Block:
    """What the reader makes of the files with these settings, one line for each cause."""
    told = (f for f in findings if f.is_error or f.rule != "sheet_ignored")
    by_cause = grouped(told, lambda finding: (finding.rule, finding.column))
    errors = counted(sum(finding.is_error for finding in findings), "error")
    lines = [f"A trial reading gives {errors}."]
    if len(rows):
        year = rows["report_year"].max()
        gone = rows["status"][rows["report_year"] == year] == "written_off"
        lines[0] = (
            f"A trial reading gives {counted(len(rows), 'good row')} of reports, and {errors}. "
            f"On 31 December {year} they show {counted(int((~gone).sum()), 'item')} held and "
            f"{gone.sum():,} written off, so the plan starts with {year + 1}."
        )
    for first, *others in by_cause.values():
        lines.append(f"{first} And {len(others):,} more like it." if others else str(first))
    return "\n".join(lines)
