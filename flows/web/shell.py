"""What every page has around its screen: the job's progress, the language, and a way to stop."""

from contextlib import suppress
from time import monotonic
from typing import Any

from fastapi import APIRouter, Response

from flows.web.page import CurrentPage, Page, Posted, typed
from krplan.errors import KrplanError
from krplan.messages import Language

router = APIRouter()


@router.get("/status")
def status(page: CurrentPage) -> dict[str, Any]:
    """A page asks this every few seconds. Another `stamp` means that it is out of date."""
    desk, job = page.desk, None
    if running := desk.jobs.current:
        now = running.progress
        step = page.words.say(now.label) if now else page.t("job.starting")
        job = {
            "title": page.words.say(running.title),
            "step": page.t("job.cancelling") if running.cancelling else step,
            "share": now.done / now.total if now and now.total and now.total > 1 else None,
            "seconds": int(monotonic() - running.started),
        }
    return {"job": job, "stamp": f"{desk.sitting} {desk.project and desk.project.stamp()}"}


def badges(page: Page) -> dict[str, int]:
    """How many things wait for the user on each screen."""
    with suppress(KrplanError):
        if page.desk.project:
            now = page.desk.project.standing()
            return {"reports": now.errors, "tables": len(now.faults), "questions": now.questions}
    return {}


@router.post("/job/cancel")
def cancel(page: CurrentPage) -> Response:
    page.desk.jobs.cancel()
    return page.go("")


@router.post("/notice/dismiss")
def dismiss(page: CurrentPage) -> Response:
    page.desk.notice = None
    return page.go("")


@router.post("/language")
def language(page: CurrentPage, form: Posted) -> Response:
    chosen: Language = "ru" if typed(form, "language") == "ru" else "en"
    page.desk.chosen_language = chosen
    if page.desk.project:
        page.project.change_settings({"language": chosen})
    return page.go("reload")


@router.post("/quit")
def quit_application(page: CurrentPage) -> Response:
    page.desk.stop()
    return page.go("stopped")
