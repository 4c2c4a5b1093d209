"""The open questions about the user's files, with their evidence."""

from fastapi import APIRouter, Response
from starlette.datastructures import FormData

from flows.jobs import Call
from flows.web.desk import Notice
from flows.web.page import CurrentPage, Posted, typed
from krplan.errors import UsageError
from krplan.messages import Message

router = APIRouter()


@router.get("/questions")
def questions(page: CurrentPage) -> Response:
    now = page.project.standing()
    # Gathering the evidence reads every file, so it is left out where nothing can be open.
    asked = page.project.questions() if now.questions or now.faults else []
    return page.render("questions.html", questions=asked, answers={})


@router.post("/questions")
def answer(page: CurrentPage, form: Posted) -> Response:
    if not (answers := answers_in(form)):
        raise UsageError(Message("app.questions.none_chosen"))
    page.desk.require_idle()
    answered = page.project.answer(answers, trial=False)
    at = "/questions" if answered.still_open else "/"
    done = Notice(Message("app.questions.saved"), blocks=[*answered.warnings, *answered.blocks])
    now = page.project.standing()
    if now.faults or answered.still_open or not (now.waiting or now.needs_judging):
        return page.go(at, done)
    return page.start(Message("app.job.ingest"), Call("ingest"), at=at, done=done)


def answers_in(form: FormData) -> dict[str, str]:
    """From the inputs `answer:ID`, and `typed:ID`, which goes before a choice."""
    answers: dict[str, str] = {}
    for kind in ("answer:", "typed:"):
        names = (name for name in form if name.startswith(kind) and typed(form, name))
        answers |= {name.removeprefix(kind): typed(form, name) for name in names}
    return answers
