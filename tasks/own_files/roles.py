"""Which table is a register, a list of disposals or a log."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from schemas.settings import Settings
from tasks.own_files.answers import Answers
from tasks.own_files.cells import Cells, Profile
from tasks.own_files.columns import (
    LAST,
    UNIQUE,
    may_name,
    mend_id,
    take_log_columns,
    take_register_columns,
)
from tasks.own_files.hints import SET, SPELLED, WEAK, header_score, hints, holds, suggests
from tasks.own_files.tables import LOG, REGISTER, TYPES, FoundTable, by_header, is_named, longest
from tasks.reading.headings.headers import find_header
from tasks.reading.headings.layouts import match_header, table_layout
from tasks.reading.reference import table_named
from tasks.reading.sheet import Row
from tasks.reading.values.cells import is_blank

ROLES = ("register", "disposals", "log", "unused")
_NEEDED = {"item_id", "commissioned_year"}
# What repeated ids and a name such as "overhauls" count against a register, beside its header.
_REPEATS, _NAMED_AS_LOG = 5, 3.5

# A register, a log's column of its items, and the register's own column of those.
Shared = tuple[FoundTable, Profile, Profile]


def identify(tables: Sequence[FoundTable], settings: Settings, answers: Answers) -> None:
    """Sets the kind and the columns of each. Tables with one header are judged by the longest."""
    groups = by_header(tables)
    samples = list(map(longest, groups))
    roles = {table: answers.among(ROLES, "role", table.subject) for table in samples}
    for table in samples:
        # Answers about a log's columns would not fit a register's.
        take_register_columns(table, settings, answers.leniently())
        table.kind = REGISTER if table.taken.keys() >= _NEEDED else None

    def rank(table: FoundTable) -> tuple[object, ...]:
        is_said = roles[table] in ("register", "disposals")
        return not is_said, -_likelihood_of_register(table), -len(table.taken)

    # The likeliest registers come first, since the others may be logs of their items.
    registers: list[FoundTable] = []
    for table in sorted(samples, key=rank):
        role = roles[table]
        if not role and _is_of_types(table, settings):
            table.kind = TYPES
        elif not _take_for(role, table, registers, settings, answers):
            table.kind = None
        elif table.kind == REGISTER:
            registers.append(table)
    for sample, group in zip(samples, groups, strict=True):
        for table in group:
            table.kind, table.taken = sample.kind, dict(sample.taken)
            table.id_parts, table.is_of_disposals = sample.id_parts, sample.is_of_disposals
            if table.is_of_disposals and not _all_have_left(table):
                table.take("status", ())
                table.added["status"] = "written_off"


def logs_within(
    tables: Iterable[FoundTable], settings: Settings, answers: Answers
) -> Iterator[FoundTable]:
    """A register with a column for each of an item's KRs holds a log, and no last KR."""
    layout = table_layout(REGISTER, settings)
    for table in tables:
        scores = {each: header_score("last_kr_year", each.label, layout) for each in table.columns}
        dated = [each.position for each, score in scores.items() if score > 0 and each.has_dates]
        is_set = answers.has("column.last_kr_year", table.subject) or any(
            score == SET or holds(LAST, each.label) for each, score in scores.items() if score > 0
        )
        if table.kind != REGISTER or len(dated) < 2 or is_set or "report_year" in table.taken:
            continue
        table.taken = {name: at for name, at in table.taken.items() if at not in dated}
        table.logged = dated
        names = [name for name in ("equipment_type", "item_id") if name in table.taken]
        rows = [Row(1, [*names, "year"])]
        for row, at in product(table.cells.records, dated):
            if not is_blank(row.at(at)):
                cells = [*(table.cell(row, name) for name in names), row.at(at)]
                rows.append(Row(len(rows) + 1, cells))
        if header := find_header(rows, table_layout(LOG, settings)):
            sheet, taken = replace(table.sheet, rows=rows), dict(header.positions)
            cells_ = Cells(sheet, header)
            yield FoundTable(
                table.source, sheet, header, cells_, table.subject, LOG, taken, is_derived=True
            )


def _take_for(
    role: str | None,
    table: FoundTable,
    registers: Sequence[FoundTable],
    settings: Settings,
    answers: Answers,
) -> bool:
    """Whether it has the columns for the role that it is given, or else for any."""
    may_be_log = role == "log" or (not role and _is_log(table, registers))
    if may_be_log and _take_as_log(table, registers, settings, answers):
        return True
    return role not in ("log", "unused") and _take_as_register(table, role, settings, answers)


def _take_as_register(
    table: FoundTable, role: str | None, settings: Settings, answers: Answers
) -> bool:
    chosen_id = table.parts_of("item_id")
    take_register_columns(table, settings, answers)
    layout = table_layout(REGISTER, settings)
    is_headed = "commissioned_year" in table.taken and table.score("commissioned_year", layout) > 0
    if chosen_id or role or is_headed:
        mend_id(table, settings, answers)
    table.kind = REGISTER if table.taken.keys() >= _NEEDED else None
    if table.kind:
        is_guessed = is_named(table, "disposals") and not _has_items_in_service(table)
        table.is_of_disposals = role == "disposals" or (not role and is_guessed)
    return table.kind is not None


def _all_have_left(table: FoundTable) -> bool:
    if "written_off_year" not in table.taken or "status" in table.taken:
        return False
    return not np.isnan(table.years("written_off_year")).any()


def _has_items_in_service(table: FoundTable) -> bool:
    """As in a file named "active and retired"."""
    if "status" in table.taken:
        words = table.column("status").counts
        return any(suggests("status", word) == "in_service" for word in words)
    return "written_off_year" in table.taken and table.column("written_off_year").filled < 0.5


def _likelihood_of_register(table: FoundTable) -> float:
    """Above 0 where its commissioning is so headed, unless its name and its ids are a log's."""
    if not table.kind:
        return -SET
    # The settings may name a header that a log has too, such as "Year".
    layout = table_layout(REGISTER, Settings())
    score = table.score("commissioned_year", layout)
    return score - WEAK - _REPEATS * repeats_ids(table) - _NAMED_AS_LOG * is_named(table, "log")


def repeats_ids(table: FoundTable) -> bool:
    return "report_year" not in table.taken and table.column("item_id").distinct < UNIQUE


def _is_of_types(table: FoundTable, settings: Settings) -> bool:
    layout = table_layout(TYPES, settings)
    matches = (match_header(layout, label) for label in table.header.labels)
    named = {match.column for match in matches if match}
    return not table.kind and {"equipment_type", "norm_years"} <= named


def _is_log(table: FoundTable, registers: Sequence[FoundTable]) -> bool:
    """A log's ids are those of a register, whatever its headers say."""
    if table_named(table.source.name) == LOG:
        return True
    likelihood, shared = _likelihood_of_register(table), _shared_ids(table, registers)
    if likelihood > 0:
        is_spelled = likelihood >= SPELLED - WEAK
        return not is_spelled and shared is not None and not _is_same_fleet(table, shared)
    return bool(shared or (is_named(table, "log") and (registers or not table.kind)))


def _is_same_fleet(table: FoundTable, shared: Shared) -> bool:
    """Whether it is another report of a register's items: each once, and as old as they were."""
    register, ids, own_ids = shared
    if ids.distinct < UNIQUE and "report_year" not in table.taken:
        return False
    ages = [each.column("commissioned_year").has_ages for each in (table, register)]
    if any(ages):
        return all(ages)
    years, known = (
        dict(
            zip(
                each.cells.texts((column.position,)),
                each.years("commissioned_year"),
                strict=True,
            )
        )
        for each, column in ((table, ids), (register, own_ids))
    )
    both = years.keys() & known.keys()
    return 2 * sum(years[id_] == known[id_] for id_ in both) >= len(both)


def _take_as_log(
    table: FoundTable, registers: Sequence[FoundTable], settings: Settings, answers: Answers
) -> bool:
    shared = _shared_ids(table, registers)
    trial = table.copy()
    take_log_columns(trial, shared[1] if shared else None, registers, settings, answers)
    if not {"item_id", "year"} <= trial.taken.keys():
        return False
    table.kind, table.taken, table.id_parts = LOG, trial.taken, ()
    if shared and table.taken["item_id"] == shared[1].position:
        register, _, own = shared
        is_free = own.position not in register.taken.values()
        if is_free and not answers.has("column.item_id", register.subject):
            register.take("item_id", (own.position,))
    return True


def _shared_ids(log: FoundTable, registers: Iterable[FoundTable]) -> Shared | None:
    """A register may number its items in two ways, and its log in either."""
    pairs = [
        (share + 0.3 * (own is ids), (register, column, own))
        for register in registers
        for ids in [register.column("item_id")]
        for own in register.cells.profiles
        if own is ids or (own.distinct > 0.98 and own.filled > 0.98 and may_name(own))
        for column in log.cells.profiles
        if may_name(column) or header_score("item_id", column.label, register.header.layout) > 0
        if (share := column.share_among(own)) > 0.5 and len(column.counts) > min(2, column.rows - 1)
    ]
    # Small counts and codes are among the ids 1, 2, 3… too, but there are fewer of them.
    best = max(pairs, key=lambda pair: (round(pair[0], 1), _id_score(pair[1][1])), default=None)
    return best[1] if best else None


def _id_score(column: Profile) -> tuple[bool, int]:
    hint = hints()["column"]["item_id"]
    is_hinted = holds(f"{hint['strong']}|{hint['fair']}", column.label)
    return is_hinted and not holds(hint["never"], column.label), len(column.counts)
