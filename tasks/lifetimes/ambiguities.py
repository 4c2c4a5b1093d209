"""What a table of lifetimes says that a fit would not honour. Each is a reason to refuse it."""

import re
from collections.abc import Iterator

from krplan.messages import Message
from tasks.lifetimes.words import column_of, event_codes, near_column, plain, unit_in, unit_of
from tasks.reading.table import TextTable
from tasks.reading.values.cells import is_blank
from tasks.reading.values.measures import measures_in, money_scale
from tasks.reading.words import quoted, tidy

_AGES = ("time", "entry", "upper")
_TALLY = re.compile(
    r"^(?:number|num|no\.?|n|#) (?:of )?[^\W\d]|\bcounts?$|^(?:число|кол(?:ичество| во)) "
    r"|^(?:units|items|cases|total|survivors|removed|suspensions)$"
)
_AT_RISK = re.compile(r"at risk|n\.risk|под наблюдением|под риском")


def ambiguities(table: TextTable, is_life_table: bool) -> Iterator[str]:
    yield from _of_units(table)
    yield from _of_life_table(table) if is_life_table else _of_counts(table)
    yield from _of_other_columns(table, is_life_table)
    if not is_life_table:
        yield from _of_events(table)


def unused(table: TextTable) -> list[int]:
    others = (place for place in range(len(table.header)) if place not in table.places.values())
    return [place for place in others if not all(map(is_blank, table.cells(place)))]


def _of_units(table: TextTable) -> Iterator[str]:
    places = [at for name, at in table.places.items() if name in _AGES]
    headers = [table.header[at] for at in places]
    if len({unit_of(header) for header in headers} - {""}) > 1:
        yield Message("fit.units_differ", headers=list(map(quoted, headers)))
    in_headers = {unit for header in headers if (unit := unit_in(header))}
    cells = (cell for at in places for cell in set(table.cells(at)))
    in_cells = {unit for cell in cells if (unit := unit_in(cell))}
    if len(units := sorted(in_headers | in_cells)) > 1:
        yield Message("fit.several_units", units=units)
    for place in unused(table):
        stated = {unit_in(cell, alone=True) for cell in set(table.cells(place)) if cell}
        if "" not in stated and len(units := sorted(stated | in_headers)) > 1:
            header = quoted(table.header[place])
            yield Message("fit.units_by_column", header=header, units=units)


def _of_counts(table: TextTable) -> Iterator[str]:
    if "count" not in table.places:
        return
    header, cells = table.header[table.places["count"]], table.cells(table.places["count"])
    if plain(header) == "n" and list(map(tidy, cells)) == [str(n + 1) for n in range(len(cells))]:
        yield Message("fit.row_numbers")
    if money_scale(header) > 1 or measures_in(header):
        yield Message("fit.unit_of_count", header=quoted(header))
    if plain(header) == "weight" and not all(tidy(cell).isdigit() for cell in cells):
        yield Message("fit.mass", header=quoted(header))


def _of_life_table(table: TextTable) -> Iterator[str]:
    """One that counts the failures and the suspensions at each age."""
    if "count" in table.places:
        yield (
            Message("fit.count_beside_failures", header=quoted(table.header[table.places["count"]]))
        )
    if {"upper", "censored"} <= table.places.keys():
        yield (Message("fit.suspension_in_interval"))
    for name in table.places.keys() & {"event", "censored"}:
        header = table.header[table.places[name]]
        if unit_of(header) and unit_of(header) not in ("n", "count", "pcs", "шт", "ед"):
            yield Message("fit.unit_of_failures", header=quoted(header))


def _of_other_columns(table: TextTable, is_life_table: bool) -> Iterator[str]:
    is_counted = "count" in table.places or (is_life_table and "censored" in table.places)
    for place in unused(table):
        header, cells = table.header[place], set(map(tidy, table.cells(place)))
        if not any(cell[:1].isdigit() for cell in cells):
            continue
        name = near_column(header)
        if name and name not in (*table.places, "censored"):
            yield Message("fit.misspelt", header=quoted(header), name=name)
        if not is_counted and _AT_RISK.search(plain(header)):
            yield (Message("fit.at_risk", header=quoted(header)))
        if not is_counted and _TALLY.search(plain(header)) and cells != {"1"}:
            yield (Message("fit.tally", header=quoted(header)))


def _of_events(table: TextTable) -> Iterator[str]:
    headers = [
        table.header[at] for name, at in table.places.items() if name in ("event", "censored")
    ]
    if len(headers) > 1:
        yield Message("fit.two_events", headers=list(map(quoted, headers)))
    for header in headers:
        # Such as "status (1 = running)".
        if set(re.findall(r"[^\W\d]+", unit_of(header))) - {"yes", "no", "y", "n", "да", "нет"}:
            yield Message("fit.key_in_header", header=quoted(header))
    # Every life would count as ended, which is far off if one of these says otherwise.
    for place in () if headers or "upper" in table.places else unused(table):
        words = {plain(cell) for cell in set(table.cells(place))}
        telling = words & {"f", *event_codes(words, True)}
        if 1 < len(words) <= 2 * len(telling) and not column_of(table.header[place]):
            yield (Message("fit.unread_event", header=quoted(table.header[place])))
