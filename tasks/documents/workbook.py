"""plan.xlsx."""

from collections.abc import Iterator
from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from tasks.documents import quality, sections, studies, tables
from tasks.documents.blocks import Paragraph, Table
from tasks.documents.sheets import Book
from tasks.documents.view import View


def write_workbook(view: View, path: Path) -> None:
    options = {
        "constant_memory": True,
        # Rows wait beside the workbook, not in a folder that other users share.
        "tmpdir": path.parent,
        "default_format_properties": {"font_name": "Arial", "font_size": 10},
    }
    workbook = Workbook(path, options)
    title = view.words("title", period=view.period)
    created = view.plan.made_at.replace(tzinfo=None)
    workbook.set_properties({"title": title, "subject": view.plan.run_id, "created": created})
    _add_sheets(Book(workbook, view.words, view.stamp), view, title)
    try:
        workbook.close()
    except FileCreateError as error:
        # Callers know what to say about a full disk; they do not know this library's wrapper.
        raise error.args[0] from None


def _add_sheets(book: Book, view: View, title: str) -> None:
    words = view.words

    def add_list(key: str, table: Table) -> None:
        book.add_list(words(f"sheet.{key}"), table)

    def add_report(key: str, *blocks: Table) -> None:
        book.add_report(words(f"sheet.{key}"), words(f"heading.{key}"), blocks)

    book.add_report(words("sheet.summary"), title, list(_summary(view)))
    add_list("volumes", tables.volumes(view))
    add_list("costs", tables.costs(view))
    add_list("unit_volumes", tables.unit_volumes(view))
    add_list("unit_costs", tables.unit_costs(view))
    add_list("details", tables.details(view))
    add_report(
        "variants", tables.variants(view), tables.variant_years(view), tables.sensitivity(view)
    )
    add_list("schedule", tables.schedule(view))
    for variant in view.variants:
        name = words("sheet.items", variant=view.variant_name(variant))
        book.add_list(name, tables.proposal(view, variant))
    add_report("review", tables.holdings(view), tables.past_years(view), tables.past_work(view))
    add_list("parameters", tables.parameters(view))
    if len(view.plan.backtest.backtest):
        add_report("backtest", tables.scores(view), tables.backtest(view))
    add_list("findings", quality.findings(view))
    if view.plan.studies:
        add_report("studies", *(studies.values_table(each, words) for each in view.plan.studies))


def _summary(view: View) -> Iterator[Paragraph | Table]:
    words = view.words
    strategy = view.strategy_name(view.strategy)
    yield Paragraph(words("subtitle", year=view.plan.fleet.year, strategy=strategy), "aside")
    yield from quality.waivers(view)
    yield Paragraph(sections.forecast_in_words(view))
    yield Paragraph(sections.how_sure(view))
    yield tables.years(view)
    yield tables.variants(view)
    for name, variant in view.variants.items():
        if note := view.note_of(variant):
            yield Paragraph(f"{view.variant_name(name)}. {note}", "aside")
    yield tables.strategies(view)
