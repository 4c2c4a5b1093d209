"""The long-term outlook, overhaul or replace, and the approved course, as sections of a plan."""

import pandas as pd

from krplan.messages import first_few
from tasks.documents.content import outlook_tables as tables
from tasks.documents.content.proposal_checks import has_platoons
from tasks.documents.view import View
from tasks.outlook.course import departures
from tasks.texts.blocks import Block, Bullets, Grid, Paragraph

_TYPES_NAMED = 6
_TYPES_LISTED = 40


def _totals(view: View, variant: str) -> pd.DataFrame:
    totals = view.plan.outlook.outlook_totals
    return totals[totals["variant"] == variant]


def has_outlook(view: View) -> bool:
    """A plan of an earlier release has none."""
    return len(view.plan.outlook.outlook_totals) > 0


def in_brief(view: View) -> list[str]:
    """Where the proposed money leaves the fleet, and what would hold the backlog."""
    if not has_outlook(view):
        return []
    words, fleet = view.words, view.plan.fleet
    main = view.main_variant
    course = tables.where_it_leads(words, fleet, view.variant_name(main), _totals(view, main))
    needed = tables.level_money(words, view.plan.outlook.level_money, fleet.horizon)
    return [course, *needed]


def left_to_outlook(view: View) -> list[str]:
    """A proposal names each item once, which a long period outruns."""
    if not has_outlook(view):
        return []
    required = _totals(view, "required")
    further = required["kr_further"].sum()
    if further < max(1, 0.02 * required["kr_due"][: len(view.years)].sum()):
        return []
    cost = required["kr_cost"][: len(view.years)].sum() - view.variants["required"]["cost"]
    amount = view.words.rough_amount(int(cost))
    return [view.words("outlook.further", count=round(further), cost=amount, period=view.period)]


def outlook(view: View) -> list[Block]:
    if not has_outlook(view):
        return []
    words, plan, main = view.words, view.plan, view.main_variant
    totals, years = _totals(view, main), plan.fleet.horizon
    courses = {view.variant_name(name): _totals(view, name) for name in (main, *view.variants)}
    sensitivity = plan.outlook.outlook_sensitivity
    return [
        Paragraph(" ".join(in_brief(view))),
        Paragraph(words("outlook.lead", period=view.period, last=years[-1])),
        tables.backlog_chart(words, courses),
        view.of_variant(tables.fleet_by_year(words, totals), main),
        tables.spending_chart(words, totals),
        view.of_variant(tables.money_by_year(words, totals), main),
        view.of_variant(tables.by_money(words, sensitivity), sensitivity["variant"].iloc[0]),
        Bullets(assumptions(view)),
    ]


def assumptions(view: View) -> list[str]:
    words, fleet = view.words, view.plan.fleet
    settings, types = fleet.settings, fleet.reference.equipment_types.set_index("equipment_type")
    rows = view.plan.outlook.outlook
    retired = rows[rows["variant"] == view.main_variant].groupby("equipment_type")["retired"].sum()
    lost = retired[types["replacement_cost"].isna() & (retired >= 0.5)].sort_values(ascending=False)
    said = [words("outlook.budget_goes_on")] if settings.budgets else []
    if len(lost):
        names = words.say(first_few(lost.index, _TYPES_NAMED))
        said.append(words("outlook.not_replaced", count=round(lost.sum()), names=names))
    if types["replacement_cost"].notna().any():
        said.append(
            words("outlook.one_budget" if settings.outlook.one_budget else "outlook.beside")
        )
    if view.whole["overdue"] and not settings.plan.include_overdue:
        said.append(words("outlook.overdue", count=view.whole["overdue"], year=view.years.stop))
    return said + [words("outlook.no_platoons")] * bool(has_platoons(view))


def has_replacement(view: View) -> bool:
    return len(view.plan.outlook.replacement) > 0


def replacement(view: View) -> list[Block]:
    words, rules = view.words, view.plan.outlook.replacement
    if not has_replacement(view):
        return [Paragraph(words("outlook.no_rule"))]
    rate = words("percent", number=words.real(100 * rules["discount_rate"].iloc[0]))
    lead = [words("outlook.rule", rate=rate)]
    if saving := int(rules["yearly_saving"].sum()):
        lead.append(words("outlook.saves", saving=words.rough_amount(saving)))
    lead += to_replace(view)
    largest_first = rules.sort_values("yearly_saving", ascending=False, kind="stable")
    table = tables.replacement(words, largest_first).head(_TYPES_LISTED, words)
    return [Paragraph(" ".join(lead)), table]


def to_replace(view: View) -> list[str]:
    proposal = view.plan.funding.proposal
    named = proposal[(proposal["variant"] == view.main_variant) & (proposal["work"] == "replace")]
    cost = view.words.rough_amount(int(named["purchase_cost"].sum()))
    return [view.words("outlook.named", count=len(named), cost=cost)] if len(named) else []


def has_course(view: View) -> bool:
    return len(view.plan.outlook.course) > 0 and view.plan.compared is not None


def course(view: View) -> list[Block]:
    words, rows, earlier = view.words, view.plan.outlook.course, view.plan.compared
    if earlier is None or rows.empty:
        return [Paragraph(words("outlook.no_course"))]
    which = words(
        "outlook.approved" if earlier.approval else "outlook.stand_in", run=earlier.run_id
    )
    if not (left := departures(rows)):
        return [Paragraph(f"{which} {words('outlook.on_course')}")]
    # The years that are over or about to be ordered, and then only the last.
    shown = rows["year"].le(view.years[-1]) | rows["year"].eq(rows["year"].max())
    table = tables.course(words, rows[shown & rows["off_course"]])
    return [Paragraph(f"{which} {words('outlook.off_course')}"), Bullets(left), table]


def outlook_sheet(view: View) -> list[Grid]:
    words, outlook = view.words, view.plan.outlook
    bounds = "budget? kr_due_low? waiting_low? kr_cost_low?"
    names = f"year {tables.ALL_FIGURES} {bounds}"
    title = words("heading.outlook")
    return [
        view.of_variant(tables.grid(words, title, _totals(view, name), names, exact=True), name)
        for name in view.variants
    ] + [tables.by_money(words, outlook.outlook_sensitivity)]


def replacement_sheet(view: View) -> list[Grid]:
    return [tables.replacement(view.words, view.plan.outlook.replacement, exact=True)]


def course_sheet(view: View) -> list[Grid]:
    return [tables.course(view.words, view.plan.outlook.course)]
