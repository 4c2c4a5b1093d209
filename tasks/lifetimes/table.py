"""A file of lifetimes, as the arguments of `fit_weibull` or `fit_weibull_regression`."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain

import numpy as np

from krplan.arrays import Floats
from krplan.errors import DataError, UsageError
from krplan.fitting.covariates import MISSING, Category
from krplan.fitting.errors import RowError
from krplan.fitting.lifetimes import LifetimeColumns
from schemas.findings import Finding, FindingsError
from schemas.source import Source
from tasks.lifetimes.words import column_of, event_codes, near_column, plain, spelled, unit_of
from tasks.reading.cells import is_blank
from tasks.reading.numbers import parse_number
from tasks.reading.table import TextTable, read_table
from tasks.reading.words import quoted, tidy
from tasks.texts.plain_text import counted

__all__ = ["LifetimeTable", "read_lifetime_table"]

_COLUMNS = ("time", "event", "entry", "upper", "count")
_AGES = ("time", "entry", "upper")
_MOST_FINDINGS = 20
_ENDLESS = frozenset({"inf", "+inf", "infinity", "∞"})
_RENAME = "The columns are time and, where needed, event, entry, upper and count."
_NAME_THE_EVENT = "Name it event if 1 or yes means ended, or censored if it means still running."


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
        if plain(name) in _COLUMNS:
            raise UsageError(f"{quoted(name)} describes the life, and cannot be a covariate.")
    table = read_table(source, (*_COLUMNS, *named), partial(spelled, covariates=named))
    for name in named:
        if name not in table.places:
            headers = ", ".join(map(quoted, filter(None, table.header)))
            raise UsageError(f"{source.name} has no column {quoted(name)}. It has {headers}.")
    for ambiguity in chain(_ambiguous_ages_and_counts(table), _ambiguous_events(table)):
        raise DataError(f"{source.name}: {ambiguity}")
    columns: dict[str, Floats] = {}
    faults: dict[int, RowError] = {}
    for name in filter(table.places.__contains__, _COLUMNS):
        place = table.places[name]
        cells = table.cells(place)
        if name == "event":
            codes = event_codes(map(plain, set(cells)), column_of(table.header[place]) == "event")
            parse = partial(_event, codes, table.decimal_mark)
        else:
            parse = partial(_number, table.decimal_mark)
        columns[name] = _parsed(name, cells, lru_cache(None, typed=True)(parse), faults)
    for fault in LifetimeColumns(**columns).faults():
        faults.setdefault(fault.index, fault)
    others = {name: _covariate(table, name, name in categories, faults) for name in named}
    if faults:
        raise _refusal(source.name, table, faults)
    return LifetimeTable(columns, list(_remarks(table)), others)


def _covariate(
    table: TextTable, name: str, is_category: bool, faults: dict[int, RowError]
) -> Floats | Category:
    cells = table.cells(table.places[name])
    for index in np.flatnonzero(list(map(is_blank, cells))).tolist():
        faults.setdefault(index, RowError(index, name, MISSING))
    unread: dict[int, RowError] = {}
    parse = lru_cache(None)(lambda cell: float(parse_number(cell, table.decimal_mark)))
    numbers = _parsed(name, cells, parse, unread)
    if is_category or 2 * len(unread) >= len(cells):
        # Spellings that differ only in case or spaces are one level.
        spellings: dict[str, str] = {}
        return Category([spellings.setdefault(tidy(cell).casefold(), tidy(cell)) for cell in cells])
    for index, fault in unread.items():
        faults.setdefault(index, fault)
    return numbers


def _ambiguous_ages_and_counts(table: TextTable) -> Iterator[str]:
    ages = [table.header[at] for name, at in table.places.items() if name in _AGES]
    if len({unit_of(header) for header in ages} - {""}) > 1:
        yield f"{' and '.join(map(quoted, ages))} differ in unit. Use one for all ages."
    if "count" in table.places and plain(table.header[table.places["count"]]) == "n":
        numbering = [str(number) for number in range(1, len(table.rows) + 1)]
        if list(map(tidy, table.cells(table.places["count"]))) == numbering:
            yield "N may only number the rows. Name it count if it counts items, or else row."
    for place in _unused(table):
        header = table.header[place]
        name = near_column(header)
        figures = any(tidy(cell)[:1].isdigit() for cell in table.cells(place))
        if figures and name and name not in (*table.places, "censored"):
            yield f"is {quoted(header)} meant as {name}? Correct it, or give it quite another name."


def _ambiguous_events(table: TextTable) -> Iterator[str]:
    if "event" in table.places:
        # Such as "status (1 = running)".
        header = table.header[table.places["event"]]
        if set(re.findall(r"[^\W\d]+", unit_of(header))) - {"yes", "no", "y", "n", "да", "нет"}:
            yield f"the key in {quoted(header)} is not read. {_NAME_THE_EVENT}"
    elif "upper" not in table.places:
        # Every life would count as ended, which is far off if one of these says otherwise.
        for place in _unused(table):
            words = {plain(cell) for cell in set(table.cells(place))}
            telling = words & {"f", *event_codes(words, True)}
            if 1 < len(words) <= 2 * len(telling) and not column_of(table.header[place]):
                yield (
                    f"{quoted(table.header[place])} seems to say which lives ended. "
                    f"{_NAME_THE_EVENT} If every life ended, add a column event that holds 1."
                )


def _unused(table: TextTable) -> list[int]:
    others = (place for place in range(len(table.header)) if place not in table.places.values())
    return [place for place in others if not all(map(is_blank, table.cells(place)))]


def _parsed(
    name: str, cells: list[str], parse: Callable[[str], float], faults: dict[int, RowError]
) -> Floats:
    """A cell that cannot be read is NaN, and its row gets a fault unless it has one."""
    values = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        try:
            values[index] = parse(cell)
        except ValueError as error:
            faults.setdefault(index, RowError(index, name, str(error)))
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
        raise ValueError(
            f"'{cell}' does not say whether the life ended. Write failed or running."
        ) from None
    return codes[str(int(number))] if number in (0, 1) else number


def _refusal(file: str, table: TextTable, faults: dict[int, RowError]) -> FindingsError:
    findings = [
        Finding(
            severity="error",
            rule="lifetime_row",
            file=file,
            sheet=table.sheet,
            row=table.rows[index][0],
            column=table.header[table.places[faults[index].column]],
            message=faults[index].reason,
        )
        for index in sorted(faults)[:_MOST_FINDINGS]
    ]
    summary = f"Nothing was fitted: {file} has {counted(len(faults), 'faulty row')}."
    if len(faults) > len(findings):
        summary += f" The first {len(findings)} are shown."
    return FindingsError(summary, findings)


def _remarks(table: TextTable) -> Iterator[str]:
    for name, place in table.places.items():
        header = table.header[place]
        if name == "event" and plain(header) != name:
            meaning = "the life ended" if column_of(header) == name else "it is still running"
            yield f"'{header}' was read as event, where 1 or yes means that {meaning}."
        elif plain(header) != plain(name):
            yield f"'{header}' was read as {name}."
    if unused := _unused(table):
        names = (table.header[place] or f"column {place + 1}" for place in unused)
        yield f"Not used: {', '.join(map(repr, names))}. {_RENAME} --covariate adds others."
    for row, cells in table.rows[:1]:
        if len(cells) > 1 and cells == [str(place + 1) for place in range(len(cells))]:
            yield f"Row {row} was read as a record. If it only numbers the columns, delete it."
    if not table.places.keys() & {"event", "upper"}:
        yield "There is no event column, so every life was taken to have ended."
