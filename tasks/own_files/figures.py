"""A register's columns that hold facts of its types: a size, a useful life, a replacement value."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import median_low

from schemas.questions import NO_COLUMN
from schemas.settings import Settings
from tasks.grouping import grouped
from tasks.own_files.answers import Answers
from tasks.own_files.cells import Profile
from tasks.own_files.hints import SPELLED, header_score
from tasks.own_files.tables import LOG, REGISTER, TYPES, FoundTable, by_header, longest
from tasks.reading.faults import read_or_none
from tasks.reading.headings.layouts import table_layout
from tasks.reading.values.measures import money_scale
from tasks.reading.values.numbers import find_decimal_mark, parse_cents
from tasks.reading.values.quantities import parse_years
from tasks.reading.values.units import currencies_in
from tasks.reading.words import name_key

OF_TYPES = ("service_life_years", "replacement_cost")


@dataclass(frozen=True)
class FigureGuess:
    name: str
    table: FoundTable
    columns: Sequence[Profile]


def take_figures(
    tables: Sequence[FoundTable], settings: Settings, answers: Answers
) -> list[FigureGuess]:
    """Sets each register's `figures`. Gives the guesses that await an answer."""
    has_costs = any(table.kind == LOG and "cost" in table.taken for table in tables)
    names = [*OF_TYPES, *(["size"] if has_costs and not settings.prices.size else [])]
    layout, guesses = table_layout(TYPES, settings), []
    for group in by_header(table for table in tables if table.kind == REGISTER):
        table = longest(group)
        free = [c for c in table.cells.profiles if c.position not in table.taken.values()]
        for name in names:
            scores = {c: header_score(name, c.label, layout) for c in free if c.is_numeric}
            likely = sorted((c for c in scores if scores[c] > 0), key=lambda c: -scores[c])
            by_name = {NO_COLUMN: None} | {column.name: column for column in free}
            chosen = next(iter(likely), None)
            if answer := answers.among(by_name, f"column.{name}", table.subject):
                chosen = by_name[answer]
            elif chosen and scores[chosen] < SPELLED:
                guesses.append(FigureGuess(name, table, likely))
                # A life that is too short would retire items that still need their KRs.
                chosen = None if name == "service_life_years" else chosen
            for each in group:
                each.figures = {**each.figures, name: chosen} if chosen else each.figures
    return guesses


def figures_by_type(tables: Iterable[FoundTable], default_type: str) -> dict[str, dict[str, float]]:
    """By the key of each type's name, the median over its items."""
    found: list[tuple[str, str, float]] = []
    for table in tables:
        types = [
            each or table.added.get("equipment_type", default_type)
            for each in table.texts("equipment_type")
        ]
        for name in table.figures.keys() & OF_TYPES:
            values = amounts(table, table.figures[name], is_money=name == "replacement_cost")
            found += (
                (name_key(t), name, v) for t, v in zip(types, values, strict=True) if v and v > 0
            )
    medians: dict[str, dict[str, float]] = {}
    for (key, name), own in grouped(found, lambda each: each[:2]).items():
        medians.setdefault(key, {})[name] = median_low(value for *_, value in own)
    return medians


def amounts(table: FoundTable, column: Profile, *, is_money: bool = True) -> list[float | None]:
    """By record, in whole units of money or else in years."""
    mark = find_decimal_mark(column.counts, table.sheet.separator)
    parse: Callable[[str], float] = partial(parse_years, label=column.label, mark=mark)
    if is_money:
        scale = money_scale(column.label)
        parse = lambda cell: parse_cents(cell, mark, scale, signed=True) / 100  # noqa: E731
    cells = table.cells.texts((column.position,))
    parsed = {cell: read_or_none(parse, cell) for cell in set(cells) if cell}
    return list(map(parsed.get, cells))


def currency_of(tables: Iterable[FoundTable]) -> str | None:
    """The one currency that the columns of money name, in their headers or their cells."""
    columns = [
        column
        for table in tables
        for column in (
            table.column("cost") if table.kind == LOG and "cost" in table.taken else None,
            table.figures.get("replacement_cost"),
        )
        if column
    ]
    texts = (text for each in columns for text in (each.label, *list(each.counts)[:100]))
    named = {codes for text in texts if (codes := currencies_in(text))}
    fitting = [code for code in min(named, default=()) if all(code in each for each in named)]
    return next(iter(fitting), None)
