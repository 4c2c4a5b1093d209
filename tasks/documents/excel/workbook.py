"""plan.xlsx."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from tasks.documents.content import (
    caveats,
    changes,
    decision,
    effects,
    evidence,
    grounds,
    proposal_checks,
    quality,
    studies,
    summary,
    tables,
)
from tasks.documents.content.contents import SECTIONS, applying
from tasks.documents.excel.sheets import Book
from tasks.documents.view import View
from tasks.project.memory import release_memory
from tasks.texts.blocks import Grid, GridColumn, Paragraph


def write_workbook(view: View, path: Path) -> None:
    words = view.words
    book, title = Book(words, view.stamp), words("title", period=view.period)

    def add_list(key: str, table: Grid) -> None:
        book.add_list(words(f"sheet.{key}"), table)

    def add_report(key: str, *blocks: Paragraph | Grid) -> None:
        book.add_report(words(f"sheet.{key}"), words(f"heading.{key}"), blocks)

    book.add_report(words("sheet.summary"), title, list(_summary(view)))
    add_list("volumes", tables.volumes(view))
    add_list("costs", tables.costs(view))
    add_list("unit_volumes", tables.unit_volumes(view))
    add_list("unit_costs", tables.unit_costs(view))
    add_report(
        "variants",
        tables.variants(view),
        tables.variant_years(view),
        tables.handed_on(view),
        *proposal_checks.sufficient_money(view),
        tables.sensitivity(view),
    )
    add_list("schedule", tables.schedule(view))
    for variant in view.variants:
        name = words("sheet.items", variant=view.variant_name(variant))
        release_memory()
        book.add_list(name, tables.proposal(view, variant))
    if len(view.plan.rolling.changes):
        add_list("changes", changes.by_item(view))
    funding = view.plan.funding
    if len(funding.decision_outcomes):
        add_list("decisions", proposal_checks.decision_outcomes(view, funding.decision_outcomes))
    if len(funding.crowded_platoons):
        add_list("platoons", proposal_checks.crowded_platoons(view, funding.crowded_platoons))
    for name, section in applying(SECTIONS, view).items():
        if section.sheet:
            add_report(name, *section.sheet(view))
    add_report("review", tables.holdings(view), tables.past_years(view), tables.past_work(view))
    add_list("details", tables.details(view))
    add_list("parameters", tables.parameters(view))
    if len(view.plan.backtest.backtest):
        more = evidence.by_years_ahead(view), evidence.weights(view), evidence.by_type(view)
        add_report("backtest", tables.scores(view), tables.backtest(view), *more)
    add_report("effects", *effects.effect_tables(view))
    add_list("findings", replace(quality.findings(view), note=quality.verdict(view)))
    add_list("basis", _basis(view))
    for study in view.plan.studies:
        name = studies.title(study, words)
        book.add_report(name.replace(":", " -"), name, studies.in_full(study, words))
    book.save(path, title, view.plan.run_id, view.plan.made_at)


def _summary(view: View) -> Iterator[Paragraph | Grid]:
    words = view.words
    strategy = view.strategy_name(view.strategy)
    yield Paragraph(words("subtitle", year=view.plan.fleet.year, strategy=strategy), "aside")
    yield from caveats.notices(view)
    yield from caveats.waivers(view.footing)
    yield from summary.goal(view)
    yield from summary.put_forward(view)
    if view.proposed["unfunded"]:
        yield Paragraph(" ".join(decision.left_undone(view)))
    yield Paragraph(summary.forecast_in_words(view))
    yield Paragraph(summary.how_sure(view))
    yield tables.years(view)
    yield tables.variants(view)
    for name, variant in view.variants.items():
        if note := view.note_of(variant):
            yield Paragraph(f"{view.variant_name(name)}. {note}", "aside")
    yield tables.strategies(view)


def _basis(view: View) -> Grid:
    words = view.words
    labels, values = zip(*grounds.basis(view)[0].pairs, strict=True)
    columns = [
        GridColumn(words("column.figure"), "text", labels),
        GridColumn(words("column.value"), "text", values),
    ]
    return Grid(words("heading.basis"), columns)
