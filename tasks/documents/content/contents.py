"""The sections of a plan's documents. A line here adds one to the note, page and workbook.

Its name is its placeholder in a template, `doc.heading.NAME` is its heading, and
`doc.sheet.NAME` names its worksheet.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from tasks.documents.content import (
    changes,
    effects,
    evidence,
    expected_funding,
    grounds,
    outlook,
    prices,
    proposal_checks,
    quality,
    risks,
    sections,
)
from tasks.documents.view import View, once
from tasks.texts.blocks import Block, Grid, Paragraph


@dataclass(frozen=True)
class Section:
    """Where it does not apply it is left out, unless a user's template asks for it by name."""

    blocks: Callable[[View], Sequence[Block]]
    applies: Callable[[View], object] = lambda view: True
    # What the page shows in place of `blocks`.
    on_page: Callable[[View], Sequence[Block]] | None = None
    # What a page that is narrowed to one type shows first. Its tables have a row for each type.
    by_type: Callable[[View], Sequence[Block]] | None = None
    # A worksheet of its own, with at least one table.
    sheet: Callable[[View], Sequence[Paragraph | Grid]] | None = None

    def of(self, view: View) -> Sequence[Block]:
        return once(self.blocks)(view)


# What is proposed, in detail.
PLAN = {
    "variants": Section(sections.variants),
    "results": Section(sections.results, on_page=sections.ranked_results),
    "outlook": Section(outlook.outlook, outlook.has_outlook, sheet=outlook.outlook_sheet),
    "replacement": Section(
        outlook.replacement, outlook.has_replacement, sheet=outlook.replacement_sheet
    ),
    "course": Section(outlook.course, outlook.has_course, sheet=outlook.course_sheet),
    "expected_funding": Section(expected_funding.section, expected_funding.applies),
    "changes": Section(changes.changes, changes.applies),
    "decisions": Section(proposal_checks.decisions, proposal_checks.has_decisions),
    "platoons": Section(proposal_checks.platoons, proposal_checks.has_platoons),
    "review": Section(sections.review),
    "risks": Section(risks.risks),
}
# What it rests on.
ANNEX = {
    "basis": Section(grounds.basis),
    "data_quality": Section(quality.data_quality),
    "method": Section(grounds.method),
    "lifetimes": Section(grounds.lifetimes),
    "backtest": Section(grounds.backtest, by_type=evidence.of_each_type),
    "prices": Section(prices.section, prices.applies, sheet=prices.sheet),
    "money_backtest": Section(prices.backtest, prices.has_backtest),
    "effects": Section(effects.effects),
}
SECTIONS = PLAN | ANNEX


def applying(sections: Mapping[str, Section], view: View) -> dict[str, Section]:
    return {name: section for name, section in sections.items() if section.applies(view)}
