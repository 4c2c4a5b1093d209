"""whatif.html: scenarios side by side."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from schemas.table import records
from schemas.whatif import BASE, Comparison, Scenario
from tasks.documents.charts.axes import colour
from tasks.documents.content.figures import floats
from tasks.documents.page.html import page, render, tag
from tasks.documents.view import variant_name
from tasks.texts.blocks import Block, Facts, Figure, Grid, GridColumn, Heading, Paragraph, Series
from tasks.texts.wording import BLANK, Kind, Wording

Row = dict[str, Any]

_FIGURES: dict[str, Kind] = {
    "budget": "money",
    "cost": "money",
    "need": "whole",
    "done": "whole",
    "unfunded": "whole",
    "weighted_wait": "count",
    "chance_suffices": "probability",
}


def write_whatif_page(
    comparison: Comparison, caveats: Sequence[str], made_at: datetime, path: Path
) -> None:
    settings = comparison.scenarios[0].settings
    words = Wording(settings.language, settings.prices.currency)
    changes = [(_name(each, words), changes_in(each, words)) for each in comparison.scenarios[1:]]
    blocks: list[Block] = [
        *(Paragraph(words(f"whatif.{caveat}"), "alert") for caveat in caveats),
        side_by_side(comparison, words),
        _by_year(comparison, words, "cost", words.currency, per=100),
        _by_year(comparison, words, "waiting", words("figure.items")),
        Heading(words("whatif.changes")),
        Facts(changes),
    ]
    subtitle = words("whatif.subtitle", year=comparison.report_year)
    stamp = words("whatif.stamp", at=words.moment(made_at))
    body = tag("main", render(blocks, words), class_="whatif")
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(page(words, words("whatif.title"), subtitle, stamp, [body]))


def side_by_side(comparison: Comparison, words: Wording) -> Grid:
    """A column for each scenario: its forecast, its proposal, and other variants that differ."""
    labels, *cells = zip(*_lines(comparison, words), strict=True)
    columns = [
        GridColumn(_name(scenario, words), "real", each)
        for scenario, each in zip(comparison.scenarios, cells, strict=True)
    ]
    figures = GridColumn(words("column.figure"), "text", labels)
    return Grid(words("whatif.table"), [figures, *columns], note=words("whatif.note"))


def changes_in(scenario: Scenario, words: Wording) -> str:
    return scenario.changes or words("whatif.no_change")


def _lines(comparison: Comparison, words: Wording) -> Iterator[list[str]]:
    rows = records(comparison.table)
    proposed = [row for row in rows if row["proposed"]]

    def line(key: str, show: Callable[[Row], str]) -> list[str]:
        return [words(key), *map(show, proposed)]

    def difference(name: str, show: Callable[[Any], str]) -> list[str]:
        more = (row[name] - proposed[0][name] for row in proposed[1:])
        return [words("whatif.difference"), "", *("+" * (each > 0) + show(each) for each in more)]

    yield line("page.expected", lambda row: words.number(row["expected_count"]))
    yield line("page.expected_cost", lambda row: words.rough(row["expected_cost"] / 100))
    yield line("whatif.proposed", lambda row: variant_name(row["variant"], words))
    for name, kind in _FIGURES.items():
        yield [words(f"column.{name}"), *(words.cell(row[name], kind) for row in proposed)]
        if name in ("cost", "done"):
            yield difference(name, words.money if name == "cost" else words.number)
    unbudgeted = [_years_without_budget(comparison, row["scenario"]) for row in proposed]
    if any(unbudgeted):
        yield [words("whatif.no_budget"), *unbudgeted]
    if any(row["status"] in ("infeasible", "time_limit") for row in proposed):
        yield line("column.status", lambda row: words.name("variant_status", row["status"]))
    for variant in dict.fromkeys(row["variant"] for row in rows if not row["proposed"]):
        yield from _other_variant(comparison, [r for r in rows if r["variant"] == variant], words)


def _years_without_budget(comparison: Comparison, scenario: str) -> str:
    """Easily overlooked in a scenario that lengthens the period."""
    years = comparison.years[comparison.years["scenario"] == scenario]
    return ", ".join(map(str, years["year"][years["budget"].fillna(1) == 0]))


def _other_variant(comparison: Comparison, rows: list[Row], words: Wording) -> Iterator[list[str]]:
    """Its lines in which the scenarios differ."""
    by_scenario = {row["scenario"]: row for row in rows}
    found = [by_scenario.get(scenario.name) for scenario in comparison.scenarios]
    variant = variant_name(rows[0]["variant"], words)
    for name, show in (
        ("cost", words.money),
        ("done", words.number),
        ("status", lambda status: words.name("variant_status", status)),
    ):
        cells = [show(row[name]) if row else BLANK for row in found]
        unmet = any(row["status"] == "infeasible" for row in rows)
        if len(set(cells)) > 1 and (name != "status" or unmet):
            yield [f"{variant}: {words(f'column.{name}')}", *cells]


def _by_year(comparison: Comparison, words: Wording, name: str, unit: str, per: int = 1) -> Figure:
    series = []
    for at, scenario in enumerate(comparison.scenarios):
        rows = comparison.years[comparison.years["scenario"] == scenario.name]
        years, values = floats(rows["year"]), floats(rows[name] / per)
        series.append(Series(_name(scenario, words), years, values, colour(at), "bar"))
    return Figure(words(f"whatif.{name}"), "", unit, series)


def _name(scenario: Scenario, words: Wording) -> str:
    return words("whatif.current") if scenario.name == BASE else scenario.name
