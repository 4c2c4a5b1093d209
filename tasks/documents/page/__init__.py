"""report.html: the decision first, the detail folded, and all of it in one file."""

from collections.abc import Iterator
from pathlib import Path

from tasks.documents.content import caveats, quality, studies
from tasks.documents.content.contents import ANNEX, PLAN, SECTIONS, applying
from tasks.documents.page.controls import item_list, narrowed_figures, narrowing_bar
from tasks.documents.page.data import page_data
from tasks.documents.page.html import fold, page, render, tag
from tasks.documents.page.opening import opening
from tasks.documents.page.outlook import budget_to_try
from tasks.documents.page.types import type_accounts
from tasks.documents.view import View
from tasks.texts.wording import safe

_FINDINGS_SHOWN = 500
_STUDY_ROWS_SHOWN = 100
_FINDINGS_UNFOLDED = 10
_SCRIPTS = ("items.js", "narrowing.js", "report.js")


def write_page(view: View, path: Path) -> None:
    words, strategy = view.words, view.strategy_name(view.strategy)
    title = words("title", period=view.period)
    subtitle = words("subtitle", year=view.plan.fleet.year, strategy=strategy)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(page(words, title, subtitle, view.stamp, _body(view), *_SCRIPTS))


def _body(view: View) -> Iterator[str]:
    words = view.words
    yield narrowing_bar(view)
    yield "<main>\n"
    yield tag("section", [banners(view), opening(view), narrowed_figures(view)], id="summary")
    outcome, grounds = (
        {
            name: _of_whole_fleet(view) + _of_one_type(view, name) + section(view, name)
            for name in part
        }
        for part in (applying(PLAN, view), applying(ANNEX, view))
    )
    outcome["items"] = item_list(view)
    if view.plan.studies:
        grounds["studies"] = _of_whole_fleet(view) + _studies(view)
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
    if name == "outlook":
        return content + budget_to_try(view)
    if name == "lifetimes":
        return content + type_accounts(view)
    if name == "data_quality" and (found := quality.findings(view)).length:
        listed = render([found.head(_FINDINGS_SHOWN, words)], words)
        few = found.length <= _FINDINGS_UNFOLDED
        return content + fold(safe(words("quality.list")), listed, open=few)
    return content


def _of_whole_fleet(view: View) -> str:
    """The script shows this while the page is narrowed."""
    return tag("p", safe(view.words("narrowed.section")), class_="scope if-narrowed", hidden=True)


def _of_one_type(view: View, name: str) -> str:
    if (by_type := SECTIONS[name].by_type) is None:
        return ""
    return tag("div", render(by_type(view), view.words), class_="if-type", hidden=True)


def _studies(view: View) -> str:
    words, parts = view.words, []
    for study in view.plan.studies:
        parts.append(render(studies.with_charts(study, words), words))
        if shown := [t.head(_STUDY_ROWS_SHOWN, words) for t in studies.study_tables(study, words)]:
            parts.append(fold(safe(words("studies.tables")), render(shown, words)))
    return "".join(parts)
