"""For each kind of question: its rows, their money, samples, and what each answer gives."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress, islice

import numpy as np

from krplan.arrays import Bools
from krplan.messages import Message
from schemas.questions import NO_COLUMN, UNKNOWN, answer_text
from tasks.own_files.answers import Answers
from tasks.own_files.candidates import candidates
from tasks.own_files.dating import CALENDAR
from tasks.own_files.effects import Effect, effect_of
from tasks.own_files.figures import FigureGuess, amounts
from tasks.own_files.interpretation import Interpretation
from tasks.own_files.odd_rows import CHOICES, OddRows
from tasks.own_files.questions import Option, Question
from tasks.own_files.roles import ROLES
from tasks.own_files.tables import LOG, REGISTER, FoundTable, longest
from tasks.own_files.words import Word, finished
from tasks.reading.words import name_key

_SAMPLES, _CELLS_SHOWN, _CELL_LENGTH = 3, 6, 24


def of_role(reading: Interpretation, table: FoundTable, id_: str, taken: str) -> Question:
    def effect(role: str) -> Effect:
        answers = Answers({}, reading.answers.given | {id_: role})
        other = reading if role == taken else Interpretation(reading.given, answers)
        return effect_of(other.counted, other.meaning)

    options = [_option(id_, role, effect(role)) for role in ROLES]
    header = _shortened(filter(None, table.header.labels))
    return _about({table: _all_rows(table)}, Question(id_, taken, options, samples=[header]))


def of_column(
    reading: Interpretation, group: Sequence[FoundTable], kind: str, name: str, id_: str, taken: str
) -> Question:
    table = longest(group)

    def option(parts: tuple[int, ...]) -> Option:
        changed = {each: replace(each.copy(), kind=kind) for each in group}
        for each in changed.values():
            each.take(name, parts)
        chosen = _option(id_, table.name_of(parts), _effect(reading, changed))
        if chosen.value == NO_COLUMN:
            return chosen
        detail = _detail(name, changed[table].counts(name), len(table.cells.records))
        return replace(chosen, detail=detail)

    options = [option(parts) for parts in candidates(table, kind, name, reading)]
    return Question(id_, taken, options, "header", sum(len(each.cells.records) for each in group))


def of_figure(guess: FigureGuess, id_: str, taken: str) -> Question:
    options = [Option(c.name, c.name, _detail(guess.name, c.counts, c.rows)) for c in guess.columns]
    rows = len(guess.table.cells.records)
    return Question(id_, taken, [*options, _option(id_, NO_COLUMN)], "header", rows)


def of_odd_rows(reading: Interpretation, odd: OddRows, id_: str, taken: str) -> Question:
    table = next(each for each in reading.tables if each.cells is odd.table.cells)
    options = [
        _option(
            id_,
            answer,
            None if answer == "errors" else _effect(reading, {table: odd.mended(table, answer)}),
        )
        for answer in CHOICES[odd.kind]
    ]
    return _about({odd.table: odd.rows}, Question(id_, taken, options))


def of_year(
    reading: Interpretation, tables: Sequence[FoundTable], years: list[int], id_: str, taken: str
) -> Question:
    options = [
        _option(id_, str(year), _effect(reading, {t: replace(t, year=year) for t in tables}))
        for year in years
    ]
    names = [table.subject for table in tables[1 : 1 + _SAMPLES]]
    rows = sum(len(table.cells.records) for table in tables)
    return Question(id_, taken, options, "year", rows, samples=[*_titles(tables), *names])


def of_year_end(reading: Interpretation, id_: str, taken: str) -> Question:
    days = {reading.titled_year_end or "": "asking.fiscal", CALENDAR: "asking.calendar"}
    options = [Option(day, Message(key)) for day, key in days.items()]
    return Question(id_, taken, options, samples=_titles(reading.of_kind(REGISTER)))


def of_later(reading: Interpretation, id_: str, taken: str) -> Question:
    options = [_option(id_, value) for value in (taken, "errors")]
    return _about(reading.later, Question(id_, taken, options))


def of_undated(reading: Interpretation, id_: str, taken: str) -> Question:
    options = [_option(id_, value) for value in (taken, "errors")]
    counts = list(reading.undated.values())
    cells = _shortened(cell for cell, _ in counts[0].most_common())
    return Question(id_, taken, options, rows=sum(n.total() for n in counts), samples=[cells])


def of_words(
    reading: Interpretation, words: Sequence[Word], meanings: Sequence[str], id_: str, taken: str
) -> Question:
    kind, keys = words[0].kind, {name_key(word.text) for word in words}

    def effect(meaning: str) -> Effect:
        def changed(of_kind: str, word: str) -> str:
            is_asked = of_kind == kind and name_key(word) in keys
            return meaning if is_asked else reading.meaning(of_kind, word)

        return effect_of(reading.counted, changed)

    options = [_option(id_, meaning, effect(meaning)) for meaning in meanings]
    if taken == UNKNOWN:
        options.append(_option(id_, UNKNOWN, effect("in_service")))
    question = _about(rows_with(reading, words), Question(id_, taken, options))
    apart = _about(rows_with(reading, words, counting=False), Question(id_, taken))
    return replace(
        question,
        samples=question.samples or apart.samples,
        unfinished_rows=apart.rows or 0,
        unfinished_money=apart.money,
    )


def rows_with(
    reading: Interpretation, words: Sequence[Word], *, counting: bool = True
) -> dict[FoundTable, Bools]:
    """Those that count, or else the others: a kind of work counts only where it is finished."""
    kind, keys = words[0].kind, {name_key(word.text) for word in words}
    rows = {}
    for table in (each for each in reading.of_kind(REGISTER, LOG) if kind in each.taken):
        cells = table.texts(kind)
        spellings = {cell for cell in set(cells) if name_key(cell) in keys}
        has_word = np.array([cell in spellings for cell in cells], np.bool_)
        counts = finished(table, reading.meaning) if kind == "event" else _all_rows(table)
        rows[table] = has_word & (counts if counting else ~counts)
    return rows


def money_in(rows: Mapping[FoundTable, Bools]) -> float | None:
    costed = ((t, chosen) for t, chosen in rows.items() if t.kind == LOG and "cost" in t.taken)
    found = [n for t, chosen in costed for n in compress(amounts(t, t.column("cost")), chosen) if n]
    return sum(found) if found else None


def _detail(name: str, counts: Counter[str], rows: int) -> Message:
    return Message(
        "asking.types" if name == "equipment_type" else "asking.cells",
        cells=_shortened(cell for cell, _ in counts.most_common(_SAMPLES)),
        distinct=len(counts),
        single=sum(count == 1 for count in counts.values()),
        blank=1 - counts.total() / max(rows, 1),
    )


def _about(rows: Mapping[FoundTable, Bools], question: Question) -> Question:
    """With the number, the cost and samples of these rows."""
    samples = (
        _sample(table, at)
        for table, chosen in rows.items()
        for at in np.flatnonzero(chosen).tolist()
    )
    return replace(
        question,
        rows=sum(int(chosen.sum()) for chosen in rows.values()),
        money=money_in(rows),
        samples=[*question.samples, *islice(samples, _SAMPLES)],
    )


def _sample(table: FoundTable, at: int) -> str:
    row = table.cells.records[at]
    is_whole = not table.kind or len(table.header.labels) <= _CELLS_SHOWN
    names = sorted(table.taken, key=table.taken.__getitem__)
    return _shortened(filter(None, row.cells if is_whole else (table.cell(row, n) for n in names)))


def _shortened(cells: Iterable[str]) -> str:
    shown = (" ".join(cell.split()) for cell in islice(cells, _CELLS_SHOWN))
    return " | ".join(c[:_CELL_LENGTH] + "…" * (len(c) > _CELL_LENGTH) for c in shown)


def _titles(tables: Sequence[FoundTable]) -> list[str]:
    lines = (" ".join(filter(None, row.cells)) for row in tables[0].title_lines)
    return list(islice(filter(None, lines), _SAMPLES))


def _all_rows(table: FoundTable) -> Bools:
    return np.ones(len(table.cells.records), np.bool_)


def _effect(reading: Interpretation, changed: Mapping[FoundTable, FoundTable]) -> Effect:
    return effect_of([changed.get(table, table) for table in reading.counted], reading.meaning)


def _option(id_: str, value: str, effect: Effect | None = None) -> Option:
    return Option(value, answer_text(id_, value), "", *(effect or ()))
