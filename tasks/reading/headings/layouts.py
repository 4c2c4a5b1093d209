"""What a table's columns are, and which of them a header cell spells."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import NamedTuple

from schemas.columns import AGE, REPORT_COLUMNS
from schemas.fiscal_year import CALENDAR_YEAR, YearEnd
from schemas.reference import INPUT_COLUMNS, REFERENCE_TABLES, InputColumn
from schemas.settings import Input, Settings
from tasks.reading.values.measures import spelled_out, unit_words, without_meter_unit
from tasks.reading.words import data, header_key, tidy, words_of

# Of two headers for one column, the one of lower rank is read.
OWN, EXACT, LOOSE = 0, 10, 20
_LONGEST_HEADER = 200
_BREAK = re.compile(r"[/|\\(\[\n\r]| [-–—] ")


class Match(NamedTuple):
    column: str
    rank: int

    def weaker(self) -> "Match":
        return Match(self.column, self.rank + 1)


Speller = Callable[[str], Match | None]


@dataclass(frozen=True, eq=False)
class Layout:
    columns: tuple[str, ...]
    spellings: Mapping[str, Match]
    # The header must have these. The first names a row; the last is a figure, unless `only_names`.
    required: Sequence[str]
    only_names: bool = False
    # A row with four digits here, and every required cell, is a record whatever it says.
    anchor: str | None = None
    # Optional columns whose absence is worth a warning if the header has unknown ones.
    watched: Sequence[str] = ()
    # Optional columns that a header may resemble without an error.
    extras: Sequence[str] = ()
    # More words that may follow a header.
    units: Sequence[str] = ()
    # Whether a row 1, 2, 3… numbers the columns, and is no record.
    may_be_numbered: bool = True
    # Tells a header cell's column in place of `spellings`.
    speller: Speller | None = None
    # The columns that hold years or dates, and those of a reference table that hold names.
    years: Sequence[str] = ()
    names: Sequence[str] = ()
    # The project's [input], and the keys of the headers that it leaves unread in this table.
    given: Input = field(default_factory=Input)
    ignored: frozenset[str] = frozenset()
    year_end: YearEnd = CALENDAR_YEAR
    # By a header's key, the cells whose rows are left out.
    skipped: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Whether a row with nothing but a name is a record, its figures being in [defaults].
    has_bare_names: bool = False

    def ignores(self, label: str) -> bool:
        return bool(self.ignored) and _key(label) in self.ignored

    def skipped_under(self, label: str) -> tuple[str, ...]:
        return self.skipped.get(_key(label), ()) if self.skipped else ()


def table_layout(name: str, settings: Settings, *, invoiced: bool = False) -> Layout:
    """`name` is "report" or that of a reference table."""
    own = tuple((column, each) for column, texts in settings.columns.items() for each in texts)
    defaults = frozenset(key for key, value in settings.defaults if value is not None)
    defaults |= {"kr_cost"} if invoiced else set()
    covariates = settings.further_columns
    return _table_layout(name, own, settings.input, defaults, covariates, settings.plan.year_end)


@lru_cache(maxsize=32)
def _table_layout(
    name: str,
    own: tuple[tuple[str, str], ...],
    given: Input,
    defaults: frozenset[str],
    covariates: tuple[str, ...],
    year_end: YearEnd,
) -> Layout:
    if name == "report":
        layout = _report_layout(own, "equipment_type" in defaults, covariates)
    else:
        layout = _reference_layout(name, own, defaults)
    # A register's "Year" may be of no use, and that of a reference table is needed all the same.
    # So is any header that the project has named as a column or a covariate. Only a log is an
    # export too, whose optional columns may be mistaken.
    needed = {"report": covariates, "kr_log": layout.required}.get(name, layout.columns)
    ignored = (
        _key(label)
        for label in given.ignore_columns
        if not (match := match_header(layout, label))
        or not (match.column in needed or match.rank == OWN)
    )
    skip_rows = given.skip_rows if name in ("report", "kr_log") else {}
    skipped = {_key(label): cells for label, cells in skip_rows.items()}
    return replace(
        layout, given=given, ignored=frozenset(ignored), year_end=year_end, skipped=skipped
    )


def _report_layout(
    own: Sequence[tuple[str, str]], has_default_type: bool, covariates: Sequence[str]
) -> Layout:
    types = () if has_default_type else ("equipment_type",)
    ages = {} if AGE.name in covariates else {AGE.name: AGE}
    spellings = _spellings(ages | REPORT_COLUMNS, own)
    for column, each in (*zip(covariates, covariates, strict=True), *own):
        # A covariate takes no header that plainly means one of the report's own columns.
        taken = spellings.get(_key(each), Match("", LOOSE))
        if column in covariates and (taken.rank >= LOOSE or taken == (AGE.name, EXACT)):
            spellings[_key(each)] = Match(column, EXACT)
    return Layout(
        (*REPORT_COLUMNS, *covariates),
        spellings,
        required=("item_id", *types, "commissioned_year"),
        anchor="commissioned_year",
        watched=("status", "last_kr_year"),
        extras=[*(name for name, column in REPORT_COLUMNS.items() if column.extra), *covariates],
        years=[name for name, column in REPORT_COLUMNS.items() if column.kind.endswith("year")],
    )


def _reference_layout(
    name: str, own: Sequence[tuple[str, str]], defaults: frozenset[str]
) -> Layout:
    table = REFERENCE_TABLES[name]
    defaulted = [
        each
        for each, column in table.columns.items()
        if column.blank == "borrowed" and each in defaults
    ]
    required = [
        each for each, column in table.columns.items() if column.required and each not in defaulted
    ]
    extras = [each for each, column in table.columns.items() if column.extra]
    # A register's "Year" may be its commissioning, and that of a log is still the event's.
    needed = _spellings({each: table.columns[each] for each in required}, own)
    own = [(each, text) for each, text in own if each in required or _key(text) not in needed]
    return Layout(
        tuple(table.columns),
        _spellings(table.columns, own),
        required,
        only_names=table.columns[required[-1]].dtype == "str",
        watched=[each for each in table.columns if each not in (*required, *extras)],
        extras=extras,
        units=data("columns")["periods"] if table.of_kind("duration") else (),
        years=table.of_kind("year"),
        names=table.of_kind("id", "name", "label", "type"),
        has_bare_names=bool(defaulted),
    )


def _spellings(
    columns: Mapping[str, InputColumn], own: Iterable[tuple[str, str]]
) -> dict[str, Match]:
    defined = [each for name, column in columns.items() for each in (INPUT_COLUMNS[name], column)]
    ranked = [
        *((column.name, each, LOOSE) for column in defined for each in column.loose),
        *((column.name, each, EXACT) for column in defined for each in column.exact),
        *((column.name, each, EXACT) for column in defined for each in column.label.values()),
        *((name, name, EXACT) for name in columns),
        *((name, each, OWN) for name, each in own if name in columns),
    ]
    return {_key(each): Match(name, rank) for name, each, rank in ranked}


def _key(spelling: str) -> str:
    # A header such as "#" is all punctuation.
    return header_key(spelling) or spelling.strip()


@lru_cache(maxsize=20_000)
def match_header(layout: Layout, text: str) -> Match | None:
    if len(text) > _LONGEST_HEADER or layout.ignores(text):
        return None
    if layout.speller:
        return layout.speller(text)
    return _match_whole(layout, text) or _match_bilingual(layout, text)


def _match_whole(layout: Layout, text: str) -> Match | None:
    if match := layout.spellings.get(_key(text)):
        return match
    words = words_of(spelled_out(text))
    units = unit_words().union(map(header_key, layout.units)) if layout.units else unit_words()
    while words and words.pop() in units:
        if match := layout.spellings.get("".join(words)):
            return match.weaker()
    if (bare := without_meter_unit(text)) != tidy(text) and (match := _match_whole(layout, bare)):
        is_meter = match.column in INPUT_COLUMNS and INPUT_COLUMNS[match.column].kind == "meter"
        return match.weaker() if is_meter else None
    return None


def _match_bilingual(layout: Layout, text: str) -> Match | None:
    """Two names of one column, or one name beside its translation."""
    found = []
    for gap in re.finditer(r"[\W_]+", text):
        halves = text[: gap.start()], text[gap.end() :]
        matches = [match for half in halves if (match := _match_whole(layout, half))]
        if len(matches) == 2 and matches[0].column == matches[1].column:
            return min(matches)
        if _BREAK.search(gap[0]) and _in_two_scripts(*halves):
            found += matches
    best = min(found, key=lambda match: match.rank, default=None)
    if best is None or any(m.column != best.column and m.rank < LOOSE for m in found):
        return None
    return best.weaker()


def _in_two_scripts(*halves: str) -> bool:
    scripts = [{letter.isascii() for letter in half if letter.isalpha()} for half in halves]
    return scripts in ([{True}, {False}], [{False}, {True}])


def is_unit_of_measure(layout: Layout, text: str) -> bool:
    units = unit_words().union(map(header_key, layout.units))
    return units.issuperset(words_of(spelled_out(text)))


def hints_at(column: str, text: str) -> bool:
    """Whether an unknown header has words that suggest the column."""
    hint = REPORT_COLUMNS[column].hint if column in REPORT_COLUMNS else None
    return bool(hint and re.search(hint, text[:_LONGEST_HEADER], re.IGNORECASE))


def is_aside(text: str) -> bool:
    """Whether the header is that of a usual extra column."""
    return not header_key(text) or any(
        header_key(part) in _asides() for part in [text, *_BREAK.split(text)]
    )


@cache
def _asides() -> frozenset[str]:
    return frozenset(map(header_key, data("columns")["asides"]))
