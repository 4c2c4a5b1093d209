"""The guesses that decide what counts, as questions. A whole, known spelling needs none."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from schemas.questions import NO_COLUMN, question_id
from tasks.own_files import evidence
from tasks.own_files.candidates import is_in_doubt
from tasks.own_files.hints import SPELLED
from tasks.own_files.interpretation import Interpretation
from tasks.own_files.questions import Question
from tasks.own_files.roles import repeats_ids
from tasks.own_files.tables import LOG, REGISTER, TYPES, FoundTable, by_header, longest
from tasks.own_files.words import MEANINGS
from tasks.reading.headings.layouts import table_layout
from tasks.reading.reference import table_named

_ASKED = {
    REGISTER: (
        "item_id",
        "commissioned_year",
        "equipment_type",
        "status",
        "written_off_year",
        "last_kr_year",
    ),
    LOG: ("item_id", "year", "event", "work_status", "cost"),
}


@dataclass(frozen=True)
class Doubt:
    """A question before its evidence is gathered, which takes time."""

    id: str
    taken: str
    question: Callable[[str, str], Question]

    @cached_property
    def asked(self) -> Question:
        return self.question(self.id, self.taken)


def doubts(reading: Interpretation) -> Iterator[Doubt]:
    """Those that change the others come first: roles, columns, years, and then words."""
    groups = by_header(t for t in reading.tables if not t.is_derived and t.kind != TYPES)
    for table in map(longest, groups):
        if not reading.answers.has("role", table.subject) and _has_doubtful_role(table, reading):
            yield Doubt(
                question_id("role", table.subject),
                table.role,
                partial(evidence.of_role, reading, table),
            )
    for group in groups:
        yield from _of_columns(reading, group)
    for guess in reading.figure_guesses:
        column = guess.table.figures.get(guess.name)
        id_ = question_id(f"column.{guess.name}", guess.table.subject)
        yield Doubt(id_, column.name if column else NO_COLUMN, partial(evidence.of_figure, guess))
    for odd in (each for each in reading.odd_rows if not each.answer):
        ask = partial(evidence.of_odd_rows, reading, odd)
        yield Doubt(question_id(odd.kind, odd.table.subject), odd.taken, ask)
    yield from _of_dates(reading)
    for word in reading.words:
        if word.standing == "asked":
            ask = partial(evidence.of_words, reading, [word], MEANINGS[word.kind])
            yield Doubt(question_id(word.kind, word.text), word.meaning, ask)
    if rest := [word for word in reading.words if word.standing == "rest"]:
        ask = partial(evidence.of_words, reading, rest, ("other", "kr"))
        yield Doubt(question_id("other_events", rest[0].subject), "other", ask)


def _has_doubtful_role(table: FoundTable, reading: Interpretation) -> bool:
    if table.kind == LOG:
        return table_named(table.source.name) != LOG
    if table.kind is None:
        return any(column.has_dates for column in table.columns)
    if table.is_of_disposals:
        return "status" in table.added
    layout = table_layout(REGISTER, reading.settings)
    has_rivals = len(by_header(reading.of_kind(REGISTER))) + len(reading.present) > 1
    is_spelled = table.score("commissioned_year", layout) >= SPELLED
    return not is_spelled and (has_rivals or repeats_ids(table))


def _of_columns(reading: Interpretation, group: Sequence[FoundTable]) -> Iterator[Doubt]:
    table = longest(group)
    # A table that is said to be a register or a log may lack a column that would make it one.
    said = reading.answers.used.get(question_id("role", table.subject), "unused")
    kind = table.kind or {"unused": None, "log": LOG}.get(said, REGISTER)
    for name in _ASKED[kind] if kind else ():
        if kind and is_in_doubt(table, kind, name, reading):
            taken = table.name_of(table.parts_of(name))
            ask = partial(evidence.of_column, reading, group, kind, name)
            yield Doubt(question_id(f"column.{name}", table.subject), taken, ask)


def _of_dates(reading: Interpretation) -> Iterator[Doubt]:
    if reading.titled_year_end and reading.year_end:
        yield Doubt("year_end", reading.year_end, partial(evidence.of_year_end, reading))
    for guess in reading.year_guesses:
        ask = partial(evidence.of_year, reading, guess.tables, sorted([guess.year, *guess.others]))
        yield Doubt(question_id("year", guess.tables[0].subject), str(guess.year), ask)
    for kind, tables, taken, ask_about in (
        ("later", list(reading.later), "on_order", evidence.of_later),
        ("undated", list(reading.undated), "blank", evidence.of_undated),
    ):
        if tables and not reading.answer_on(kind, tables, taken, "errors"):
            yield Doubt(question_id(kind, tables[0].subject), taken, partial(ask_about, reading))
