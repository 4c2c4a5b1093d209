"""The tables and charts of a what-if, with a column or a colour for each scenario."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from schemas.table import records
from schemas.whatif import Comparison
from tasks.documents.charts.axes import colour
from tasks.documents.content.whatif.courses import Course, Row
from tasks.documents.view import variant_name
from tasks.texts.blocks import Figure, Grid, GridColumn, Series
from tasks.texts.wording import BLANK, Kind, Wording

_TYPES_LISTED = 12
_AT_THE_END = ("handed_on", "handed_on_cost", "serviceable_share")
_FIGURES: dict[str, Kind] = {
    "budget": "money",
    "cost": "money",
    "need": "whole",
    "done": "whole",
    "unfunded": "whole",
    "handed_on": "whole",
    "handed_on_cost": "money",
    "serviceable_share": "share",
    "weighted_wait": "count",
    "chance_suffices": "probability",
}


def side_by_side(comparison: Comparison, courses: Sequence[Course], words: Wording) -> Grid:
    """Each scenario's forecast, its proposal, and the other variants that differ."""
    lines = [*_lines(courses, words), *_outlook(courses, words)]
    rows = [row for row in records(comparison.table) if not row["proposed"]]
    for variant in dict.fromkeys(row["variant"] for row in rows):
        lines += _other_variant(courses, [r for r in rows if r["variant"] == variant], words)
    return _grid("table", "column.figure", lines, courses, words, note=words("whatif.note"))


def _grid(
    title: str,
    heading: str,
    lines: Iterable[Sequence[str]],
    courses: Sequence[Course],
    words: Wording,
    note: str = "",
) -> Grid:
    labels, *cells = zip(*lines, strict=True)
    columns = [GridColumn(each.name, "real", own) for each, own in zip(courses, cells, strict=True)]
    names = GridColumn(words(heading), "text", labels)
    return Grid(words(f"whatif.{title}"), [names, *columns], note=note)


def _lines(courses: Sequence[Course], words: Wording) -> Iterator[list[str]]:
    def line(key: str, show: Callable[[Row], str]) -> list[str]:
        return [words(key), *(show(each.totals) for each in courses)]

    yield line("whatif.period", lambda row: words.span(row["first_year"], row["last_year"]))
    yield line("page.expected", lambda row: words.number(row["expected_count"]))
    yield line("page.expected_cost", lambda row: words.rough(row["expected_cost"] / 100))
    yield line("whatif.proposed", lambda row: variant_name(row["variant"], words))
    for name, kind in _FIGURES.items():
        label = f"whatif.figure.{name}" if name in _AT_THE_END else f"column.{name}"
        yield [words(label), *(words.cell(each.totals[name], kind) for each in courses)]
        if name in ("cost", "done", "handed_on_cost"):
            differences = (_difference(courses[0], each, name, kind, words) for each in courses[1:])
            yield [words("whatif.difference"), "", *differences]
    # Easily overlooked in a scenario that lengthens the period.
    unbudgeted = [
        ", ".join(str(year) for year, row in each.years.items() if row["budget"] == 0)
        for each in courses
    ]
    if any(unbudgeted):
        yield [words("whatif.no_budget"), *unbudgeted]
    if any(each.totals["status"] in ("infeasible", "time_limit") for each in courses):
        yield line("column.status", lambda row: words.name("variant_status", row["status"]))


def _difference(current: Course, tried: Course, name: str, kind: Kind, words: Wording) -> str:
    """Of unequal periods, only what adds up by year can be compared: over the shared years."""
    if current.last_year == tried.last_year:
        return _signed(tried.totals[name] - current.totals[name], kind, words)
    if name not in ("cost", "done"):
        return BLANK
    last = min(current.last_year, tried.last_year)
    difference = _signed(tried.until(last, name) - current.until(last, name), kind, words)
    return f"{difference} ({words.span(current.first_year, last)})"


def _signed(difference: int, kind: Kind, words: Wording) -> str:
    return "+" * (difference > 0) + words.cell(difference, kind)


def _outlook(courses: Sequence[Course], words: Wording) -> Iterator[list[str]]:
    shows: dict[str, Callable[[Any], str]] = {
        "year": str,
        "waiting": words.number,
        "waiting_cost": lambda cents: words.rough(cents / 100),
        "serviceable_share": lambda share: words.cell(share, "share"),
    }
    for name, show in shows.items():
        cells = (show(each.totals[f"outlook_{name}"]) for each in courses)
        yield [words(f"whatif.outlook.{name}"), *cells]


def _other_variant(
    courses: Sequence[Course], rows: list[Row], words: Wording
) -> Iterator[list[str]]:
    """Its lines in which the scenarios differ."""
    by_scenario = {row["scenario"]: row for row in rows}
    found = [by_scenario.get(each.scenario.name) for each in courses]
    variant = variant_name(rows[0]["variant"], words)
    unmet = any(row["status"] == "infeasible" for row in rows)
    for name, show in (
        ("cost", words.money),
        ("done", words.number),
        ("status", lambda status: words.name("variant_status", status)),
    ):
        cells = [show(row[name]) if row else BLANK for row in found]
        if len(set(cells)) > 1 and (name != "status" or unmet):
            yield [f"{variant}: {words(f'column.{name}')}", *cells]


def money_by_year(courses: Sequence[Course], words: Wording) -> Grid:
    years = sorted({year for each in courses for year in each.years})
    columns = [
        GridColumn(each.name, "money", [each.at(year, "cost") for year in years])
        for each in courses
    ]
    return Grid(
        words("whatif.money_by_year"), [GridColumn(words("column.year"), "year", years), *columns]
    )


def by_type(courses: Sequence[Course], words: Wording) -> list[Grid]:
    """The types whose queue differs, at the end of the last year that all the scenarios have."""
    year = min(each.last_year for each in courses)
    waiting = pd.concat([each.waiting_by_type(year) for each in courses], axis=1).fillna(0)
    spread = (waiting.max(axis=1) - waiting.min(axis=1)).sort_values(ascending=False, kind="stable")
    waiting = waiting.loc[spread.index[spread > 0]]
    if waiting.empty:
        return []
    counts = zip(courses, waiting.to_numpy(int).T.tolist(), strict=True)
    columns = [GridColumn(each.name, "whole", own) for each, own in counts]
    types = GridColumn(words("column.equipment_type"), "text", list(waiting.index))
    return [Grid(words("whatif.by_type", year=year), [types, *columns]).head(_TYPES_LISTED, words)]


def chart(courses: Sequence[Course], words: Wording, name: str, unit: str, per: int = 1) -> Figure:
    series = [
        Series(
            each.name,
            [*each.years],
            [r[name] / per for r in each.years.values()],
            colour(at),
            "bar",
        )
        for at, each in enumerate(courses)
    ]
    return Figure(words(f"whatif.{name}"), "", unit, series)
