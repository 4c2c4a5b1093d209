"""report.html: the decision first, the detail folded, and all of it in one file."""

from collections.abc import Iterator
from pathlib import Path

from tasks.documents.content import caveats, quality, studies
from tasks.documents.content import evidence as evidence
from tasks.documents.content import figures as figures
from tasks.documents.content import sections as sections
from tasks.documents.content import tables as tables
from tasks.documents.content.contents import ANNEX, PLAN, SECTIONS, applying
from tasks.documents.content.tabulate import largest_first as largest_first
from tasks.documents.page.data import page_data
from tasks.documents.page.html import fold, page, render, tag
from tasks.documents.page.opening import opening
from tasks.documents.page.types import type_accounts
from tasks.documents.view import View
from tasks.documents.view import once as once
from tasks.texts.blocks import Block as Block
from tasks.texts.blocks import Paragraph
from tasks.texts.wording import safe

_ROWS_SHOWN = 500
_STUDY_ROWS_SHOWN = 100
_FINDINGS_UNFOLDED = 10


def write_page(view: View, path: Path) -> None:
    words, strategy = view.words, view.strategy_name(view.strategy)
    title = words("title", period=view.period)
    subtitle = words("subtitle", year=view.plan.fleet.year, strategy=strategy)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(page(words, title, subtitle, view.stamp, _body(view), "report.js"))


def _body(view: View) -> Iterator[str]:
    words = view.words
    yield _narrowing_bar(view)
    yield "<main>\n"
    yield tag("section", [banners(view), opening(view), _narrowed(view)], id="summary")
    outcome = {name: section(view, name) for name in applying(PLAN, view)}
    outcome["items"] = _item_list(view)
    grounds = {name: section(view, name) for name in applying(ANNEX, view)}
    if view.plan.studies:
        grounds["studies"] = _studies(view)
    for group, contents in (("outcome", outcome), ("grounds", grounds)):
        yield tag("p", safe(words(f"page.{group}")), class_="group")
        for name, content in contents.items():
            heading = tag("h2", safe(words(f"heading.{name}")))
            yield fold(heading, content, id=name, class_="section") + "\n"
    yield '</main>\n<script id="data" type="application/json">'
    yield from page_data(view)
    yield "</script>"


def banners(view: View) -> str:
    return render([*caveats.notices(view), *caveats.waivers(view.footing)], view.words)


def section(view: View, name: str) -> str:
    words, defined = view.words, SECTIONS[name]
    content = render(defined.on_page(view) if defined.on_page else defined.of(view), words)
    if name == "lifetimes":
        return content + type_accounts(view)
    if name == "data_quality" and (found := quality.findings(view)).length:
        listed = render([found.head(_ROWS_SHOWN, words)], words)
        few = found.length <= _FINDINGS_UNFOLDED
        return content + fold(safe(words("quality.list")), listed, open=few)
    return content


def _studies(view: View) -> str:
    words, parts = view.words, []
    for study in view.plan.studies:
        parts.append(render(studies.with_charts(study, words), words))
        if shown := [t.head(_STUDY_ROWS_SHOWN, words) for t in studies.study_tables(study, words)]:
            parts.append(fold(safe(words("studies.tables")), render(shown, words)))
    return "".join(parts)


def _narrowing_bar(view: View) -> str:
    """Hidden until the script has filled it."""
    words = view.words
    choices = (
        tag("label", safe(words(f"column.{name}")) + tag("select", id=f"narrow-{name}"))
        for name in ("equipment_type", "unit_id")
    )
    unfold = tag("button", safe(words("page.unfold")), id="unfold", data_fold=words("page.fold"))
    return tag("nav", [*choices, unfold], hidden=True, data_any=words("items.any"))


def _narrowed(view: View) -> str:
    """The script puts the figures of the chosen type or unit here."""
    words = view.words
    keys = ("column.year", "page.expected", "page.expected_cost", "column.done", "page.funded_cost")
    variant = view.variant_name(view.main_variant)
    headings = (tag("th", safe(words(key, variant=variant))) for key in keys)
    table = tag(
        "table", tag("thead", tag("tr", headings)) + tag("tbody"), data_total=words("total")
    )
    note = tag("p", safe(words("page.narrowed")), class_="aside")
    return tag(
        "div", [tag("h2"), tag("div", table, class_="scroll"), note], id="narrowed", hidden=True
    )


def _item_list(view: View) -> str:
    words = view.words
    lead = [words("items.lead"), *([words("items.named")] if view.strategy == "risk" else [])]
    search = '<input id="item-search" type="search" autocomplete="off">'
    turns = (
        tag("button", safe(words(f"items.{to}")), id=f"item-{to}") for to in ("previous", "next")
    )
    some = words("items.count", first="#1", last="#2", all="#3")
    count = tag("output", id="item-count", data_some=some, data_none=words("items.none"))
    table = tag("table", tag("thead", tag("tr")) + tag("tbody"), id="item-table")
    parts = [
        render([Paragraph(" ".join(lead), "aside")], words),
        tag("noscript", render([Paragraph(words("items.no_script"), "alert")], words)),
        tag("div", tag("label", safe(words("items.search")) + search), id="item-filters"),
        tag("div", table, class_="scroll", tabindex="0"),
        tag("p", [*turns, count], id="item-pages"),
    ]
    return "".join(parts)
