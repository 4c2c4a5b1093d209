"""The parts of the page that its script fills: the narrowing, its figures and the list."""

from tasks.documents.page.html import NARROWING, render, scrolling, tag
from tasks.documents.view import View
from tasks.texts.blocks import Paragraph
from tasks.texts.wording import safe


def narrowing_bar(view: View) -> str:
    """Hidden until the script has filled it."""
    words = view.words
    choices = (
        tag("label", safe(words(f"column.{name}")) + tag("select", id=f"narrow-{name}"))
        for name in NARROWING
    )
    unfold = tag("button", safe(words("page.unfold")), id="unfold", data_fold=words("page.fold"))
    return tag("nav", [*choices, unfold], hidden=True)


def narrowed_figures(view: View) -> str:
    """The figures of the chosen type or unit."""
    words, variant = view.words, view.variant_name(view.main_variant)
    keys = "column.year page.expected column.low page.expected_cost column.done page.funded_cost"
    headings = (tag("th", safe(words(key, variant=variant))) for key in keys.split())
    table = tag("table", tag("thead", tag("tr", headings)) + tag("tbody"))
    parts = [tag("h2"), tag("p", id="narrowed-tally"), scrolling(table, words)]
    return tag("div", [*parts, tag("p", id="narrowed-tested")], id="narrowed", hidden=True)


def item_list(view: View) -> str:
    words = view.words
    lead = [words("items.lead"), *([words("items.named")] if view.strategy == "risk" else [])]
    search = '<input id="item-search" type="search" autocomplete="off">'
    table = tag("table", tag("thead", tag("tr")) + tag("tbody"), id="item-table")
    turns = [
        tag("button", safe(words(f"items.{to}")), data_turn=step)
        for to, step in (("previous", "-1"), ("next", "1"))
    ]
    count = tag("output", id="item-count")
    print_all = tag("button", safe(words("items.print")), id="item-print")
    parts = [
        tag("div", render([Paragraph(" ".join(lead), "aside")], words), id="item-lead"),
        tag("noscript", render([Paragraph(words("items.no_script"), "alert")], words)),
        tag("div", tag("label", safe(words("items.search")) + search), id="item-filters"),
        tag("p", id="item-filter"),
        tag("p", [*turns, count, print_all], id="item-pages", class_="pages"),
        scrolling(table, words),
        tag("p", turns, class_="pages"),
    ]
    return "".join(parts)
