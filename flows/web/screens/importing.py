"""The user's own tables with the meaning of each column, before they go into a project."""

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from flows.api import Project
from flows.api.questions import Preview
from flows.jobs import Call
from flows.web.desk import Incoming, Notice
from flows.web.page import CurrentPage, FormError, Page, Posted, typed
from flows.web.screens.questions import answers_in
from flows.web.screens.start import new_folder
from flows.web.uploads import received
from krplan.errors import UsageError
from krplan.messages import Message, message_of
from schemas.questions import column_asked, kind_and_subject

router = APIRouter()

_ROWS_SHOWN = 6
# The next screen shows the types, and a question stands for a name that is taken.
_NEEDLESS_NOTES = ("init.types_found", "init.kept")


@router.post("/import/files")
def take_files(page: CurrentPage, form: Posted) -> Response:
    """For a new project."""
    page.desk.open(None)
    incoming = page.desk.receive()
    incoming.files = received(form, incoming.folder)
    return page.go("/import")


@router.get("/import")
def preview(page: CurrentPage) -> Response:
    incoming = page.desk.incoming
    if incoming is None or not incoming.files:
        return RedirectResponse("/", 303)
    shown = _previewed(page, incoming, incoming.answers)
    # One that has been answered stays in its place, so that the answer can be changed.
    still_open = {each.id: each for each in shown.questions if each.taken is not None}
    asked = incoming.asked | still_open
    incoming.asked = {k: v for k, v in asked.items() if k in still_open or k in incoming.answers}
    listed = list(incoming.asked.values())
    return page.render(
        "import.html",
        preview=shown,
        of_names=[each for each in listed if _is_of_a_name(each.id)],
        questions=[
            each for each in listed if not (column_asked(each.id) or _is_of_a_name(each.id))
        ],
        of_columns=[each for each in listed if column_asked(each.id)],
        notes=[each for each in shown.warnings if getattr(each, "key", "") not in _NEEDLESS_NOTES],
        answers=incoming.answers,
        rows_shown=_ROWS_SHOWN,
        name=incoming.name or incoming.files[0].stem,
    )


@router.post("/import/answer")
def answer(page: CurrentPage, form: Posted) -> Response:
    _take_answers(page, form)
    return page.go("refresh")


@router.post("/import/finish")
def finish(page: CurrentPage, form: Posted) -> Response:
    desk, language = page.desk, page.language
    desk.require_idle()
    incoming = _take_answers(page, form)
    if not (shown := _previewed(page, incoming, incoming.answers)).ok:
        raise UsageError(Message("app.import.no_register"))
    if unsettled := [each.id for each in shown.questions if _is_of_a_name(each.id)]:
        raise FormError({f"answer:{id_}": Message("app.import.choose") for id_ in unsettled})
    # She has seen these over her own columns, and let them stand.
    seen = {q.id: q.taken for q in shown.questions if column_asked(q.id) and q.id in incoming.asked}
    name = incoming.name or incoming.files[0].stem
    folder = desk.project.folder if desk.project else new_folder(desk, name)
    Project.init(folder, incoming.files, language, seen | incoming.answers)
    desk.drop_incoming()
    if desk.project is None:
        desk.open(folder)
    if page.project.standing().faults:
        return page.go("/", Notice(Message("app.import.done")))
    return page.start(Message("app.job.ingest"), Call("ingest"), at="/")


@router.post("/import/cancel")
def cancel(page: CurrentPage) -> Response:
    page.desk.drop_incoming()
    return page.go("/reports" if page.desk.project else "/start")


def _is_of_a_name(id_: str) -> bool:
    """Whether it asks what to do with a file whose name is taken, which cannot be put off."""
    return kind_and_subject(id_)[0] == "again"


def _take_answers(page: Page, form: Posted) -> Incoming:
    incoming = page.desk.incoming
    if incoming is None or typed(form, "files") != incoming.folder.name:
        raise UsageError(Message("app.import.other_files"))
    incoming.name = typed(form, "name")
    shown = _previewed(page, incoming, incoming.answers)
    choices = (each for table in shown.found for each in (table.role, *table.meanings))
    # A list that was left as it was shown is no answer.
    known = {each.id: each.taken for each in choices if each.id not in incoming.asked}
    known |= {id_: value for id_, value in incoming.answers.items() if id_ in incoming.asked}
    new = {id_: value for id_, value in answers_in(form).items() if value != known.get(id_)}
    answers = {id_: value for id_, value in incoming.answers.items() if id_ not in new} | new
    while True:
        try:
            _previewed(page, incoming, answers)
            break
        except UsageError as error:
            # An earlier answer may no longer fit, now that a table has another role.
            unfit = getattr(message_of(error), "values", {}).get("id")
            if unfit in new or unfit not in answers:
                raise
            del answers[unfit]
    incoming.answers = answers
    return incoming


def _previewed(page: Page, incoming: Incoming, answers: dict[str, str]) -> Preview:
    folder, language = page.desk.project.folder if page.desk.project else None, page.language
    return incoming.memo.get(
        "preview",
        (language, *answers.items()),
        lambda: Project.preview(incoming.files, folder, answers, language),
        most=2,
    )
