"""A file of lifetimes, as the arguments of `fit_weibull`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from krplan.arrays import Floats
from krplan.errors import DataError
from krplan.fitting.errors import RowError
from krplan.fitting.lifetimes import LifetimeColumns
from schemas.findings import Finding, FindingsError
from schemas.source import Source
from tasks.lifetime_words import HEADERS, column_of, event_codes, plain, unit_of
from tasks.plain_text import counted
from tasks.reading.table import TextTable, is_blank, parse_number, read_table

__all__ = ["LifetimeTable", "read_lifetime_table"]

_MOST_FINDINGS = 20
_ENDLESS = frozenset({"inf", "+inf", "infinity", "∞"})
_RENAME = "The columns are time and, where needed, event, entry, upper and count."


@dataclass(frozen=True, eq=False)
class LifetimeTable:
    """`remarks` tell the user how each header that is not a column's own name was taken."""

    columns: dict[str, Floats]
    remarks: list[str]


def read_lifetime_table(source: Source) -> LifetimeTable:
    table = read_table(source, [spelling for each in HEADERS.values() for spelling in each])
    places = _places(table, source.name)
    columns: dict[str, Floats] = {}
    faults: dict[int, RowError] = {}
    for name, place in places.items():
        cells = _cells(table, place)
        if name == "event":
            codes = event_codes(map(plain, set(cells)), column_of(table.header[place]) == "event")
            parse = partial(_event, codes, table.decimal_mark)
        else:
            parse = partial(_number, table.decimal_mark)
        columns[name] = _parsed(name, cells, cache(parse), faults)
    for fault in LifetimeColumns(**columns).faults():
        faults.setdefault(fault.index, fault)
    if faults:
        raise _refusal(source.name, table, places, faults)
    return LifetimeTable(columns, list(_remarks(table, places)))


def _places(table: TextTable, file: str) -> dict[str, int]:
    """Where each column stands. Its own name wins over another spelling."""
    claims: dict[str, list[int]] = {}
    for place, header in enumerate(table.header):
        if name := column_of(header):
            claims.setdefault("event" if name == "censored" else name, []).append(place)
    places = {}
    for name, claimed in claims.items():
        chosen = [place for place in claimed if plain(table.header[place]) == name] or claimed
        if len(chosen) > 1:
            rivals = " and ".join(f"'{table.header[place]}'" for place in chosen)
            raise DataError(f"{file}: {rivals} could each be {name}. Give that name to just one.")
        places[name] = chosen[0]
    if "time" not in places:
        found = ", ".join(f"'{header}'" for header in table.header if header)
        raise DataError(f"{file}: no column of ages among {found}. {_RENAME}")
    _refuse_doubtful_headers(table, places, file)
    return places


def _refuse_doubtful_headers(table: TextTable, places: dict[str, int], file: str) -> None:
    ages = [table.header[places[name]] for name in ("time", "entry", "upper") if name in places]
    if len({unit_of(header) for header in ages} - {""}) > 1:
        raise DataError(f"{file}: {' and '.join(map(repr, ages))} differ in unit. Use one for all.")
    if "event" in places:
        # Such as "status (1 = running)".
        header = table.header[places["event"]]
        if "=" in header or any(map(str.isalpha, unit_of(header))):
            raise DataError(
                f"{file}: '{header}' has a key of its own, which is not read. Name the column "
                "event if 1 means that the life ended, or censored if 1 means still running."
            )
    elif "upper" not in places:
        # Every life would count as ended, which is far off if one of these says otherwise.
        for place in _unused(table, places):
            words = {plain(cell) for cell in set(_cells(table, place))}
            if len(words) > 1 and len(words & {"f", *event_codes(words, True)}) > len(words) / 2:
                raise DataError(
                    f"{file}: the column '{table.header[place]}' seems to say which lives ended. "
                    "Name it event if 1 or yes means ended, or censored if it means still "
                    "running. If every life ended, add a column event that holds 1."
                )


def _cells(table: TextTable, place: int) -> list[str]:
    return [cells[place] if place < len(cells) else "" for _, cells in table.rows]


def _unused(table: TextTable, places: dict[str, int]) -> list[int]:
    others = (place for place in range(len(table.header)) if place not in places.values())
    return [place for place in others if not all(map(is_blank, _cells(table, place)))]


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


def _refusal(
    file: str, table: TextTable, places: dict[str, int], faults: dict[int, RowError]
) -> FindingsError:
    findings = [
        Finding(
            severity="error",
            rule="lifetime_row",
            file=file,
            sheet=table.sheet,
            row=table.rows[index][0],
            column=table.header[places[faults[index].column]],
            message=faults[index].reason,
        )
        for index in sorted(faults)[:_MOST_FINDINGS]
    ]
    summary = f"Nothing was fitted: {file} has {counted(len(faults), 'faulty row')}."
    if len(faults) > len(findings):
        summary += f" The first {len(findings)} are shown."
    return FindingsError(summary, findings)


def _remarks(table: TextTable, places: dict[str, int]) -> Iterator[str]:
    for name, place in places.items():
        header = table.header[place]
        if name == "event" and plain(header) != name:
            meaning = "the life ended" if column_of(header) == name else "it is still running"
            yield f"'{header}' was read as event, where 1 or yes means that {meaning}."
        elif plain(header) != name:
            yield f"'{header}' was read as {name}."
    if unused := _unused(table, places):
        names = (table.header[place] or f"column {place + 1}" for place in unused)
        yield f"Not used: {', '.join(map(repr, names))}. {_RENAME}"
    if not places.keys() & {"event", "upper"}:
        yield "There is no event column, so every life was taken to have ended."
