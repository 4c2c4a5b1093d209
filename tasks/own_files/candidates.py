"""Whether a column is in doubt, and which others it might be."""

from itertools import islice

import numpy as np

from schemas.questions import WORD_SETTINGS
from tasks.own_files.cells import Profile
from tasks.own_files.columns import (
    UNIQUE,
    ages_in,
    has_several_years,
    id_choices,
    is_of_kinds,
    log_fits,
    register_fits,
)
from tasks.own_files.hints import FAIR, SET, SPELLED, header_score
from tasks.own_files.interpretation import Interpretation
from tasks.own_files.tables import LOG, REGISTER, FoundTable
from tasks.reading.headings.layouts import match_header, table_layout

_REQUIRED = ("item_id", "commissioned_year", "year")
_MOST_OFFERED = 6
# Each type needs a norm and a price, and enough items to learn from.
_MANY_TYPES = 30
# With more rows than this for each item and year, a log holds lesser work too.
_CROWDED = 1.5
# A coarser column may split a few types, as slips and missing cells do.
_KEPT_TOGETHER = 1.3


def is_in_doubt(table: FoundTable, kind: str, name: str, reading: Interpretation) -> bool:
    answers, layout = reading.answers, table_layout(kind, reading.settings)
    if answers.has(f"column.{name}", table.subject):
        return False
    if name not in table.taken:
        return _may_be_missed(table, kind, name, reading)
    column = table.column(name)
    score = table.score(name, layout)
    if score == SET or answers.has("header", f"{table.subject}:{column.name}"):
        return False
    if score < SPELLED and not _is_plain(table, kind, name, reading):
        return True
    if name == "item_id" and kind == REGISTER:
        return column.distinct < UNIQUE and not has_several_years(table)
    return name == "equipment_type" and len(column.counts) > _MANY_TYPES and bool(_coarser(table))


def _is_plain(table: FoundTable, kind: str, name: str, reading: Interpretation) -> bool:
    """A known spelling that may mean other things, such as "Type", with no rival beside it.

    A bare "Year" or "Date" is never plain in a register: it may be that of anything.
    """
    layout, own = table_layout(kind, reading.settings), table.column(name)
    match = match_header(layout, own.label)
    if not match or match.column != name or (kind == REGISTER and name.endswith("year")):
        return False
    rivals = (each for each in _suitable(table, kind, name, reading) if each is not own)
    return not any(header_score(name, each.label, layout) >= FAIR for each in rivals)


def candidates(
    table: FoundTable, kind: str, name: str, reading: Interpretation
) -> list[tuple[int, ...]]:
    """The columns of each answer, the present one first. An empty one stands for none."""
    if name == "item_id" and kind == REGISTER:
        *likely, row_number = id_choices(table, table_layout(kind, reading.settings))
        others = [*likely[:_MOST_OFFERED], row_number]
    else:
        columns = _coarser(table) if name == "equipment_type" else []
        columns += (
            ages_in(table, table_layout(kind, reading.settings))
            if name == "commissioned_year"
            else []
        )
        columns += _suitable(table, kind, name, reading)
        others = list(islice(dict.fromkeys((each.position,) for each in columns), _MOST_OFFERED))
    own = [parts] if (parts := table.parts_of(name)) else []
    return list(dict.fromkeys([*own, *others, *([] if name in _REQUIRED else [()])]))


def _may_be_missed(table: FoundTable, kind: str, name: str, reading: Interpretation) -> bool:
    if name in _REQUIRED:
        return True
    if name == "event" and _is_crowded(table):
        return True
    if name == "last_kr_year" and (table.logged or reading.of_kind(LOG)):
        return False
    layout = table_layout(kind, reading.settings)
    suitable = _suitable(table, kind, name, reading)
    return not table.is_of_disposals and any(
        header_score(name, each.label, layout) > 0 for each in suitable
    )


def _suitable(table: FoundTable, kind: str, name: str, reading: Interpretation) -> list[Profile]:
    """The free columns whose cells could be it, the best-named first."""
    layout = table_layout(kind, reading.settings)
    registers = [*reading.present, *reading.of_kind(REGISTER)]
    fits = (
        register_fits(table, reading.settings) if kind == REGISTER else log_fits(table, registers)
    )

    def suits(column: Profile) -> bool:
        # Any number may pass for a code, or for the serial number of a date.
        is_bare = column.is_numeric and not column.is_plainly_dated and name != "item_id"
        if is_bare and header_score(name, column.label, layout) <= 0:
            return False
        if name == "equipment_type" and column.has_dates:
            return False
        return fits[name](column) is not None or (name in WORD_SETTINGS and is_of_kinds(column))

    taken = {at for each, at in table.taken.items() if each not in (name, "unit_id")}
    free = [
        each
        for each in table.cells.profiles
        if each.counts and each.position not in taken and suits(each)
    ]
    return sorted(free, key=lambda each: -header_score(name, each.label, layout))


def _coarser(table: FoundTable) -> list[Profile]:
    """Columns with far fewer values than the type has, that keep a type's items together."""
    if "equipment_type" not in table.taken:
        return []
    types, coarser = table.texts("equipment_type"), []
    count = len(set(types))
    for column in table.cells.profiles:
        is_free = column.position not in table.taken.values()
        is_few = 1 < len(column.counts) < count / 2
        if is_free and is_few and column.has_words and column.filled > 0.9:
            pairs = set(zip(types, table.cells.texts((column.position,)), strict=True))
            coarser += [column] if len(pairs) < _KEPT_TOGETHER * count else []
    return sorted(coarser, key=lambda each: -len(each.counts))


def _is_crowded(log: FoundTable) -> bool:
    events = set(zip(log.texts("item_id"), np.nan_to_num(log.years("year")), strict=True))
    return len(log.cells.records) > _CROWDED * len(events)
