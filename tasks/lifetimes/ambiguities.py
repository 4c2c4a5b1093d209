"""What a table of lifetimes says that a fit would not honour. Each is a reason to refuse it."""

import re
from collections.abc import Iterator

from tasks.lifetimes.words import column_of, event_codes, near_column, plain, unit_in, unit_of
from tasks.reading.table import TextTable
from tasks.reading.values.cells import is_blank
from tasks.reading.values.measures import measures_in, money_scale
from tasks.reading.words import quoted, tidy

_AGES = ("time", "entry", "upper")
_NAME_THE_EVENT = "Name it event if 1 or yes means ended, or censored if it means still running."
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
        yield f"{' and '.join(map(quoted, headers))} differ in unit. Use one for all ages."
    in_headers = {unit for header in headers if (unit := unit_in(header))}
    cells = (cell for at in places for cell in set(table.cells(at)))
    in_cells = {unit for cell in cells if (unit := unit_in(cell))}
    if len(units := sorted(in_headers | in_cells)) > 1:
        yield f"the ages are in {' and '.join(units)}. Use one unit for all."
    for place in unused(table):
        stated = {unit_in(cell, alone=True) for cell in set(table.cells(place)) if cell}
        if "" not in stated and len(units := sorted(stated | in_headers)) > 1:
            header = quoted(table.header[place])
            yield f"by {header}, the ages are in {' and '.join(units)}. Use one unit for all."


def _of_counts(table: TextTable) -> Iterator[str]:
    if "count" not in table.places:
        return
    header, cells = table.header[table.places["count"]], table.cells(table.places["count"])
    if plain(header) == "n" and list(map(tidy, cells)) == [str(n + 1) for n in range(len(cells))]:
        yield "N may only number the rows. Name it count if it counts items, or else row."
    if money_scale(header) > 1 or measures_in(header):
        yield f"the unit in {quoted(header)} is not read. Give the number of items itself."
    if plain(header) == "weight" and not all(tidy(cell).isdigit() for cell in cells):
        yield f"{quoted(header)} may be a mass. Name it count if it counts items, or else mass."


def _of_life_table(table: TextTable) -> Iterator[str]:
    """One that counts the failures and the suspensions at each age."""
    if "count" in table.places:
        yield (
            f"{quoted(table.header[table.places['count']])} stands beside numbers of failures. "
            "Keep one column for the failures at each age, and one for the suspensions."
        )
    if {"upper", "censored"} <= table.places.keys():
        yield (
            "a suspension may belong to either end of its interval. Give the suspensions rows of "
            "their own, with a count and no upper."
        )
    for name in table.places.keys() & {"event", "censored"}:
        header = table.header[table.places[name]]
        if unit_of(header) and unit_of(header) not in ("n", "count", "pcs", "шт", "ед"):
            yield f"the unit in {quoted(header)} is not read. Give the number of items at each age."


def _of_other_columns(table: TextTable, is_life_table: bool) -> Iterator[str]:
    is_counted = "count" in table.places or (is_life_table and "censored" in table.places)
    for place in unused(table):
        header, cells = table.header[place], set(map(tidy, table.cells(place)))
        if not any(cell[:1].isdigit() for cell in cells):
            continue
        name = near_column(header)
        if name and name not in (*table.places, "censored"):
            yield f"is {quoted(header)} meant as {name}? Correct it, or give it quite another name."
        if not is_counted and _AT_RISK.search(plain(header)):
            yield (
                f"{quoted(header)} is not read, so the items that still run would be lost. Give "
                "their number at each age in a column suspensions."
            )
        if not is_counted and _TALLY.search(plain(header)) and cells != {"1"}:
            yield (
                f"{quoted(header)} may say how many items a row stands for. Name it count, "
                "failures or suspensions if it does, or give it quite another name."
            )


def _of_events(table: TextTable) -> Iterator[str]:
    headers = [
        table.header[at] for name, at in table.places.items() if name in ("event", "censored")
    ]
    if len(headers) > 1:
        yield f"{' and '.join(map(quoted, headers))} are each event. Give that name to just one."
    for header in headers:
        # Such as "status (1 = running)".
        if set(re.findall(r"[^\W\d]+", unit_of(header))) - {"yes", "no", "y", "n", "да", "нет"}:
            yield f"the key in {quoted(header)} is not read. {_NAME_THE_EVENT}"
    # Every life would count as ended, which is far off if one of these says otherwise.
    for place in () if headers or "upper" in table.places else unused(table):
        words = {plain(cell) for cell in set(table.cells(place))}
        telling = words & {"f", *event_codes(words, True)}
        if 1 < len(words) <= 2 * len(telling) and not column_of(table.header[place]):
            yield (
                f"{quoted(table.header[place])} seems to say which lives ended. "
                f"{_NAME_THE_EVENT} If every life ended, add a column event that holds 1."
            )
