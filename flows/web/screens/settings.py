"""The settings as a form, or as the text of their file."""

from contextlib import suppress
from datetime import date

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from flows.web.desk import Notice
from flows.web.page import CurrentPage, FormError, Page, Posted, required, typed
from flows.web.setting_fields import SettingField, own_text, setting_fields
from flows.web.settings_form import SettingsForm
from krplan.errors import KrplanError
from krplan.messages import Message

router = APIRouter()

# Set by the switch of language, under Questions, and in the table of types.
_ELSEWHERE = ("language", "unanswered", "prices.kr_cost")
# What a planner sets each year. Everything else is folded, under its table's heading.
_OPEN = {
    "budgets": ("budgets", "prices.currency", "prices.inflation", "prices.base_year"),
    "plan": ("plan.goal", "plan.years", "plan.strategy", "plan.max_waiting_share"),
}


@router.get("/settings")
def settings(page: CurrentPage) -> Response:
    saved = page.project.read_settings()
    if saved.faults:
        return RedirectResponse("/settings/text", 303)
    fields = setting_fields()
    opened = {name: [fields[key] for key in keys] for name, keys in _OPEN.items()}
    folded: dict[str, list[SettingField]] = {}
    for key, field in fields.items():
        is_elsewhere = key in _ELSEWHERE and not (
            key == "prices.kr_cost" and field.value_in(saved.tables)
        )
        if not is_elsewhere and not any(key in keys for keys in _OPEN.values()):
            heading = own_text(f"setting_group.{field.path[0]}") or field.path[0].capitalize()
            folded.setdefault(page.words.say(heading), []).append(field)
    return page.render(
        "settings.html",
        form=SettingsForm(saved.tables, page.language, period_of(page)),
        file_version=saved.version,
        opened=opened,
        folded=folded,
        edits=[edit for edit in page.project.edits() if edit.file == "krplan.toml"][:1],
    )


def period_of(page: Page) -> range:
    """Before there are reports, the years from this one on."""
    with suppress(KrplanError):
        if period := page.project.standing().period:
            return period
    return range(date.today().year, date.today().year + 4)


@router.post("/settings")
def save(page: CurrentPage, typed_in: Posted) -> Response:
    project, fields = page.project, list(setting_fields().values())
    [version] = required(typed_in, "version")
    project.change_settings({}, version)  # a change made meanwhile is told before any fault
    form = SettingsForm(project.read_settings().tables, page.language, period_of(page), typed_in)
    changes = form.changes(fields)
    form.place(project.check_settings(changes), fields)
    if form.faults:
        raise FormError(form.faults)
    if typed(typed_in, "only_check"):
        return page.go("")
    return page.saved("/settings", project.change_settings(changes, version))


@router.get("/settings/text")
def as_text(page: CurrentPage) -> Response:
    return page.render("settings_text.html", saved=page.project.read_settings())


@router.post("/settings/text")
def save_text(page: CurrentPage, form: Posted) -> Response:
    [version] = required(form, "version")
    return page.saved("/settings", page.project.replace_settings(str(form["text"]), version))


@router.post("/undo")
def undo(page: CurrentPage, form: Posted) -> Response:
    edit = page.project.undo(int(required(form, "number")[0]))
    return page.go("reload", Notice(Message("app.undone", what=edit.summary)))
