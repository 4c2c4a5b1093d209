"""What was found in the files, as settings."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from schemas.reference import REFERENCE_TABLES
from schemas.settings import Settings
from tasks.own_files.guesses import LOG, REGISTER, meaning, status_of
from tasks.own_files.tables import FoundTable, Profile, century_start
from tasks.reading.faults import InputError
from tasks.reading.headings.layouts import LOOSE, hints_at, is_aside, match_header, table_layout
from tasks.reading.records.stand_ins import with_century
from tasks.reading.values.cells import is_blank, is_ditto
from tasks.reading.values.years import parse_year
from tasks.reading.words import name_key, pattern

# Values by heading and key.
Additions = dict[str, dict[str, Any]]

_WORDS_WEIGHED = 20
_UNKNOWN = re.compile(
    r"\?+|9999|-1|(?:unk|not? ?(?:known|rec|avail)|n/?k$|tb[acd]|неизв|нет св)\D*", re.I
)


def header_settings(tables: Sequence[FoundTable], settings: Settings) -> Additions:
    has_log = any(table.kind == LOG for table in tables)
    spellings: dict[str, dict[str, None]] = defaultdict(dict)
    taken: set[str] = set()
    mistaken: dict[str, None] = {}
    for table in tables:
        if table.kind not in (REGISTER, LOG):
            continue
        layout = table_layout(table.kind, settings)
        names = {at: name for name, at in table.taken.items()}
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
        mistaken |= dict.fromkeys(_irrelevant_headers(table, settings, has_log))
    return {
        "columns": {name: list(labels) for name, labels in spellings.items()},
        "input": {"ignore_columns": [label for label in mistaken if label not in taken]},
    }


def _irrelevant_headers(table: FoundTable, settings: Settings, has_log: bool) -> Iterator[str]:
    """Unread headers that look like none of our columns, so that no ingest need warn of them."""
    layout = table_layout(table.kind or REGISTER, settings)
    absent = [name for name in layout.columns if name not in table.taken]
    if not set(absent) & set(layout.watched):
        return
    # The list holds for every file, and no other must lose a column to it.
    layouts = [table_layout(kind, settings) for kind in (REGISTER, LOG)]
    resembling = {fault.place["value"] for fault in table.header.faults if fault.place["column"]}
    for column in table.columns:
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
        if column.position in table.logged or not (by_header or by_cells):
            yield label


def _has_words_of(kind: str, column: Profile) -> bool:
    return any(meaning(kind, word) for word, _ in column.counts.most_common(_WORDS_WEIGHED))


def word_settings(tables: Sequence[FoundTable], settings: Settings) -> Additions:
    statuses, events = defaultdict(list), defaultdict(list)
    for word in words_in(tables, "status"):
        if not status_of(word, settings) and (status := meaning("status", word)):
            statuses[status].append(word)
    built_in = REFERENCE_TABLES[LOG].columns["event"].words
    known = {name_key(word) for name, words in built_in.items() for word in (name, *words)}
    known |= {name_key(word) for words in settings.events.values() for word in words}
    for word in words_in(tables, "event"):
        if name_key(word) not in known:
            events[meaning("event", word) or "other"].append(word)
    dates = words_in(tables, "commissioned_year", "last_kr_year", "written_off_year", "year")
    first_year = century_start()
    lacks_century = any(with_century(cell, first_year) != cell for cell in dates)
    additions: Additions = {
        "statuses": statuses,
        "events": events,
        "input": {
            "blank_words": list(filter(_means_unknown, dates)),
            "two_digit_years_from": lacks_century and first_year,
        },
    }
    for name in ("usage_group", "climate"):
        additions[f"coefficients.{name}"] = dict.fromkeys(words_in(tables, name), 1.0)
    return additions


def words_in(tables: Iterable[FoundTable], *columns: str) -> list[str]:
    """The distinct cells of these columns, each as it is most often spelled."""
    counts: Counter[str] = Counter()
    for table in tables:
        for name in table.taken.keys() & columns if table.kind in (REGISTER, LOG) else ():
            counts.update(table.column(name).counts)
    return list(usual_spellings(counts))


def usual_spellings(counts: Counter[str]) -> Counter[str]:
    spellings: dict[str, str] = {}
    merged: Counter[str] = Counter()
    for word, count in counts.most_common():
        if not (is_blank(word) or is_ditto(word)):
            merged[spellings.setdefault(name_key(word), word)] += count
    return merged


def _means_unknown(cell: str) -> bool:
    try:
        parse_year(cell)
    except InputError:
        return _UNKNOWN.fullmatch(cell) is not None
    return False
