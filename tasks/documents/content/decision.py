"""The note's first two pages: all that someone who decides needs, in plain words."""

from collections.abc import Callable, Sequence

import pandas as pd

from tasks.documents.charts.axes import BLUE, ORANGE
from tasks.documents.content import (
    caveats,
    changes,
    expected_funding,
    left_out,
    outlook,
    summary,
    tables,
)
from tasks.documents.content.figures import floats
from tasks.documents.view import View
from tasks.texts.blocks import Block, Bullets, Figure, Heading, Paragraph, Series

_TYPES_NAMED = 3
# What holds an item back, by how the key of its reason begins.
_LIMITS = ("capacity", "platoon", "no_contractor", "obsolete")


def decision(view: View) -> list[Block]:
    blocks: list[Block] = [*caveats.notices(view), Paragraph(in_one_breath(view), "lead")]
    for name, tell in _TOPICS.items():
        if told := tell(view):
            blocks += [Heading(view.words(f"decision.heading.{name}")), *told]
    return blocks


def in_one_breath(view: View) -> str:
    words, variant = view.words, view.proposed
    if not view.has_need:
        return words("variants.no_need")
    cost = words.rough_amount(variant["cost"])
    sentences = [words("decision.asks", cost=cost, period=view.period)]
    if not variant["unfunded"]:
        return " ".join([*sentences, words("decision.funds_all", done=variant["done"])])
    counts = {name: variant[name] for name in ("done", "need", "unfunded")}
    sentences.append(words("decision.funds", **counts))
    if worth := _worth_undone(view):
        sentences.append(words("decision.worth", cost=words.rough_amount(worth)))
    return " ".join(sentences)


def _worth_undone(view: View) -> int | None:
    """A plan from before items had their own prices knows only the cost of its queue."""
    return view.proposed["unfunded_worth"] or view.proposed["handed_on_cost"]


def _asked(view: View) -> list[Block]:
    if not view.has_need:
        return [*summary.goal(view), *_purchases(view)]
    name = view.main_variant
    key = "budgeted" if name in view.plan.fleet.settings.budgets else name
    lead = view.words(f"decision.variant.{key}", variant=view.variant_name(name))
    exact = view.words("decision.exactly", cost=view.words.amount(view.proposed["cost"]))
    return [
        *summary.goal(view),
        *_paragraph([lead, exact, *summary.shortfalls(view, name)]),
        tables.proposed_years(view),
        *_purchases(view),
    ]


def _purchases(view: View) -> list[Block]:
    """The items to replace are in neither the need nor the cost of the KRs."""
    rows = view.plan.funding.proposal
    rows = rows[(rows["variant"] == view.main_variant) & (rows["work"] == "replace")]
    if rows.empty:
        return []
    cost = view.words.rough_amount(int(rows["purchase_cost"].sum()))
    return [Paragraph(view.words("decision.purchases", count=len(rows), cost=cost))]


def _buys(view: View) -> list[Block]:
    if not view.has_need:
        return []
    words, variant, holdings = view.words, view.proposed, view.plan.review.holdings
    held, waiting = len(view.plan.fleet.held), int(view.whole["backlog"])
    sentences = [words("decision.need", held=held, need=variant["need"])]
    if 0 < waiting <= variant["need"]:
        sentences.append(words("decision.waiting_now", waiting=waiting))
    sentences.append(words("decision.paid_for", done=variant["done"]))
    items = view.proposed_items
    if late := int((items["year"] > items["due_year"]).sum()):
        sentences.append(words("decision.late", late=late))
    if pd.notna(share := view.proposed_years["serviceable_share"].iloc[-1]):
        now = words.percent(holdings["serviceable"].sum() / held, 1)
        then = words.percent(share, 1)
        sentences.append(words("decision.serviceable", year=view.years[-1], then=then, now=now))
        if in_kr := int((view.plan.fleet.held["status"] == "in_kr").sum()):
            sentences.append(words("decision.in_kr_now", count=in_kr))
    return [*_paragraph(sentences), _funded_and_waiting(view)]


def _funded_and_waiting(view: View) -> Figure:
    words, rows = view.words, view.proposed_years
    series = [
        Series(words(label), floats(rows["year"]), floats(rows[name]), shade, "bar", valued=True)
        for label, name, shade in (
            ("column.krs_funded", "done", BLUE),
            ("figure.still_waiting", "waiting", ORANGE),
        )
    ]
    return Figure(words("figure.funded_and_waiting"), "", words("figure.items"), series)


def _undone(view: View) -> list[Block]:
    if not view.has_need:
        return []
    if not view.proposed["unfunded"]:
        return [Paragraph(view.words("decision.nothing_undone")), tables.dearest_types(view)]
    points = [" ".join([_who_bears_it(view), *left_out.in_brief(view)]), *_with_more_money(view)]
    return [*_paragraph(left_undone(view)), Bullets(points), tables.dearest_types(view)]


def left_undone(view: View) -> list[str]:
    """How many items stay unfunded, and what they will cost."""
    words, variant = view.words, view.proposed
    unfunded, queue = variant["unfunded"], variant["handed_on"]
    sentences = [words("decision.unfunded", unfunded=unfunded)]
    if worth := variant["unfunded_worth"]:
        sentences.append(words("decision.own_prices", cost=words.rough_amount(worth)))
    if queue:
        key = "decision.all_handed_on" if queue == unfunded else "decision.handed_on"
        cost = words.rough_amount(variant["handed_on_cost"])
        sentences.append(words(key, queue=queue, cost=cost, year=view.years[-1]))
    if queue is not None and queue < unfunded:
        sentences.append(words("decision.obsolete", obsolete=unfunded - queue))
    return sentences


def _who_bears_it(view: View) -> str:
    words, rows = view.words, view.proposed_types
    rows = rows[rows["unfunded"] > 0].sort_values("unfunded", ascending=False, kind="stable")
    types = [
        words("decision.of_type", type=row.equipment_type, unfunded=row.unfunded, need=row.need)
        for row in rows.head(_TYPES_NAMED).itertuples()
    ]
    return words("decision.all_types" if len(rows) == len(types) else "decision.types", types=types)


def _with_more_money(view: View) -> list[str]:
    """What money would mend, and what it would not."""
    words, variant, unlimited = view.words, view.proposed, view.variants["required"]
    sentences = []
    more, extra = (unlimited[name] - variant[name] for name in ("done", "cost"))
    if more > 0 and extra > 0:
        sentences.append(words("decision.more_money", more=more, cost=words.rough_amount(extra)))
    if unlimited["unfunded"]:
        rows = view.plan.funding.proposal
        reasons = rows.loc[(rows["variant"] == "required") & rows["year"].isna(), "reason_key"]
        limits = [
            words(f"decision.limit.{limit}")
            for limit in _LIMITS
            if any(key.startswith(f"reason.{limit}") for key in reasons.dropna().unique())
        ]
        why = words("decision.limits", limits=limits) if limits else ""
        rest = unlimited["unfunded_worth"]
        worth = words("decision.rest_worth", cost=words.rough_amount(rest)) if rest else ""
        count = unlimited["unfunded"]
        sentences.append(words("decision.not_money", count=count, worth=worth, why=why))
    return sentences


def _how_sure(view: View) -> list[Block]:
    words, whole, sentences = view.words, view.whole, []
    if whole["high"]:
        ranges = {"range": summary.count_range(view), "cost": summary.cost_range(view)}
        sentences.append(words("decision.range", **ranges))
    else:
        sentences.append(words("decision.no_range"))
    if score := view.scores.get(view.strategy):
        error = words("decision.error", error=words.percent(score["error"]))
        sentences += [*summary.thin_record(view), error]
    else:
        sentences.append(words("sure.untested"))
    if view.has_need and (probability := view.proposed["chance_suffices"]) is not None:
        sentences.append(words("decision.suffices", probability=words.probability(probability)))
    sentences += expected_funding.in_brief(view)
    if count := len(view.plan.findings):
        sentences.append(words("decision.warnings", count=count))
    return _paragraph(sentences)


def _paragraph(sentences: Sequence[str]) -> list[Block]:
    return [Paragraph(" ".join(sentences))] if sentences else []


_TOPICS: dict[str, Callable[[View], list[Block]]] = {
    "asked": _asked,
    "buys": _buys,
    "undone": _undone,
    "outlook": lambda view: _paragraph(outlook.in_brief(view)),
    "sure": _how_sure,
    "changed": lambda view: _paragraph(changes.in_brief(view)),
}
