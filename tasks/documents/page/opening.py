"""The page's first screen: what is proposed, and how many, how much and how sure."""

from collections.abc import Sequence

from tasks.documents.content import decision, figures, risks, summary, tables
from tasks.documents.page.html import render, tag
from tasks.documents.view import View
from tasks.texts.blocks import Paragraph
from tasks.texts.wording import safe


def opening(view: View) -> str:
    words = view.words
    answers = tag("div", [_how_many(view), _how_much(view), _how_sure(view)], class_="answers")
    chart, others = render([figures.outlook(view)], words), summary.need(view)
    pair = tag("div", chart + tag("div", render(others, words)), class_="pair")
    return tag("div", [_decision(view), answers, pair], id="whole")


def _decision(view: View) -> str:
    words, variant = view.words, view.variants[view.main_variant]
    blocks = summary.goal(view)
    if count := len(view.plan.findings):
        blocks.append(Paragraph(words("page.warnings", count=words.number(count)), "aside"))
    remarks = render(blocks, words)
    if not view.has_need:
        return _answer(words("answer.proposed"), words("answer.nothing"), "", []) + remarks
    funded = words("answer.funded", all=words.number(variant["need"]))
    lines = [words("answer.cost", cost=words.amount(variant["cost"]))]
    lines += [" ".join(decision.left_undone(view)[:2])] if variant["unfunded"] else []
    warning = " ".join(summary.shortfalls(view, view.main_variant))
    title = view.title_for(words("answer.proposed"), view.main_variant)
    answer = _answer(title, words.number(variant["done"]), funded, lines, warning)
    years = render([tables.proposed_years(view)], words)
    return tag("div", [tag("div", answer + remarks), years], class_="pair decision")


def _answer(question: str, figure: str, unit: str, lines: Sequence[str], warning: str = "") -> str:
    parts = [
        tag("h2", safe(question)),
        tag("p", f"<strong>{safe(figure)}</strong> {safe(unit)}", class_="figure"),
        *(tag("p", safe(line)) for line in lines),
        tag("p", safe(warning), class_="warning") if warning else "",
    ]
    return tag("div", parts, class_="answer")


def _how_many(view: View) -> str:
    words = view.words
    ranged = view.whole["high"] is not None
    lines = [words("answer.range", range=summary.count_range(view))] if ranged else []
    count = summary.expected_count(view)
    return _answer(words("answer.many"), count, words("answer.krs"), lines + summary.beside(view))


def _how_much(view: View) -> str:
    words = view.words
    ranged = view.whole["cost_high"] is not None
    lines = [words("answer.range", range=summary.cost_range(view))] if ranged else []
    cost = words.rough(view.whole["cost"] / 100)
    return _answer(words("answer.much"), cost, words.currency, [*lines, words("answer.prices")])


def _how_sure(view: View) -> str:
    words, question = view.words, view.words("answer.sure")
    lines = [] if view.whole["high"] is not None else [words("answer.no_interval")]
    score = view.scores.get(view.strategy)
    if score is None:
        return _answer(question, words("answer.untested"), "", [words("sure.untested"), *lines])
    error, warning = words.percent(score["error"]), risks.better_strategy(view) or ""
    lines = [*summary.track_record(view), *lines]
    if caveat := summary.thin_record(view):
        lines = [*caveat, words("answer.error_so_far", error=error), *lines]
        return _answer(question, words("answer.barely_tested"), "", lines, warning)
    return _answer(question, error, words("answer.error"), lines, warning)
