"""The sections on the forecast, its funding and the past period."""

from tasks.documents.content import figures, left_out, prices, proposal_checks, summary, tables
from tasks.documents.content.tabulate import largest_first
from tasks.documents.view import View
from tasks.texts.blocks import Block, Bullets, Paragraph

_UNITS_LISTED = 40
_UNITS_ON_PAGE = 500


def results(view: View) -> list[Block]:
    return [
        Paragraph(summary.forecast_in_words(view)),
        tables.years(view),
        figures.outlook(view),
        tables.volumes(view),
        tables.costs(view),
        largest_first(tables.unit_costs(view)).head(_UNITS_LISTED, view.words),
    ]


def ranked_results(view: View) -> list[Block]:
    """For the page, whose first screen has the chart already."""
    by_type = map(largest_first, (tables.volumes(view), tables.costs(view)))
    by_unit = largest_first(tables.unit_costs(view)).head(_UNITS_ON_PAGE, view.words)
    return [tables.years(view), figures.strategies(view), *by_type, by_unit]


def variants(view: View) -> list[Block]:
    words, settings = view.words, view.plan.fleet.settings
    if not view.has_need:
        return [Paragraph(words("variants.no_need"))]
    lead = [words("variants.need_overdue" if settings.plan.include_overdue else "variants.need")]
    if view.strategy == "risk":
        lead.append(words("variants.named"))
    if (view.plan.funding.proposal["basis"] == "carried").any():
        lead.append(words("changes.keep_place" if view.strategy == "risk" else "changes.carried"))
    platoons = words("variants.platoons") if proposal_checks.has_platoons(view) else ""
    blocks: list[Block] = [
        Paragraph(" ".join(lead)),
        Paragraph(words("variants.limits", platoons=platoons)),
        Bullets([_meaning(view, name) for name in view.variants]),
        tables.variants(view),
        tables.variant_years(view),
        tables.handed_on(view),
        *proposal_checks.sufficient_money(view),
        tables.proposed(view),
        *left_out.tables(view),
    ]
    if view.plan.funding.variant_years["waiting"].any():
        blocks.append(figures.waiting(view))
    if len(view.plan.funding.sensitivity):
        blocks += [tables.sensitivity(view), figures.sensitivity(view)]
    return [*blocks, tables.reasons(view)]


def _meaning(view: View, variant: str) -> str:
    settings = view.plan.fleet.settings
    key = "budgeted" if variant in settings.budgets else variant
    share = view.words("percent", number=view.words.real(100 * settings.plan.max_waiting_share))
    return view.words(f"variants.{key}", variant=view.variant_name(variant), share=share)


def review(view: View) -> list[Block]:
    fleet, past = view.plan.fleet, tables.past_years(view)
    return [
        Paragraph(view.words("review.lead", date=fleet.settings.plan.year_end.said_of(fleet.year))),
        tables.holdings(view),
        past if past.length else Paragraph(view.words("review.no_past"), "aside"),
        *prices.difference(view),
    ]
