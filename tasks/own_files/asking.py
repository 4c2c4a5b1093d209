"""The guesses that decide what counts, as questions. A whole, known spelling needs none."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import pandas as pd

from krplan.messages import Message
from schemas.questions import NO_COLUMN, answer_text, question_id
from tasks.own_files.answers import Answers
from tasks.own_files.candidates import candidates, is_in_doubt
from tasks.own_files.dating import CALENDAR, later_rows
from tasks.own_files.effects import Effect, effect_of
from tasks.own_files.hints import SPELLED, header_score
from tasks.own_files.interpretation import Interpretation
from tasks.own_files.questions import Option, Question
from tasks.own_files.roles import ROLES
from tasks.own_files.tables import LOG, REGISTER, TYPES, FoundTable, by_header, longest
from tasks.own_files.words import MEANINGS, Word
from tasks.reading.faults import read_or_none
from tasks.reading.headings.layouts import table_layout
from tasks.reading.reference import table_named
from tasks.reading.values.measures import money_scale
from tasks.reading.values.numbers import find_decimal_mark, parse_cents
from tasks.reading.words import name_key

_ASKED = {
    REGISTER: (
        "item_id",
        "commissioned_year",
        "equipment_type",
        "status",
        "written_off_year",
        "last_kr_year",
    ),
    LOG: ("item_id", "year", "event", "work_status"),
}
_SAMPLES, _CELLS_SHOWN, _CELL_LENGTH = 3, 6, 24


@dataclass(frozen=True)
class Doubt:
    """A question before its evidence is gathered, which takes time."""

    id: str
    taken: str
    question: Callable[[str, str], Question]

    def asked(self) -> Question:
        return self.question(self.id, self.taken)


def doubts(reading: Interpretation) -> Iterator[Doubt]:
    """Those that change the others come first: roles, columns, years, and then words."""
    groups = by_header(t for t in reading.tables if not t.is_derived and t.kind != TYPES)
    for table in map(longest, groups):
        if not reading.answers.has("role", table.subject) and _has_doubtful_role(table, reading):
            yield Doubt(
                question_id("role", table.subject), table.role, partial(_role, reading, table)
            )
    for group in groups:
        yield from _of_columns(reading, group)
    yield from _of_dates(reading)
    for word in reading.words:
        if word.standing == "asked":
            ask = partial(_words, reading, [word], MEANINGS[word.kind])
            yield Doubt(question_id(word.kind, word.text), word.meaning, ask)
    if rest := [word for word in reading.words if word.standing == "rest"]:
        ask = partial(_words, reading, rest, ("other", "kr"))
        yield Doubt(question_id("other_events", rest[0].subject), "other", ask)


def _has_doubtful_role(table: FoundTable, reading: Interpretation) -> bool:
    if table.kind == LOG:
        return table_named(table.source.name) != LOG
    if table.kind is None:
        return any(column.has_dates for column in table.columns)
    if table.is_of_disposals:
        return "status" in table.added
    layout = table_layout(REGISTER, reading.settings)
    dating = table.taken.keys() & {"commissioned_year", "age_years"}
    is_spelled = any(header_score(n, table.column(n).label, layout) >= SPELLED for n in dating)
    return not is_spelled and len(by_header(reading.of_kind(REGISTER))) + len(reading.present) > 1


def _of_columns(reading: Interpretation, group: Sequence[FoundTable]) -> Iterator[Doubt]:
    table = longest(group)
    # A table that is said to be a register or a log may lack a column that would make it one.
    said = reading.answers.used.get(question_id("role", table.subject), "unused")
    kind = table.kind or {"unused": None, "log": LOG}.get(said, REGISTER)
    for name in _ASKED[kind] if kind else ():
        if kind and is_in_doubt(table, kind, name, reading):
            taken = table.name_of(table.parts_of(name))
            ask = partial(_column, reading, group, kind, name)
            yield Doubt(question_id(f"column.{name}", table.subject), taken, ask)


def _of_dates(reading: Interpretation) -> Iterator[Doubt]:
    if reading.titled_year_end and reading.year_end:
        yield Doubt("year_end", reading.year_end, partial(_year_end, reading))
    for guess in reading.year_guesses:
        ask = partial(_year, reading, guess.tables, sorted([guess.year, *guess.others]))
        yield Doubt(question_id("year", guess.tables[0].subject), str(guess.year), ask)
    for kind, tables, taken, ask_about in (
        ("later", list(reading.later), "on_order", _later),
        ("undated", list(reading.undated), "blank", _undated),
    ):
        if tables and not reading.answer_on(kind, tables, taken, "errors"):
            yield Doubt(question_id(kind, tables[0].subject), taken, partial(ask_about, reading))


def _role(reading: Interpretation, table: FoundTable, id_: str, taken: str) -> Question:
    def effect(role: str) -> Effect:
        answers = Answers({}, reading.answers.given | {id_: role})
        other = reading if role == taken else Interpretation(reading.given, answers)
        return effect_of(other.counted, other.meaning)

    options = [_option(id_, role, effect(role)) for role in ROLES]
    header = _shortened(filter(None, table.header.labels))
    return _about({table: _all_rows(table)}, Question(id_, taken, options, samples=[header]))


def _column(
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
        counts = changed[table].values(name).value_counts()
        detail = Message(
            "asking.types" if name == "equipment_type" else "asking.cells",
            cells=_shortened(counts.index[:_SAMPLES]),
            distinct=len(counts),
            single=(counts == 1).sum(),
            blank=1 - counts.sum() / max(len(table.cells.records), 1),
        )
        return replace(chosen, detail=detail)

    options = [option(parts) for parts in candidates(table, kind, name, reading)]
    return Question(id_, taken, options, "header", sum(len(each.cells.records) for each in group))


def _year(
    reading: Interpretation, tables: Sequence[FoundTable], years: list[int], id_: str, taken: str
) -> Question:
    options = [
        _option(id_, str(year), _effect(reading, {t: replace(t, year=year) for t in tables}))
        for year in years
    ]
    names = [table.subject for table in tables[1 : 1 + _SAMPLES]]
    rows = sum(len(table.cells.records) for table in tables)
    return Question(id_, taken, options, "year", rows, samples=[*_titles(tables), *names])


def _year_end(reading: Interpretation, id_: str, taken: str) -> Question:
    days = {reading.titled_year_end or "": "asking.fiscal", CALENDAR: "asking.calendar"}
    options = [Option(day, Message(key)) for day, key in days.items()]
    return Question(id_, taken, options, samples=_titles(reading.of_kind(REGISTER)))


def _later(reading: Interpretation, id_: str, taken: str) -> Question:
    options = [_option(id_, value) for value in (taken, "errors")]
    return _about({t: later_rows(t) for t in reading.later}, Question(id_, taken, options))


def _undated(reading: Interpretation, id_: str, taken: str) -> Question:
    options = [_option(id_, value) for value in (taken, "errors")]
    counts = list(reading.undated.values())
    cells = _shortened(cell for cell, _ in counts[0].most_common())
    return Question(id_, taken, options, rows=sum(n.total() for n in counts), samples=[cells])


def _words(
    reading: Interpretation, words: Sequence[Word], meanings: Sequence[str], id_: str, taken: str
) -> Question:
    kind, keys = words[0].kind, {name_key(word.text) for word in words}

    def effect(meaning: str) -> Effect:
        def changed(of_kind: str, word: str) -> str:
            is_asked = of_kind == kind and name_key(word) in keys
            return meaning if is_asked else reading.meaning(of_kind, word)

        return effect_of(reading.counted, changed)

    options = [_option(id_, meaning, effect(meaning)) for meaning in meanings]
    return _about(rows_with(reading, words), Question(id_, taken, options))


def rows_with(reading: Interpretation, words: Sequence[Word]) -> dict[FoundTable, pd.Series]:
    kind, keys = words[0].kind, {name_key(word.text) for word in words}
    columns = {t: t.values(kind) for t in reading.of_kind(REGISTER, LOG) if kind in t.taken}
    return {
        table: cells.isin([each for each in cells.cat.categories if name_key(each) in keys])
        for table, cells in columns.items()
    }


def money_in(rows: Mapping[FoundTable, pd.Series]) -> float | None:
    amounts = []
    for table, chosen in rows.items():
        if table.kind == LOG and "cost" in table.taken:
            cells = table.values("cost")
            mark = find_decimal_mark(cells.cat.categories, table.sheet.separator)
            scale = money_scale(table.column("cost").label)
            parse = partial(parse_cents, decimal_mark=mark, scale=scale)
            amounts += [read_or_none(parse, cell) for cell in cells[chosen].dropna()]
    return sum(filter(None, amounts)) / 100 if any(amounts) else None


def _about(rows: Mapping[FoundTable, pd.Series], question: Question) -> Question:
    """With the number, the cost and samples of these rows."""
    samples = (_sample(table, at) for table, chosen in rows.items() for at in chosen.index[chosen])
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


def _all_rows(table: FoundTable) -> pd.Series:
    return pd.Series(True, range(len(table.cells.records)))


def _effect(reading: Interpretation, changed: Mapping[FoundTable, FoundTable]) -> Effect:
    return effect_of([changed.get(table, table) for table in reading.counted], reading.meaning)


def _option(id_: str, value: str, effect: Effect | None = None) -> Option:
    return Option(value, answer_text(id_, value), "", *(effect or ()))
