"""The user's tables, with all that is known, answered or assumed of them. It writes nothing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from krplan.arrays import Bools
from schemas.settings import SETTINGS_FILE, Settings
from schemas.strict import validated
from tasks.own_files.answers import Answers
from tasks.own_files.cells import means_unknown, year_in
from tasks.own_files.dating import (
    CALENDAR,
    YearGuess,
    date_registers,
    later_rows,
    year_end_in_titles,
)
from tasks.own_files.figures import take_figures
from tasks.own_files.odd_rows import mend_rows
from tasks.own_files.placing import fill_gaps
from tasks.own_files.roles import identify, logs_within
from tasks.own_files.tables import LOG, REGISTER, FoundTable
from tasks.own_files.words import SKIP, Word, assumed_meaning, known_meaning, meanings_in, words_of
from tasks.reading.values.cells import is_ditto, says_none
from tasks.reading.words import name_key

_MONTH_AND_DAY = r"(?:0[1-9]|1[0-2])-[0-3]\d"


@dataclass(frozen=True)
class Given:
    """`present` is a report that the project has already, by whose ids a log can be told."""

    tables: Sequence[FoundTable]
    present: Sequence[FoundTable]
    has_reports: bool
    settings: Settings
    this_year: int


class Interpretation:
    def __init__(self, given: Given, answers: Answers) -> None:
        self.given, self.answers = given, answers
        self.tables = [table.copy() for table in given.tables]
        self.present = [table.copy() for table in given.present]
        identify([*self.present, *self.tables], given.settings, answers)
        for table in self.present:
            table.year = given.settings.defaults.report_year or given.this_year
        self.tables += list(logs_within(self.tables, given.settings, answers))
        # The day that the titles suggest, and the one that is taken.
        self.titled_year_end, self.year_end = self._year_ends()
        self.settings = _with_year_end(given.settings, self.year_end)
        self.year_guesses: list[YearGuess] = date_registers(
            self.tables, self.settings, answers, given.this_year, given.has_reports
        )
        self.odd_rows = list(mend_rows(self.tables, answers))
        self.figure_guesses = take_figures(self.tables, self.settings, answers)
        self.defaults = fill_gaps(self.tables, self.settings)
        self.words: list[Word] = list(words_of(self.tables, self.settings, answers))

    @property
    def counted(self) -> list[FoundTable]:
        """Those in which an answer's effect is counted. A lone log needs the project's items."""
        return self.tables if self.of_kind(REGISTER) else [*self.present, *self.tables]

    def of_kind(self, *kinds: str) -> list[FoundTable]:
        return [table for table in self.tables if table.kind in kinds]

    def meaning(self, kind: str, word: str) -> str:
        if (key := (kind, name_key(word))) not in self._meanings:
            known = known_meaning(kind, word, self.settings)
            self._meanings[key] = known or assumed_meaning(kind, word)
        return self._meanings[key]

    @cached_property
    def later(self) -> dict[FoundTable, Bools]:
        """The registers with items commissioned after their year, whose status does not say why."""
        counts = {}
        for table in self.of_kind(REGISTER):
            status = meanings_in(table, "status", self.meaning)
            later = later_rows(table) & (status != "on_order") & (status != SKIP)
            if later.any():
                counts[table] = later
        return {} if self.settings.input.later_years_are_orders else counts

    @cached_property
    def undated(self) -> dict[FoundTable, Counter[str]]:
        """Each table's cells that should be dates, and neither are nor plainly say "unknown"."""
        found: dict[FoundTable, Counter[str]] = {}
        blanks = set(map(name_key, self.settings.input.blank_words))
        for table in self.of_kind(REGISTER, LOG):
            for name in table.date_columns:
                for cell, count in table.counts(name).items():
                    is_read = year_in(cell) or says_none(cell) or is_ditto(cell)
                    if not (is_read or means_unknown(cell) or name_key(cell) in blanks):
                        found.setdefault(table, Counter())[cell] += count
        return found

    def answer_on(self, kind: str, tables: Sequence[FoundTable], *choices: str) -> str | None:
        """The one question of that kind about all of `tables` is named for the first."""
        return self.answers.among(choices, kind, tables[0].subject) if tables else None

    @cached_property
    def _meanings(self) -> dict[tuple[str, str], str]:
        return {(word.kind, name_key(word.text)): word.meaning for word in self.words}

    def _year_ends(self) -> tuple[str | None, str | None]:
        is_settled = (
            self.given.has_reports or "year_ends" in self.given.settings.plan.model_fields_set
        )
        titled = None if is_settled else year_end_in_titles(self.tables, self.given.this_year)
        taken = self.answers.like(_MONTH_AND_DAY, "year_end")
        if titled and not taken:
            return titled[0], titled[0] if titled[1] else CALENDAR
        return None, taken


def _with_year_end(settings: Settings, year_end: str | None) -> Settings:
    if year_end in (None, CALENDAR):
        return settings
    plan = settings.plan.model_dump(exclude_unset=True) | {"year_ends": year_end}
    checked = validated(Settings, {"plan": plan}, SETTINGS_FILE)
    return settings.model_copy(update={"plan": checked.plan})
