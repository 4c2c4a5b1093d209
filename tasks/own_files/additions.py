"""The settings under which the reader takes the user's files as they were interpreted."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from schemas.columns import REPORT_COLUMNS
from schemas.questions import UNKNOWN, WORD_SETTINGS, column_asked
from schemas.reference import REFERENCE_TABLES
from tasks.editing.settings import Key
from tasks.own_files.cells import Profile, century_start, means_unknown
from tasks.own_files.dating import CALENDAR
from tasks.own_files.figures import currency_of
from tasks.own_files.hints import suggests
from tasks.own_files.interpretation import Interpretation
from tasks.own_files.tables import LOG, REGISTER, FoundTable
from tasks.own_files.words import SKIP, words_in
from tasks.reading.headings.layouts import LOOSE, hints_at, is_aside, match_header, table_layout
from tasks.reading.records.stand_ins import with_century
from tasks.reading.words import pattern

# A list joins any that the project has. Another value gives way to the project's.
Additions = dict[Key, Any]

_WORDS_WEIGHED = 20
_HEADED = {*REPORT_COLUMNS, *REFERENCE_TABLES[LOG].columns}


def additions_for(reading: Interpretation, unanswered: Mapping[str, str]) -> Additions:
    additions: Additions = {
        **_of_headers(reading),
        **_of_words(reading),
        **_of_dates(reading),
        **_of_prices(reading),
    }
    for name, value in reading.defaults.items():
        additions["defaults", name] = value
    labels = {label for table in reading.tables for label in table.header.labels}
    ages = additions.get(("columns", "age_years"), ())
    for id_, taken in unanswered.items():
        additions["unanswered", id_] = taken
        # So that another header in its place shows that the user has settled it.
        if (name := column_asked(id_)) in _HEADED and taken in labels and taken not in ages:
            additions["columns", name] = list(
                dict.fromkeys([*additions.get(("columns", name), ()), taken])
            )
    return {key: value for key, value in additions.items() if value}


def _of_headers(reading: Interpretation) -> Additions:
    tables, settings = reading.tables, reading.given.settings
    has_log = any(table.kind == LOG for table in tables)
    spellings: dict[str, dict[str, None]] = defaultdict(dict)
    taken: set[str] = set()
    mistaken: dict[str, None] = {}
    for table in tables:
        if table.kind not in (REGISTER, LOG):
            continue
        layout = table_layout(table.kind, settings)
        names = table.meanings
        matches = [match_header(layout, label) for label in table.header.labels]
        for at, (label, match) in enumerate(zip(table.header.labels, matches, strict=True)):
            if at not in names:
                # A loose header gives way to the one that is set.
                if match and match.column not in table.taken:
                    mistaken[label] = None
                continue
            taken.add(label)
            claims = sum(bool(each and each.column == names[at]) for each in matches)
            is_sure = match and match.rank < LOOSE and not pattern("common_header").fullmatch(label)
            if label and not (is_sure and match and match.column == names[at] and claims == 1):
                spellings[names[at]][label] = None
        # The user has been shown these, and needs no finding about them.
        for fault in table.header.faults if table.kind == REGISTER else ():
            if fault.rule == "misspelt_column":
                mistaken[fault.place["value"]] = None
        mistaken |= dict.fromkeys(_irrelevant_headers(table, reading, has_log))
        taken.update(each.label for name, each in table.figures.items() if name == "size")
    additions: Additions = {("columns", name): list(each) for name, each in spellings.items()}
    return additions | {("input", "ignore_columns"): [x for x in mistaken if x not in taken]}


def _irrelevant_headers(table: FoundTable, reading: Interpretation, has_log: bool) -> Iterator[str]:
    """Unread headers that look like none of our columns, so that no ingest need warn of them."""
    settings = reading.given.settings
    layout = table_layout(table.kind or REGISTER, settings)
    absent = [name for name in layout.columns if name not in table.taken]
    if not set(absent) & set(layout.watched):
        return
    absent = [name for name in absent if not reading.answers.has(f"column.{name}", table.subject)]
    # The list holds for every file, and no other must lose a column to it.
    layouts = [table_layout(kind, settings) for kind in (REGISTER, LOG)]
    resembling = {fault.place["value"] for fault in table.header.faults if fault.place["column"]}
    for column in table.cells.profiles:
        label = column.label
        if column.position in table.taken.values() or is_aside(label):
            continue
        by_header = (
            label in resembling
            or any(match_header(each, label) for each in layouts)
            or pattern("quantity").fullmatch(label)
            or any(hints_at(name, label) for name in absent)
        )
        by_cells = (
            not column.counts
            or (column.is_plainly_dated and "last_kr_year" in absent and not has_log)
            or any(_has_words_of(kind, column) for kind in ("status", "event") if kind in absent)
        )
        if (
            column.position in table.logged
            or column in table.figures.values()
            or not (by_header or by_cells)
        ):
            yield label


def _has_words_of(kind: str, column: Profile) -> bool:
    return any(suggests(kind, word) for word, _ in column.counts.most_common(_WORDS_WEIGHED))


def _of_words(reading: Interpretation) -> Additions:
    additions: Additions = defaultdict(list)
    for word in reading.words:
        if word.meaning == SKIP:
            having = (each for each in reading.of_kind(REGISTER) if word.kind in each.taken)
            for header in dict.fromkeys(each.column(word.kind).label for each in having):
                additions["input", "skip_rows", header].append(word.text)
        elif word.standing != "known" and word.meaning != UNKNOWN:
            additions[WORD_SETTINGS[word.kind], word.meaning].append(word.text)
    for name in ("usage_group", "climate"):
        additions |= {("coefficients", name, word): 1.0 for word in words_in(reading.tables, name)}
    return additions


def _of_prices(reading: Interpretation) -> Additions:
    sizes = (table.figures["size"].label for table in reading.tables if "size" in table.figures)
    return {
        ("prices", "size"): next(sizes, None),
        ("prices", "currency"): currency_of(reading.tables),
    }


def _of_dates(reading: Interpretation) -> Additions:
    cells = (words_in([table], *table.date_columns) for table in reading.tables)
    dates, first_year = list(dict.fromkeys(chain(*cells))), century_start()
    blanks = list(filter(means_unknown, dates))
    if reading.answer_on("undated", list(reading.undated), "blank", "errors") != "errors":
        blanks += dict.fromkeys(cell for cells in reading.undated.values() for cell in cells)
    later = reading.answer_on("later", list(reading.later), "on_order", "errors")
    lacks_century = any(with_century(cell, first_year) != cell for cell in dates)
    return {
        ("input", "blank_words"): blanks,
        ("input", "two_digit_years_from"): lacks_century and first_year,
        ("input", "later_years_are_orders"): bool(reading.later) and later != "errors",
        ("plan", "year_ends"): reading.year_end != CALENDAR and reading.year_end,
    }
