"""Which column of a table is what, from its header and its cells together."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from statistics import fmean

from schemas.columns import AGE
from schemas.questions import NO_COLUMN
from schemas.settings import Settings
from tasks.own_files.answers import Answers
from tasks.own_files.cells import ROW_NUMBER, Profile
from tasks.own_files.figures import amounts
from tasks.own_files.hints import SPELLED, header_score, hints, holds, suggests
from tasks.own_files.tables import LOG, REGISTER, FoundTable, is_named
from tasks.own_files.words import known_meaning
from tasks.reading.headings.layouts import Layout, table_layout

# How well a column's cells suit, from 0 to 1; None if they rule it out.
Fit = Callable[[Profile], float | None]

LAST = "last|latest|recent|посл|letzt|derni"
MOST_KINDS = 60
# An id may repeat in this share of a register's rows and still be the id, with some mistakes.
UNIQUE = 0.9
_CELLS_ALONE = 1
_YES_OR_NO = ("y", "n", "yes", "no", "true", "false", "да", "нет", "ja", "nein", "oui", "non")
_PARTS_TRIED = 5


def register_fits(table: FoundTable, settings: Settings) -> dict[str, Fit]:
    repeats = "item_id" in table.taken and table.column("item_id").distinct < UNIQUE
    first_year = min(map(_mean_year, filter(_is_full_of_dates, table.columns)), default=0)
    return {
        "item_id": _id_fit,
        "equipment_type": _type_fit,
        "commissioned_year": lambda each: _if(
            each.has_dates and each.filled > 0.1,
            _is_full_of_dates(each) and _mean_year(each) == first_year and len(each.years) > 1,
        ),
        "report_year": lambda each: _if(each.has_dates and (repeats or len(each.years) == 1)),
        "last_kr_year": lambda each: _if(each.has_dates, 0.5 * holds(LAST, each.label)),
        "written_off_year": lambda each: _if(each.has_dates),
        "kr_count": lambda each: _if(
            all(re.fullmatch(r"\d\d?(\.0)?", cell) for cell in each.counts)
        ),
        "status": lambda each: _status_fit(each, settings),
        "unit_id": lambda each: _if(each.filled == 1 and (each.distinct <= 0.5 or each.rows < 10)),
    }


def log_fits(table: FoundTable, registers: Sequence[FoundTable]) -> dict[str, Fit]:
    def of_registers(name: str) -> Fit:
        known = [each.column(name) for each in registers if name in each.taken]
        return lambda column: 1 if any(column.share_among(each) > 0.5 for each in known) else None

    dates = [each for each in table.columns if each.is_plainly_dated]
    return {
        "item_id": lambda each: _if(each.filled > 0.9 and not each.numbers_the_rows),
        "equipment_type": of_registers("equipment_type"),
        "unit_id": of_registers("unit_id"),
        "year": lambda each: _if(each.has_dates, dates == [each] or each.filled / 2),
        "event": lambda each: _event_fit(each, table),
        "work_status": _work_status_fit,
        "cost": lambda each: _if(each.is_numeric and not each.is_plainly_dated),
        "contractor": lambda each: _if(each.has_words and not each.has_dates),
    }


def take_register_columns(table: FoundTable, settings: Settings, answers: Answers) -> None:
    layout = table_layout(REGISTER, settings)
    settled = _take_answered(table, layout, answers)
    _assign(table, layout, {"item_id": _id_fit}, settled, only_these=True)
    _assign(table, layout, register_fits(table, settings), settled)
    is_dated = "commissioned_year" in table.taken and table.score("commissioned_year", layout) > 0
    if not (is_dated or "commissioned_year" in settled):
        for column in ages_in(table, layout)[:1]:
            table.take("commissioned_year", (column.position,))


def ages_in(table: FoundTable, layout: Layout) -> list[Profile]:
    columns = (each for each in table.cells.profiles if each.has_ages)
    return [each for each in columns if header_score(AGE.name, each.label, layout) > 0]


def take_log_columns(
    table: FoundTable,
    ids: Profile | None,
    registers: Sequence[FoundTable],
    settings: Settings,
    answers: Answers,
) -> None:
    """`ids` is the column that holds a register's ids, if one does."""
    layout = table_layout(LOG, settings)
    settled = _take_answered(table, layout, answers)
    if ids and "item_id" not in settled:
        table.take("item_id", (ids.position,))
    _assign(table, layout, log_fits(table, registers), settled)
    # One amount that cannot be read would stop every plan, which the log's dates alone need not.
    if "cost" in table.taken and "cost" not in settled:
        read = zip(table.texts("cost"), amounts(table, table.column("cost")), strict=True)
        if any(cell and amount is None for cell, amount in read):
            table.take("cost", ())


def mend_id(table: FoundTable, settings: Settings, answers: Answers) -> None:
    """In one year's register, a column that repeats much is not the id, whatever its header."""
    layout = table_layout(REGISTER, settings)
    if answers.has("column.item_id", table.subject) or has_several_years(table):
        return
    if "item_id" in table.taken:
        own = table.column("item_id")
        if own.distinct >= UNIQUE or header_score("item_id", own.label, layout) >= SPELLED:
            return
    unique = (parts for parts in id_choices(table, layout) if _share_distinct(table, parts) > 0.98)
    if (best := next(unique)) != (ROW_NUMBER,) or "item_id" not in table.taken:
        table.take("item_id", best)


def id_choices(table: FoundTable, layout: Layout) -> Iterator[tuple[int, ...]]:
    """The likeliest first: a column that tells the items apart, then a pair, then the row."""
    others = {at for name, at in table.taken.items() if name not in ("item_id", "unit_id")}
    scores = {
        each: score
        for each in table.cells.profiles
        if each.position not in others and each.filled > 0.9 and not each.is_plainly_dated
        if (score := header_score("item_id", each.label, layout)) > 0
        or (score == 0 and (each.has_words or each.is_code) and not each.numbers_the_rows)
    }
    ranked = sorted(scores, key=lambda each: (-scores[each], not each.is_code, -each.distinct))
    single = [each for each in ranked if each.distinct >= UNIQUE]
    yield from ((each.position,) for each in single if scores[each])
    parts = [each.position for each in ranked if scores[each] and each.distinct < 1]
    for pair in combinations(sorted(parts[:_PARTS_TRIED]), 2):
        best_alone = max(table.columns[at].distinct for at in pair)
        if _share_distinct(table, pair) >= max(UNIQUE, best_alone + 1e-9):
            yield pair
    yield from ((each.position,) for each in single if not scores[each])
    yield (ROW_NUMBER,)


def _share_distinct(table: FoundTable, parts: tuple[int, ...]) -> float:
    cells = list(filter(None, table.cells.texts(parts)))
    return len(set(cells)) / max(len(cells), 1)


def has_several_years(table: FoundTable) -> bool:
    return "report_year" in table.taken and len(table.column("report_year").years) > 1


def _take_answered(table: FoundTable, layout: Layout, answers: Answers) -> set[str | int]:
    """Starts afresh from the answers. Gives the meanings and the positions that they settle."""
    table.taken, table.id_parts = {}, ()
    settled: set[str | int] = set()
    positions = {each.name: each.position for each in table.cells.profiles}
    for header, at in positions.items():
        if name := answers.among(
            [*layout.columns, NO_COLUMN], "header", f"{table.subject}:{header}"
        ):
            settled |= {at, name}
            if name != NO_COLUMN:
                table.take(name, (at,))
    for name in layout.columns:
        choices: dict[str, tuple[int, ...]] = {header: (at,) for header, at in positions.items()}
        choices[NO_COLUMN] = ()
        if name == "item_id" and layout.anchor:
            given = answers.given.get(f"column.{name}:{table.subject}", "")
            known = positions | {"(row)": ROW_NUMBER}
            if given not in choices and all(part in known for part in given.split(" + ")):
                choices[given] = tuple(known[part] for part in given.split(" + "))
        if chosen := answers.among(choices, f"column.{name}", table.subject):
            settled.add(name)
            table.take(name, choices[chosen])
    return settled


def _assign(
    table: FoundTable,
    layout: Layout,
    fits: Mapping[str, Fit],
    settled: set[str | int],
    only_these: bool = False,
) -> None:
    """The best pairs of a meaning and a column first. Cells alone decide where a fit is 1."""
    scores = []
    for name in (each for each in layout.columns if each in fits or not only_these):
        for column in table.cells.profiles:
            if settled & {name, column.position}:
                continue
            score = header_score(name, column.label, layout)
            suits = fits[name](column) if name in fits and score >= 0 and column.counts else None
            if score >= SPELLED or (suits is not None and (score or suits >= _CELLS_ALONE)):
                scores.append((-score - (suits or 0), column.position, name))
    for _, position, name in sorted(scores):
        if name not in table.taken and position not in table.taken.values():
            table.taken[name] = position


def may_name(column: Profile) -> bool:
    return not (column.numbers_the_rows or column.is_plainly_dated)


def is_of_kinds(column: Profile) -> bool:
    """Whether it sorts the rows into a few kinds, as a status or a type of work does."""
    return 0 < len(column.counts) <= MOST_KINDS and not column.has_dates


def _is_flag(column: Profile) -> bool:
    return all(cell.casefold() in _YES_OR_NO for cell in column.counts)


def _if(is_possible: bool, fit: float = 0) -> float | None:
    return fit if is_possible else None


def _id_fit(column: Profile) -> float | None:
    if column.filled < 0.9 or (len(column.counts) < 2 < column.rows):
        return None
    if not (column.is_code and may_name(column)):
        return -1.5
    # Among equal headers, the column that tells most items apart.
    return 3 * column.distinct - 1.9 + 0.05 * column.has_words


def _type_fit(column: Profile) -> float | None:
    few = len(column.counts) <= min(MOST_KINDS, column.rows / 2)
    if column.filled < 0.5 or (column.distinct > 0.8 and column.rows > 10):
        return None
    is_likely = few and column.has_words and len(column.counts) > 1 and column.filled >= 0.9
    is_likely &= not (column.has_dates or _is_flag(column) or "://" in next(iter(column.counts)))
    if is_likely:
        return 1 + len(column.counts) / 1000
    # Nearly a name for each item: that takes a strong header.
    is_names = column.distinct > 0.5 and len(column.counts) > MOST_KINDS
    return -0.5 - (column.filled < 0.9) - 2 * is_names


def _status_fit(column: Profile, settings: Settings) -> float | None:
    if not is_of_kinds(column):
        return None
    statuses: Counter[str | None] = Counter()
    for word, count in column.counts.items():
        statuses[known_meaning("status", word, settings) or suggests("status", word)] += count
    # Places such as "Workshop" sound like statuses too, but most of a fleet is in service.
    half = column.counts.total() / 2
    is_headed = holds(hints()["column"]["status"]["strong"], column.label)
    return _if(statuses[None] < half or is_headed, 1.5 if statuses["in_service"] > half else 0)


def _event_fit(column: Profile, log: FoundTable) -> float | None:
    """Words that name no KR still sort the work, unless the log is said to hold only KRs."""
    if not column.has_words or column.has_dates or _is_flag(column):
        return None
    if any(suggests("event", word) == "kr" for word in column.counts):
        return float(column.distinct < 0.2 and is_of_kinds(column))
    labels = (each.label for each in log.columns if each.has_dates)
    is_of_krs = is_named(log, "of_krs") or any(holds(hints()["table"]["of_krs"], x) for x in labels)
    return _if(is_of_kinds(column) and not is_of_krs, -1.9)


def _work_status_fit(column: Profile) -> float | None:
    if not is_of_kinds(column):
        return None
    telling = sum(n for word, n in column.counts.items() if suggests("work_status", word))
    has_done = any(suggests("work_status", word) == "done" for word in column.counts)
    return 1 if has_done and 2 * telling > column.counts.total() else 0


def _is_full_of_dates(column: Profile) -> bool:
    return column.is_plainly_dated and column.years.total() > 0.9 * column.rows


def _mean_year(column: Profile) -> float:
    return fmean(column.years, list(column.years.values()))
