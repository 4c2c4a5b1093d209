"""The outlook under other money. The reader picks a share, and the styles show its panel."""

from tasks.documents.content import outlook_tables as tables
from tasks.documents.page.html import render, tag
from tasks.documents.view import View
from tasks.texts.blocks import Paragraph
from tasks.texts.wording import safe


def budget_to_try(view: View) -> str:
    words, rows = view.words, view.plan.outlook.outlook_sensitivity
    variant = view.variant_name(rows["variant"].iloc[0])
    courses = {float(share): course for share, course in rows.groupby("share")}
    parts = [tag("legend", safe(words("outlook.try")))]
    for at, (share, course) in enumerate(courses.items()):
        label = tables.share_of(words, share, variant)
        lines = {variant: courses[1]} | ({} if share == 1 else {label: course})
        told = tables.where_it_leads(words, view.plan.fleet, [*lines][-1], course)
        checked = " checked" * (share == 1)
        parts += [
            f'<input type="radio" name="outlook-share" id="outlook-share-{at}"{checked}>',
            tag("label", safe(words.percent(share)), for_=f"outlook-share-{at}"),
            tag("div", render([Paragraph(told), tables.backlog_chart(words, lines)], words)),
        ]
    return tag("fieldset", parts, class_="try")
