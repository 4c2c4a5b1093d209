"""Which table is a register or a log, and which column is what, from headers and cells together."""

import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import product
from statistics import fmean
from typing import Any

from schemas.columns import REPORT_COLUMNS
from schemas.settings import Settings
from tasks.own_files.tables import FoundTable, Profile, by_header, is_record, longest
from tasks.reading.faults import read_or_none
from tasks.reading.headings.headers import find_header
from tasks.reading.headings.layouts import EXACT, LOOSE, Layout, match_header, table_layout
from tasks.reading.reference import table_named
from tasks.reading.sheet import Row
from tasks.reading.values.cells import is_blank
from tasks.reading.values.names import known_statuses
from tasks.reading.words import pattern

REGISTER, LOG, TYPES = "report", "kr_log", "equipment_types"

# What speaks for a column: the project's settings, a spelling of the reader's, a hint, its cells.
_SET, _SPELLED, _LOOSELY, _CELLS_ALONE = 100, 10, 5, 1
_HINTED = {"strong": 6, "fair": 4, "weak": 2}
_MOST_TYPES = 60
# What repeated ids and a name such as "overhauls" count against a register, on the same scale.
_REPEATS, _NAMED_AS_LOG = 5, 3.5
_LAST = "last|latest|recent|посл|letzt|derni"

# How well a column's cells suit, from 0 to 1; None if they rule it out.
Fit = Callable[[Profile], float | None]


@cache
def hints() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "hints.toml").read_text("utf-8"))


def holds(hint: str | None, text: str) -> bool:
    # "InServiceDate" and "LAST_OH" are words too.
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
    return bool(hint and re.search(hint, words, re.IGNORECASE))


def meaning(kind: str, word: str) -> str | None:
    """Of a word for a "status" or an "event"."""
    found = next((name for name, hint in hints()[kind].items() if holds(hint, word)), None)
    return None if found == "unclear" else found


def status_of(word: str, settings: Settings) -> str | None:
    return read_or_none(known_statuses(settings).parse, word)


def identify(tables: Sequence[FoundTable], settings: Settings) -> None:
    """Sets the kind and the columns of each. Tables with one header are judged by the longest."""
    groups = by_header(tables)
    samples = list(map(longest, groups))
    for table in samples:
        _take_as_register(table, settings)
    # The likeliest registers come first, since the others may be logs of their items.
    registers: list[FoundTable] = []
    for table in sorted(
        samples, key=lambda each: (-_likelihood_of_register(each), -len(each.taken))
    ):
        if _is_of_types(table, settings):
            table.kind = TYPES
        elif not _take_as_log(table, registers, settings) and table.kind:
            registers.append(table)
    for sample, group in zip(samples, groups, strict=True):
        for table in group:
            table.kind, table.taken = sample.kind, dict(sample.taken)


def logs_within(tables: Iterable[FoundTable], settings: Settings) -> Iterator[FoundTable]:
    """A register with a column for each of an item's KRs holds a log, and no last KR."""
    layout = table_layout(REGISTER, settings)
    for table in tables:
        scores = {each: header_score("last_kr_year", each.label, layout) for each in table.columns}
        dated = [each.position for each, score in scores.items() if score > 0 and each.has_dates]
        is_set = any(
            score == _SET or holds(_LAST, each.label) for each, score in scores.items() if score > 0
        )
        if table.kind != REGISTER or len(dated) < 2 or is_set or "report_year" in table.taken:
            continue
        table.taken = {name: at for name, at in table.taken.items() if at not in dated}
        table.logged = dated
        names = [name for name in ("equipment_type", "item_id") if name in table.taken]
        rows = [Row(1, [*names, "year"])]
        for row, at in product(filter(is_record, table.body), dated):
            if not is_blank(row.at(at)):
                cells = [*(row.at(table.taken[name]) for name in names), row.at(at)]
                rows.append(Row(len(rows) + 1, cells))
        if header := find_header(rows, table_layout(LOG, settings)):
            sheet = replace(table.sheet, rows=rows)
            yield FoundTable(
                table.source, sheet, header, LOG, dict(header.positions), is_derived=True
            )


def header_score(column: str, label: str, layout: Layout) -> int:
    match = match_header(layout, label)
    if layout.ignores(label) or (match and match.rank < EXACT):
        return _SET if match and match.column == column else -_SET
    is_sure = match and match.rank < LOOSE and not pattern("common_header").fullmatch(label)
    if match and is_sure:
        return _SPELLED if match.column == column else -_SPELLED
    hint = hints()["column"].get(column, {})
    if holds(hint.get("never"), label):
        return -_SPELLED
    hinted = (score for level, score in _HINTED.items() if holds(hint.get(level), label))
    return max(next(hinted, 0), _LOOSELY if match and match.column == column else 0)


def _assign(
    table: FoundTable, layout: Layout, fits: Mapping[str, Fit], taken: Mapping[str, int]
) -> dict[str, int]:
    """The best pairs of a meaning and a column first. Cells alone decide where a fit is 1."""
    scores = []
    for name, fit in fits.items():
        for column in table.columns:
            score = header_score(name, column.label, layout)
            suits = fit(column) if score >= 0 and column.counts else None
            if score >= _SPELLED or (suits is not None and (score or suits >= _CELLS_ALONE)):
                scores.append((-score - (suits or 0), column.position, name))
    chosen = dict(taken)
    for _, position, name in sorted(scores):
        if name not in chosen and position not in chosen.values():
            chosen[name] = position
    return chosen


def _take_as_register(table: FoundTable, settings: Settings) -> None:
    layout = table_layout(REGISTER, settings)
    taken = _assign(table, layout, {"item_id": _id_fit}, {})
    repeats = "item_id" in taken and table.columns[taken["item_id"]].distinct < 0.9
    first_year = min(
        (_mean_year(each) for each in table.columns if _is_full_of_dates(each)), default=0
    )
    fits: dict[str, Fit] = {
        name: lambda _: None for name in REPORT_COLUMNS if name not in hints()["column"]
    }
    fits |= {
        "equipment_type": _type_fit,
        "commissioned_year": lambda each: _if(
            each.has_dates and each.filled > 0.3,
            _is_full_of_dates(each) and _mean_year(each) == first_year and len(each.years) > 1,
        ),
        "report_year": lambda each: _if(each.has_dates and (repeats or len(each.years) == 1)),
        "last_kr_year": lambda each: _if(each.has_dates, 0.5 * holds(_LAST, each.label)),
        "written_off_year": lambda each: _if(each.has_dates),
        "kr_count": lambda each: _if(
            all(re.fullmatch(r"\d\d?(\.0)?", cell) for cell in each.counts)
        ),
        "status": lambda each: _status_fit(each, settings),
        "unit_id": lambda each: _if(
            each.filled > 0.98 and (each.distinct <= 0.5 or each.rows < 10)
        ),
    }
    table.taken = _assign(table, layout, fits, taken)
    table.kind = REGISTER if {"item_id", "commissioned_year"} <= table.taken.keys() else None


def _likelihood_of_register(table: FoundTable) -> float:
    """Above 0 where its commissioning is so headed, unless its name and its ids are a log's."""
    if not table.kind:
        return -_SET
    dated = table.column("commissioned_year").label
    # The settings may name a header that a log has too, such as "Year".
    score = header_score("commissioned_year", dated, table_layout(REGISTER, Settings()))
    repeats = "report_year" not in table.taken and table.column("item_id").distinct < 0.9
    return score - _HINTED["weak"] - _REPEATS * repeats - _NAMED_AS_LOG * _is_named_as_log(table)


def _is_named_as_log(table: FoundTable) -> bool:
    return any(holds(hints()["table"]["log"], name) for name in table.names)


def _is_of_types(table: FoundTable, settings: Settings) -> bool:
    header = find_header(table.sheet.rows, table_layout(TYPES, settings))
    return not table.kind and header is not None and not header.missing


def _take_as_log(table: FoundTable, registers: Sequence[FoundTable], settings: Settings) -> bool:
    """A log's ids and types are those of a register, whatever its headers say."""
    is_named = table_named(table.source.name) == LOG
    if not is_named and _likelihood_of_register(table) > 0:
        return False
    layout = table_layout(LOG, settings)
    shared = _shared_ids(table, registers)
    if not (shared or is_named or (_is_named_as_log(table) and (registers or not table.kind))):
        return False

    def of_registers(name: str) -> Fit:
        known = [each.column(name) for each in registers if name in each.taken]
        return lambda column: 1 if any(column.share_among(each) > 0.5 for each in known) else None

    dates = [each for each in table.columns if each.is_plainly_dated]
    fits: dict[str, Fit] = {name: lambda _: None for name in layout.columns}
    fits |= {
        "item_id": lambda each: _if(each.filled > 0.9 and not each.numbers_the_rows),
        "equipment_type": of_registers("equipment_type"),
        "unit_id": of_registers("unit_id"),
        "year": lambda each: _if(each.has_dates, dates == [each] or each.filled / 2),
        "event": lambda each: _if(_names_krs(each), each.distinct < 0.2),
    }
    taken = _assign(table, layout, fits, {"item_id": shared[1].position} if shared else {})
    if not {"item_id", "year"} <= taken.keys():
        return False
    table.kind, table.taken = LOG, taken
    if shared and shared[2].position not in shared[0].taken.values():
        shared[0].taken["item_id"] = shared[2].position
    return True


def _shared_ids(
    log: FoundTable, registers: Iterable[FoundTable]
) -> tuple[FoundTable, Profile, Profile] | None:
    """A register, the log's column of its items, and its own: it may number them in two ways."""
    pairs = [
        (share + 0.3 * (own is ids), (register, column, own))
        for register in registers
        for ids in [register.column("item_id")]
        for own in register.columns
        if own is ids or (own.distinct > 0.98 and own.filled > 0.98 and _may_name(own))
        for column in log.columns
        if _may_name(column) or header_score("item_id", column.label, register.header.layout) > 0
        if (share := column.share_among(own)) > 0.5 and len(column.counts) > min(2, column.rows - 1)
    ]
    # Small counts and codes are among the ids 1, 2, 3… too, but there are fewer of them.
    best = max(pairs, key=lambda pair: (round(pair[0], 1), _id_score(pair[1][1])), default=None)
    return best[1] if best else None


def _id_score(column: Profile) -> tuple[bool, int]:
    hint = hints()["column"]["item_id"]
    is_hinted = holds(f"{hint['strong']}|{hint['fair']}", column.label)
    return is_hinted and not holds(hint["never"], column.label), len(column.counts)


def _may_name(column: Profile) -> bool:
    return not (column.numbers_the_rows or column.is_plainly_dated)


def _if(is_possible: bool, fit: float = 0) -> float | None:
    return fit if is_possible else None


def _id_fit(column: Profile) -> float | None:
    if column.filled < 0.9 or (len(column.counts) < 2 < column.rows):
        return None
    is_code = not any(re.search(r"\d[.,]\d|\s.*\s", cell) for cell in column.counts)
    if not (is_code and _may_name(column)):
        return -1.5
    # Among equal headers, the column that tells most items apart.
    return 3 * column.distinct - 1.9 + 0.05 * column.has_words


def _type_fit(column: Profile) -> float | None:
    few = len(column.counts) <= min(_MOST_TYPES, column.rows / 2)
    if column.filled < 0.9 or (column.distinct > 0.8 and column.rows > 10):
        return None
    is_likely = few and column.has_words and len(column.counts) > 1
    return 1 + len(column.counts) / 1000 if is_likely else -0.5


def _status_fit(column: Profile, settings: Settings) -> float | None:
    if len(column.counts) > _MOST_TYPES:
        return None
    statuses: Counter[str | None] = Counter()
    for word, count in column.counts.items():
        statuses[status_of(word, settings) or meaning("status", word)] += count
    # Places such as "Workshop" sound like statuses too, but most of a fleet is in service.
    half = column.counts.total() / 2
    return _if(statuses[None] < half, 1.5 if statuses["in_service"] > half else 0)


def _names_krs(column: Profile) -> bool:
    is_of_kinds = column.has_words and len(column.counts) <= _MOST_TYPES
    return is_of_kinds and any(meaning("event", word) == "kr" for word in column.counts)


def _is_full_of_dates(column: Profile) -> bool:
    return column.is_plainly_dated and column.years.total() > 0.9 * column.rows


def _mean_year(column: Profile) -> float:
    return fmean(column.years, list(column.years.values()))
