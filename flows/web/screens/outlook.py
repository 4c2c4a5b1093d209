"""The long-term outlook of the plan, and the same fleet under other money."""

from typing import Any

from fastapi import APIRouter, Response

from flows.web.page import CurrentPage, Page
from flows.web.setting_fields import setting_fields
from krplan.errors import KrplanError
from krplan.messages import message_of
from schemas.outlook import Asked
from tasks.documents.content.contents import SECTIONS
from tasks.texts.blocks import Block, Heading

router = APIRouter()

# Each field, and the setting that is typed in the same way.
_NUMBER, _PER_CENT = "outlook.years", "plan.max_waiting_share"
_FIELDS = dict.fromkeys(("budget", "years", "clear_in", "cut_years"), _NUMBER)
_FIELDS |= dict.fromkeys(("share", "serviceable", "cut"), _PER_CENT)
_SECTIONS = ("outlook", "replacement", "course")


@router.get("/outlook")
def outlook(page: CurrentPage) -> Response:
    now = page.project.standing()
    if now.report_year is None or now.errors or now.faults:
        return page.render("no_plan.html", now=now, screen="outlook")
    asked, faults = _asked(page)
    blocks: list[Block] = []
    refusal = None
    if not asked and not faults and now.plan:
        blocks = _of_the_plan(page)
        page.desk.prepare_whatifs()
    is_of_plan = bool(blocks)
    if not blocks and not faults:
        try:
            blocks = [*page.project.outlook(**asked).blocks]
        except KrplanError as error:
            refusal = message_of(error)
    return page.render(
        "outlook.html",
        answer=page.blocks(blocks) if blocks else None,
        is_of_plan=is_of_plan,
        first_year=now.period[0],
        years=page.project.settings.outlook.years,
        refusal=refusal,
        faults=faults,
    )


def _asked(page: Page) -> tuple[dict[str, Any], dict[str, str]]:
    """The arguments of `Project.outlook`, and what is wrong with each field."""
    asked, faults = {}, {}
    for name, setting in _FIELDS.items():
        try:
            value = setting_fields()[setting].parsed(page.query.get(name, ""), page.language)
            if value is not None:
                asked[name] = Asked.valid(name, value)
        except ValueError as error:
            faults[name] = page.words.say(error)
    # The slider always has a value, and a length means nothing without its cut.
    if asked.get("share") == 1:
        del asked["share"]
    if "cut" not in asked:
        asked.pop("cut_years", None)
    return asked, faults


def _of_the_plan(page: Page) -> list[Block]:
    view, blocks = page.project.plan_view(), list[Block]()
    if view is None:
        return blocks
    for name in _SECTIONS:
        if SECTIONS[name].applies(view):
            blocks += [Heading(view.words(f"heading.{name}"))] * bool(blocks)
            blocks += SECTIONS[name].of(view)
    return blocks
