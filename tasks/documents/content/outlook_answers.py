"""The answers to questions about the outlook, for the command and the application."""

from math import isnan

from schemas.fleet import Fleet
from schemas.outlook import Asked, CutEffects, Outlook
from schemas.vocabulary import proposed
from tasks.documents.content import outlook_tables as tables
from tasks.documents.view import variant_name
from tasks.outlook.answers import CUT, TRIED
from tasks.texts.blocks import Block, Bullets, Heading, Paragraph
from tasks.texts.wording import Wording


def answer_blocks(
    fleet: Fleet, outlook: Outlook, asked: Asked, effects: CutEffects | None
) -> list[Block]:
    """The tables are those of what was tried, or else of the proposed variant."""
    words, years, rows = Wording.of(fleet.settings), fleet.horizon, outlook.outlook_totals
    uncut = proposed(fleet.settings.budgets)
    labels = {uncut: variant_name(uncut, words)}
    if asked.budget is not None:
        money = words.rough_amount(
            int(100 * asked.budget * (1 if asked.share is None else asked.share))
        )
        uncut, labels[TRIED] = TRIED, words("outlook.tried", money=money)
    elif asked.share is not None:
        uncut, labels[TRIED] = TRIED, tables.share_of(words, float(asked.share), labels[uncut])
    lead = tables.where_it_leads(words, fleet, labels[uncut], rows[rows["variant"] == uncut])
    if effects:
        labels[CUT] = words("outlook.with_cut")
    courses = {label: rows[rows["variant"] == name] for name, label in labels.items()}
    label, totals = list(courses.items())[-1]
    answers = tables.level_money(words, outlook.level_money, years)
    if effects:
        answers.append(_cut(words, years, asked, effects))
    blocks: list[Block] = [
        Paragraph(lead),
        Bullets(answers),
        tables.backlog_chart(words, courses),
        Heading(label),
        tables.fleet_by_year(words, totals),
        tables.spending_chart(words, totals),
        tables.money_by_year(words, totals),
    ]
    if len(outlook.replacement):
        blocks += [
            Heading(words("heading.replacement")),
            tables.replacement(words, outlook.replacement),
        ]
    return blocks


def _cut(words: Wording, years: range, asked: Asked, effects: CutEffects) -> str:
    def percent(share: float) -> str:
        return words.percent(1 if isnan(share) else share, 1)

    return words(
        "outlook.cut",
        share=words("percent", number=words.real(100 * float(asked.cut or 0))),
        years=min(asked.cut_years, len(years)),
        first=years[0],
        last=years[-1],
        withheld=words.rough_amount(effects.withheld),
        saved=words.rough_amount(effects.saved),
        backlog=words.rough_amount(effects.backlog),
        waited=round(effects.years_waited),
        least=percent(effects.least_serviceable_share),
        before=percent(effects.least_serviceable_share_uncut),
    )
