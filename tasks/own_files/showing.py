"""What `init --from` tells the user: every guess, beside the cells that it rests on."""

import re
from collections.abc import Iterator, Sequence

from krplan.messages import Message, first_few, joined
from schemas.questions import answer_text, question_id, question_text
from schemas.settings import Settings
from tasks.gate.causes import cause_lines
from tasks.own_files.asking import Doubt
from tasks.own_files.cells import Profile
from tasks.own_files.evidence import money_in, rows_with
from tasks.own_files.interpretation import Interpretation
from tasks.own_files.setting_up import Arranged
from tasks.own_files.tables import LOG, REGISTER, TYPES, FoundTable, by_header, longest
from tasks.own_files.trial import Trial
from tasks.reading.headings.layouts import table_layout
from tasks.reading.sheet import column_letters
from tasks.texts.blocks import Block, Grid, capped
from tasks.texts.wording import Numeral

_SAMPLES, _SAMPLE_LENGTH, _MOST_ROWS, _MOST_FILES = 3, 20, 40, 8


def shown_arrangement(arranged: Arranged, settings: Settings) -> Iterator[Block]:
    yield from _tables(arranged.reading)
    yield from _words(arranged.reading)
    yield from _assumptions(arranged.reading, settings)
    yield from _files(arranged)
    yield from arranged.notes


def is_in_russian(arranged: Arranged) -> bool:
    return any(re.search("[А-я]", "".join(each.header.labels)) for each in arranged.reading.tables)


def shown_trial(trial: Trial, settings: Settings) -> Block:
    """In the words of `ingest`."""
    lines: list[str] = [Message("init.trial_errors", errors=len(trial.errors))]
    if trial.year:
        day, first = settings.plan.year_end.said_of(trial.year), trial.year + 1
        lines.append(
            Message("init.trial", day=day, held=trial.held, gone=trial.written_off, first=first)
        )
    return joined([joined(lines), *cause_lines(trial.findings)], "\n")


def shown_doubts(doubts: Sequence[Doubt]) -> list[Block]:
    rows = [
        [question_text(each.id), answer_text(each.id, each.taken) if each.taken else ""]
        for each in doubts
    ]
    return _grid(["question", "until_answered"], rows)


def _tables(reading: Interpretation) -> Iterator[Block]:
    for group in by_header(each for each in reading.tables if not each.is_derived):
        table, others = longest(group), group[1:]
        more = Message("init.more_tables", count=len(others)) if others else ""
        rows = sum(len(each.cells.records) for each in group)
        role = Message(f"init.role.{TYPES if table.kind == TYPES else table.role}")
        yield Message("init.table", place=table.place, more=more, rows=rows, role=role)
        if table.kind != TYPES:
            yield from _grid(["header", "taken_for", "cells"], _columns(table, reading))
        if table.kind == LOG and "event" not in table.taken:
            yield Message("init.every_row")


def _columns(table: FoundTable, reading: Interpretation) -> list[list[object]]:
    layout = table_layout(table.kind or REGISTER, reading.given.settings)
    names = {at: name for name, at in table.taken.items()}
    names |= {column.position: name for name, column in table.figures.items()}
    rows: list[list[object]] = []
    for column in sorted(table.columns, key=lambda each: each.position not in names):
        name = names.get(column.position)
        if column.position in table.logged:
            name = Message("init.past_kr")
        elif name and name in table.taken and not table.score(name, layout):
            is_answered = reading.answers.has(f"column.{name}", table.subject)
            name = name if is_answered else Message("init.by_cells", name=name)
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


def _words(reading: Interpretation) -> list[Block]:
    rows: list[list[object]] = []
    for word in (each for each in reading.words if each.standing != "rest"):
        found = rows_with(reading, [word])
        count, money = sum(int(chosen.sum()) for chosen in found.values()), money_in(found)
        meaning = answer_text(question_id(word.kind, word.text), word.meaning)
        amount = None if money is None else Numeral(f"{money:,.0f}")
        rows.append([word.text, count, amount, meaning])
    return _grid(["word", "rows", "money", "taken_for"], rows)


def _assumptions(reading: Interpretation, settings: Settings) -> Iterator[Block]:
    rows: list[list[object]] = [[n, str(v), "[defaults]"] for n, v in reading.defaults.items()]
    rows += (
        [name, value, Message("init.by_name", place=each.place)]
        for each in reading.tables
        for name, value in each.added.items()
    )
    if first := settings.input.two_digit_years_from:
        years = Message("init.years_from", first=first, last=first + 99)
        rows.append([Message("init.century"), years, "[input]"])
    if blanks := settings.input.blank_words:
        rows.append([Message("init.blank"), first_few(blanks, _SAMPLES), "[input]"])
    yield from _grid(["lacking", "assumed", "by"], rows)
    registers = reading.of_kind(REGISTER)
    has_krs = reading.of_kind(LOG) or any("last_kr_year" in each.taken for each in registers)
    if registers and not has_krs:
        yield Message("init.no_krs")


def _files(arranged: Arranged) -> list[Block]:
    rows: list[list[object]] = [
        [source.name, Message("init.copy")]
        if source.content == tables[0].source.content
        else [source.name, Message("init.rows_of", places=[table.place for table in tables])]
        for source, tables in arranged.files
    ]
    rows += ([name, Message("init.original")] for name in arranged.originals)
    return _grid(["in_project", "is"], rows, _MOST_FILES)


def _grid(
    names: list[str], rows: Sequence[Sequence[object]], most: int = _MOST_ROWS
) -> list[Block]:
    headings = [Message(f"init.heading.{name}") for name in names]
    return capped(Grid.from_rows(headings, rows), most) if rows else []
