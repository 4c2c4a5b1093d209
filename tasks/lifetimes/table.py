"""A file of lifetimes, as the arguments of `fit_weibull` or `fit_weibull_regression`."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial

import numpy as np

from krplan.arrays import Floats
from krplan.errors import DataError, UsageError
from krplan.fitting.covariates import MISSING, Category
from krplan.fitting.errors import RowError
from krplan.fitting.lifetimes import LifetimeColumns
from krplan.messages import Message, joined, message_of
from schemas.findings import Finding, FindingsError
from schemas.source import Source
from tasks.lifetimes.ambiguities import ambiguities, unused
from tasks.lifetimes.words import FAILURES, HEADERS, event_codes, name_of, plain, spelled
from tasks.reading.table import TextTable, read_table
from tasks.reading.values.cells import is_blank
from tasks.reading.values.numbers import parse_number
from tasks.reading.words import quoted, tidy

_MOST_FINDINGS = 20
_ENDLESS = frozenset({"inf", "+inf", "infinity", "∞"})
_OUTCOMES = ("event", "censored")


@dataclass(frozen=True, eq=False)
class LifetimeTable:
    """`remarks` tell the user how each header that is not a column's own name was taken."""

    columns: dict[str, Floats]
    remarks: list[str]
    covariates: dict[str, Floats | Category] = field(default_factory=dict)


def read_lifetime_table(
    source: Source, covariates: Sequence[str] = (), categories: Sequence[str] = ()
) -> LifetimeTable:
    """`covariates` are numbers if most of their cells are; `categories` never are."""
    named = list({plain(name): name for name in (*covariates, *categories)}.values())
    for name in named:
        if plain(name) in HEADERS:
            raise UsageError(Message("fit.not_a_covariate", name=quoted(name)))
    table = read_table(source, (*HEADERS, *named), partial(spelled, covariates=named))
    for name in named:
        if name not in table.places:
            headers = ", ".join(map(quoted, filter(None, table.header)))
            raise UsageError(
                Message("fit.no_such_column", file=source.name, name=quoted(name), headers=headers)
            )
    is_life_table = _is_life_table(table)
    if not is_life_table and plain(_header(table, "event")) == "event":
        table.places.pop("censored", None)
    for ambiguity in ambiguities(table, is_life_table):
        raise DataError(Message("fit.in_file", file=source.name, reason=ambiguity))
    columns: dict[str, Floats] = {}
    faults: dict[int, RowError] = {}
    for name in filter(table.places.__contains__, HEADERS):
        place = table.places[name]
        cells = table.cells(place)
        parse = partial(_number, table.decimal_mark)
        if name in _OUTCOMES and not is_life_table:
            codes = event_codes(map(plain, set(cells)), yes_means_ended=name == "event")
            name, parse = "event", partial(_event, codes, table.decimal_mark)
        columns[name] = _parsed(name, cells, lru_cache(None, typed=True)(parse), faults)
    groups = list(_groups(columns)) if is_life_table else [columns]
    for fault in (fault for group in groups for fault in LifetimeColumns(**group).faults()):
        faults.setdefault(fault.index, fault)
    others = {
        name: _covariate(table, name, name in categories, len(groups), faults) for name in named
    }
    if faults:
        raise _refusal(source.name, table, faults)
    whole = {name: np.concatenate([group[name] for group in groups]) for name in groups[0]}
    return LifetimeTable(whole, list(_remarks(table, is_life_table)), others)


def _covariate(
    table: TextTable, name: str, is_category: bool, groups: int, faults: dict[int, RowError]
) -> Floats | Category:
    """Repeated for each of the `groups` that a row stands for."""
    cells = table.cells(table.places[name])
    for index in np.flatnonzero(list(map(is_blank, cells))).tolist():
        faults.setdefault(index, RowError(index, name, MISSING))
    unread: dict[int, RowError] = {}
    parse = lru_cache(None)(lambda cell: float(parse_number(cell, table.decimal_mark)))
    numbers = _parsed(name, cells, parse, unread)
    if is_category or 2 * len(unread) >= len(cells):
        # Spellings that differ only in case or spaces are one level.
        spellings: dict[str, str] = {}
        levels = [spellings.setdefault(tidy(cell).casefold(), tidy(cell)) for cell in cells]
        return Category(levels * groups)
    for index, fault in unread.items():
        faults.setdefault(index, fault)
    return np.tile(numbers, groups)


def _header(table: TextTable, column: str) -> str:
    """Of the column, or of the one that stands in for it."""
    places = (table.places.get(name) for name in (column, *_OUTCOMES))
    return next((table.header[place] for place in places if place is not None), "")


def _is_life_table(table: TextTable) -> bool:
    """Whether it counts the failures at each age, and perhaps the suspensions."""
    if "event" not in table.places:
        return False
    places = [table.places[name] for name in _OUTCOMES if name in table.places]
    cells = {tidy(cell) for place in places for cell in table.cells(place) if not is_blank(cell)}
    name = name_of(_header(table, "event"))
    # Under any other header, a 2 is a slip or a code.
    may_count = name in FAILURES or (len(places) > 1 and name in ("failed", "events", "отказ"))
    counts = len(places) > 1 or not cells <= {"0", "1"}
    return may_count and counts and not any(cell[:1].isalpha() for cell in cells)


def _groups(columns: dict[str, Floats]) -> Iterator[dict[str, Floats]]:
    """A life table's failures, and then its suspensions, as rows with a count."""
    ages = {name: values for name, values in columns.items() if name not in _OUTCOMES}
    for name in (each for each in _OUTCOMES if each in columns):
        count = np.where(np.isnan(columns[name]), 0, columns[name])
        # An empty group ends no life, so that it may stand at age 0.
        ended = np.full(count.size, name == "event") & ((count != 0) | ("upper" in ages))
        yield ages | {"event": ended.astype(float), "count": count}


def _parsed(
    name: str, cells: list[str], parse: Callable[[str], float], faults: dict[int, RowError]
) -> Floats:
    """A cell that cannot be read is NaN, and its row gets a fault unless it has one."""
    values = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        try:
            values[index] = parse(cell)
        except ValueError as error:
            faults.setdefault(index, RowError(index, name, message_of(error)))
    return values


def _number(decimal_mark: str | None, cell: str) -> float:
    if is_blank(cell):
        return math.nan
    return math.inf if plain(cell) in _ENDLESS else float(parse_number(cell, decimal_mark))


def _event(codes: dict[str, bool], decimal_mark: str | None, cell: str) -> float:
    if plain(cell) in codes:
        return codes[plain(cell)]
    try:
        number = _number(decimal_mark, cell)
    except ValueError:
        raise ValueError(Message("fit.unknown_outcome", cell=cell)) from None
    return codes[str(int(number))] if number in (0, 1) else number


def _refusal(file: str, table: TextTable, faults: dict[int, RowError]) -> FindingsError:
    findings = [
        Finding(
            severity="error",
            rule="lifetime_row",
            file=file,
            sheet=table.sheet,
            row=table.rows[index][0],
            column=_header(table, faults[index].column),
            message=faults[index].reason,
        )
        for index in sorted(faults)[:_MOST_FINDINGS]
    ]
    summary = Message("fit.faulty_rows", file=file, rows=len(faults))
    if len(faults) > len(findings):
        summary = joined([summary, Message("fit.first_shown", shown=len(findings))])
    return FindingsError(summary, findings)


def _remarks(table: TextTable, is_life_table: bool) -> Iterator[str]:
    for name, place in table.places.items():
        header = table.header[place]
        if name in _OUTCOMES and is_life_table:
            yield Message(f"fit.counts_{name}", header=header)
        elif name in _OUTCOMES and plain(header) != "event":
            yield Message(f"fit.marks_{name}", header=header)
        elif plain(header) != plain(name):
            yield Message("fit.read_as", header=header, name=name)
    if others := unused(table):
        names = [
            repr(table.header[at]) if table.header[at] else Message("fit.column", number=at + 1)
            for at in others
        ]
        yield Message("fit.unused", names=names)
    for row, cells in table.rows[:1]:
        if len(cells) > 1 and cells == [str(place + 1) for place in range(len(cells))]:
            yield Message("fit.numbering_row", row=row)
    if not table.places.keys() & {*_OUTCOMES, "upper"}:
        yield Message("fit.all_ended")
