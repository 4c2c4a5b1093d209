"""cards.docx: a thematic card for each type and kind of work."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, BinaryIO

import pandas as pd

from schemas.source import Source
from schemas.table import records
from tasks.documents.content import caveats
from tasks.documents.content.tabulate import tabulate
from tasks.documents.view import View
from tasks.documents.word.template import Content, Template
from tasks.documents.word.values import plan_values
from tasks.texts.blocks import Block, Facts, Grid, Paragraph
from tasks.texts.wording import NO_BREAK, Kind

_THEME = ["equipment_type", "work"]
_UNITS_LISTED = 30
# The facts of a card, by their column in the reference table, holdings or parameters.
_FACTS: dict[str, Kind] = {
    "family": "text",
    "held": "whole",
    "authorised": "whole",
    "norm_years": "real",
    "scale": "count",
    "kr_duration_years": "real",
    "priority": "real",
    "modernisation_from_year": "year",
    "obsolete_from_year": "year",
}

Theme = tuple[str, str]


@dataclass(frozen=True)
class Card:
    view: View
    number: int
    work: str
    facts: dict[str, Any]
    forecast: Grid
    variants: Grid
    schedule: Grid
    units: list[str]


VALUES: dict[str, Callable[[Card], str]] = {
    "number": lambda card: str(card.number),
    "equipment_type": lambda card: card.facts["equipment_type"],
    "family": lambda card: card.facts["family"] or "",
    "work": lambda card: card.view.words(f"work.{card.work}"),
    "years": lambda card: _years(card),
    "count": lambda card: _total(card, card.forecast, "count"),
    "cost": lambda card: _total(card, card.forecast, "cost"),
    "proposed_count": lambda card: _total(card, card.schedule, "done"),
    "proposed_cost": lambda card: _total(card, card.schedule, "cost"),
}
BLOCKS: dict[str, Callable[[Card], Sequence[Block]]] = {
    "facts": lambda card: [_facts(card)],
    "table.forecast": lambda card: [card.forecast],
    "table.variants": lambda card: [card.variants],
    "table.schedule": lambda card: [card.schedule if card.schedule.length else _no_work(card)],
    "units": lambda card: _units(card),
    "notes": lambda card: _notes(card),
    "waivers": lambda card: caveats.waivers(card.view.footing),
}


def cards_template(view: View, source: Source) -> Template:
    return Template(source, view, plan_values(view), own_values=VALUES, blocks=BLOCKS)


def write_cards(view: View, template: Template, file: BinaryIO) -> None:
    def content_of(card: Card, name: str) -> Content:
        return VALUES[name](card) if name in VALUES else BLOCKS[name](card)

    cards = list(_cards(view))
    for card in cards:
        template.add_copy(partial(content_of, card))
    if not cards:
        template.add_blocks([Paragraph(view.words("card.none", period=view.period))])
    if not cards or "waivers" not in template.used:
        template.add_blocks(caveats.waivers(view.footing))
    if not cards or "notes" not in template.used:
        template.add_blocks(caveats.notices(view))
    template.save(file, view.words("card.file_title"))


def _cards(view: View) -> Iterator[Card]:
    volumes, outcomes = view.volumes, view.outcomes
    schedule = view.schedule[view.schedule["variant"] == view.main_variant]
    forecast_of = _slicer(view, "card_forecast", volumes, "year count low? backlog unit_price cost")
    variants_of = _slicer(view, "card_variants", outcomes, "variant need done unfunded cost")
    schedule_of = _slicer(view, "card_schedule", schedule, "year contractor? done cost")
    facts, units = _facts_by_type(view), _units_by_theme(view)
    wanted = pd.concat([volumes.loc[volumes["count"] > 0, _THEME], outcomes[_THEME]])
    wanted = wanted[wanted["work"] != "none"].drop_duplicates().sort_values(_THEME)
    for number, theme in enumerate(wanted.itertuples(index=False, name=None), 1):
        yield Card(
            view,
            number,
            work=theme[1],
            facts=facts[theme[0]],
            forecast=_with_total(view, forecast_of(theme)),
            variants=variants_of(theme),
            schedule=view.of_variant(_with_total(view, schedule_of(theme)), view.main_variant),
            units=units.get(theme, []),
        )


def _slicer(view: View, key: str, frame: pd.DataFrame, names: str) -> Callable[[Theme], Grid]:
    """Tabulates the frame once: slicing it again for each of hundreds of cards is slow."""
    table, rows = tabulate(view, key, frame, names), frame.groupby(_THEME).indices
    return lambda theme: table.take(rows.get(theme, ()))


def _with_total(view: View, table: Grid) -> Grid:
    columns = []
    for at, column in enumerate(table.columns):
        adds_up = column.name in ("count", "backlog", "done", "cost")
        last = sum(column.values) if adds_up else view.words("total") if at == 0 else None
        upto = None if column.upto is None else [*column.upto, None]
        columns.append(replace(column, values=[*column.values, last], upto=upto))
    return replace(table, columns=columns, total=True)


def _facts_by_type(view: View) -> dict[str, dict[str, Any]]:
    plan = view.plan
    fits = view.chosen(plan.forecast.parameters)[["equipment_type", "scale", "note_keys"]]
    holdings = plan.review.holdings[["equipment_type", "held", "authorised"]]
    facts = plan.fleet.reference.equipment_types.merge(holdings, how="left").merge(fits, how="left")
    return {row["equipment_type"]: row for row in records(facts)}


def _units_by_theme(view: View) -> dict[Theme, list[str]]:
    proposal = view.repairs
    funded = proposal[(proposal["variant"] == view.main_variant) & proposal["year"].notna()]
    units: dict[Theme, list[str]] = {}
    counts = funded.groupby([*_THEME, "unit_id"]).size().sort_values(ascending=False, kind="stable")
    for (equipment_type, work, unit), items in counts.items():
        units.setdefault((equipment_type, work), []).append(f"{unit}{NO_BREAK}({items})")
    return units


def _years(card: Card) -> str:
    years = card.forecast.columns[0].values[:-1] or card.view.years
    return card.view.words.period(years[0], years[-1])


def _total(card: Card, table: Grid, name: str) -> str:
    column = next(column for column in table.columns if column.name == name)
    return card.view.words.cell(column.values[-1], column.kind)


def _facts(card: Card) -> Facts:
    words = card.view.words
    known = {name: kind for name, kind in _FACTS.items() if card.facts[name] is not None}
    return Facts(
        [
            (words(f"card.{name}"), words.cell(card.facts[name], kind))
            for name, kind in known.items()
        ]
    )


def _no_work(card: Card) -> Paragraph:
    view = card.view
    return Paragraph(view.words("card.no_work", variant=view.variant_name(view.main_variant)))


def _units(card: Card) -> list[Block]:
    names = card.view.listed(card.units, _UNITS_LISTED)
    return [Paragraph(card.view.words("card.units", units=names))] if card.units else []


def _notes(card: Card) -> list[Block]:
    view = card.view
    basis = view.words(
        "card.basis", strategy=view.strategy_name(view.strategy), year=view.plan.fleet.year
    )
    notes = f"{basis} {view.notes(card.facts['note_keys'])}".strip()
    return [*caveats.notices(view), Paragraph(notes, "aside")]
