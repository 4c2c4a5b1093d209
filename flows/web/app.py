"""The routes of all screens, and what is shown when one cannot answer."""

from collections.abc import Awaitable, Callable
from time import monotonic

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse, Response
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from flows.log import log_failure
from flows.web import assets, shell
from flows.web.desk import Desk
from flows.web.guards import MAX_REQUEST_BYTES, Guards
from flows.web.page import FormError, NoProjectError, Page
from flows.web.screens import OTHER_ROUTERS, SCREENS
from flows.web.templating import TEMPLATES
from krplan.errors import KrplanError, ProjectBusy
from krplan.messages import Message, message_of
from tasks.project.faults import in_plain_words

_MOST_FINDINGS = 20


def application(desk: Desk, key: str, port: int) -> FastAPI:
    app = FastAPI(openapi_url=None, docs_url=None, redoc_url=None)
    app.state.desk = desk
    TEMPLATES.globals.update(screens=SCREENS, shell=shell)
    for router in (assets.router, shell.router, *OTHER_ROUTERS, *(each.router for each in SCREENS)):
        app.include_router(router)
    app.add_exception_handler(HTTPException, _unknown)
    app.add_exception_handler(RequestValidationError, _unknown)
    app.middleware("http")(_answered)
    app.add_middleware(Guards, key=key, port=port, refuse=_refused)
    return app


async def _answered(request: Request, route: Callable[[Request], Awaitable[Response]]) -> Response:
    page = Page(request)
    page.desk.last_request = monotonic()
    sitting = request.headers.get("x-krplan-sitting", page.desk.sitting)
    try:
        if request.method == "POST" and sitting != page.desk.sitting:
            raise ProjectBusy(Message("app.refused.other_project"))
        return await route(request)
    except NoProjectError:
        return page.go("/start") if request.method == "POST" else RedirectResponse("/start", 303)
    except Exception as error:
        return await run_in_threadpool(_failed, page, error)


def _failed(page: Page, error: Exception) -> Response:
    known = error if isinstance(error, KrplanError) else in_plain_words(error)
    if known is None:
        log_failure(error)
    said = message_of(known) if known else Message("app.failed.unknown")
    findings = getattr(known, "findings", ())[:_MOST_FINDINGS]
    status = 409 if isinstance(known, ProjectBusy) else 422 if known else 500
    if page.request.method == "POST":
        say = page.words.say
        faults = known.faults if isinstance(known, FormError) else {}
        text = "\n".join(map(say, [said, *(finding.line for finding in findings)]))
        worded = {name: say(fault) for name, fault in faults.items()}
        return JSONResponse({"error": text, "faults": worded}, status)
    return page.render("failed.html", status, said=said, findings=findings, is_busy=status == 409)


def _unknown(request: Request, error: Exception) -> Response:
    page, status = Page(request), getattr(error, "status_code", 404)
    if request.method == "POST":
        return JSONResponse({"error": page.t("failed.request")}, status)
    said = Message("app.failed.no_page")
    return page.render("failed.html", status, said=said, findings=(), is_busy=False)


def _refused(request: Request, status: int, why: str) -> Response:
    """It tells nothing of the project, not even its language."""
    said = Message(f"app.refused.{why}", megabytes=MAX_REQUEST_BYTES // 2**20)
    texts = [said.worded("en"), said.worded("ru")]
    if request.method == "POST":
        return JSONResponse({"error": "\n".join(texts)}, status)
    return Response("\n\n".join(texts), status, media_type="text/plain")
