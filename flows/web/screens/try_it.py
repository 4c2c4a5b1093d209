"""Other budgets, prices or settings beside the plan, and adopting them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Response
from starlette.datastructures import ImmutableMultiDict

from flows.web.page import CurrentPage, FormError, Page, Posted, required
from flows.web.screens.plan import start_plan
from flows.web.setting_fields import SettingField, setting_fields
from flows.web.settings_form import Path, SettingsForm
from krplan.errors import KrplanError, UsageError
from krplan.messages import Message, message_of
from tasks.texts.blocks import Paragraph

router = APIRouter()

_FIRST = ("prices.kr_cost", "prices.inflation", "plan.years", "plan.strategy")
_PRICE = ("prices", "kr_cost")
_CHANGEABLE = ("budgets", "plan", "prices", "coefficients", "outlook")
# They change no figure, or what the reports mean.
_NOT_TRIED = (
    "plan.goal",
    "plan.year_ends",
    "plan.solver_seconds",
    "prices.currency",
    "prices.size",
)


def _fields() -> list[SettingField]:
    fields = setting_fields().values()
    return [each for each in fields if each.path[0] in _CHANGEABLE and each.name not in _NOT_TRIED]


@router.get("/try")
def try_it(page: CurrentPage) -> Response:
    project = page.project
    now, saved = project.standing(), project.read_settings()
    if now.report_year is None or now.errors or now.faults:
        return page.render("no_plan.html", now=now, screen="try")
    form, changes = _read(page, page.query)
    answer = refusal = None
    if changes and not form.faults:
        try:
            tried = project.whatif({page.t("try.name"): _scenario(changes)})
            answer = page.blocks([*(Paragraph(w, "alert") for w in tried.warnings), *tried.blocks])
        except KrplanError as error:
            refusal = message_of(error)
    elif not changes:
        page.desk.prepare_whatifs()
    types = project.inputs().reference.type_names
    fields = setting_fields().copy()
    fields["prices.kr_cost"] = replace(fields["prices.kr_cost"], choices=types)
    return page.render(
        "try.html",
        form=form,
        file_version=saved.version,
        budgets=fields["budgets"],
        first=[fields[name] for name in _FIRST],
        others=[each for each in _fields() if each.name not in ("budgets", *_FIRST)],
        answer=answer,
        refusal=refusal,
        faults={name: page.words.say(fault) for name, fault in form.faults.items()},
    )


@router.post("/try/adopt")
def adopt(page: CurrentPage, typed: Posted) -> Response:
    form, changes = _read(page, typed)
    if form.faults:
        raise FormError(form.faults)
    if not changes:
        raise UsageError(Message("app.unchanged"))
    page.desk.require_idle()
    # A type's price belongs in its table.
    prices = {
        key[2]: changes.pop(key) for key in list(changes) if key[:2] == _PRICE and changes[key]
    }
    page.project.change_settings(changes, required(typed, "version")[0])
    if prices:
        page.project.change_prices(prices)
    return start_plan(page)


def _read(page: Page, typed: ImmutableMultiDict[str, Any]) -> tuple[SettingsForm, dict[Path, Any]]:
    project = page.project
    tables, period = project.read_settings().tables, project.standing().period
    form = SettingsForm(tables, page.language, period, typed)
    changes = form.changes(_fields())
    if changes:
        form.place(project.check_settings(changes), _fields())
    return form, changes


def _scenario(changes: Mapping[Path, Any]) -> dict[str, Any]:
    """Nested as in krplan.toml."""
    scenario: dict[str, Any] = {}
    for (*headings, key), value in changes.items():
        table = scenario
        for heading in headings:
            table = table.setdefault(heading, {})
        table[key] = value
    return scenario
