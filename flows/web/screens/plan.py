"""Making the plan, reading it, approving it, and getting its documents."""

from typing import Any

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse

from flows.api.reports import zipped
from flows.jobs import Call
from flows.web.desk import Notice
from flows.web.page import CurrentPage, Page, Posted, required, typed
from flows.web.screens.overview import changes_since
from flows.web.templating import address
from krplan.messages import Message
from tasks.documents.content.contents import SECTIONS, applying
from tasks.documents.page import banners, section
from tasks.documents.page.opening import opening
from tasks.documents.view import View

router = APIRouter()

_DOCUMENTS = ("note.docx", "plan.xlsx", "cards.docx", "report.html")
# These have a tab of their own, and the report's other sections share one.
_TABS = ("results", "variants")


@router.post("/plan/make")
def make(page: CurrentPage, form: Posted) -> Response:
    return start_plan(page, typed(form, "accept") or None)


def start_plan(page: Page, accept: str | None = None) -> Response:
    calls = Call("ingest", {"accept": accept}), Call("plan", {"accept": accept})
    done = Notice(Message("app.plan.made"))
    return page.start(Message("app.job.plan"), *calls, at="/plan", done=done)


@router.get("/plan")
def summary(page: CurrentPage) -> Response:
    if (now := page.project.standing()).plan is None:
        return page.render("no_plan.html", now=now, screen="plan")
    view = _view(page)
    return _render(page, view, "summary", content=page.report(banners(view) + opening(view)))


@router.get("/plan/documents")
def documents(page: CurrentPage) -> Response:
    if page.project.standing().plan is None:
        return summary(page)
    view = _view(page)
    approval = view.plan.approval
    run = approval.run_no if approval else view.plan.run_id
    files = page.project.output_files(run)
    return _render(
        page,
        view,
        "documents",
        files_of=run,
        documents=[name for name in _DOCUMENTS if name in files],
        tables=[name for name in files if name not in _DOCUMENTS],
        is_lost=None in files.values(),
    )


@router.get("/plan/{name}")
def part(page: CurrentPage, name: str) -> Response:
    if name not in SECTIONS:
        raise HTTPException(404)
    view = _view(page)
    key = view.plan.run_id, view.main_variant, page.language, name
    content = page.project.memo.get("section", key, lambda: section(view, name), most=20)
    return _render(page, view, name, content=page.report(content))


def _view(page: Page) -> View:
    return page.project.plan_view(page.query.get("run") or None)


def _render(page: Page, view: View, tab: str, **values: Any) -> Response:
    now = page.project.standing()
    is_last = now.plan is not None and int(view.plan.run_id.partition("-")[0]) == now.plan.run_no
    return page.render(
        "plan_documents.html" if tab == "documents" else "plan.html",
        view=view,
        now=now,
        tab=tab,
        tabs=_TABS,
        others=[name for name in applying(SECTIONS, view) if name not in _TABS],
        run=page.query.get("run"),
        is_last=is_last,
        changes=changes_since(now) if is_last else [],
        **values,
    )


@router.post("/plan/approve")
def approve(page: CurrentPage, form: Posted) -> Response:
    run, variant, by, reason = required(form, "run", "variant", "by", "reason")
    call = Call("approve", {"run": run, "variant": variant, "reason": reason, "by": by})
    at, done = address("/plan/documents", run=run), Notice(Message("app.plan.approved_now"))
    return page.start(Message("app.job.approve"), call, at=at, done=done)


@router.post("/plan/export")
def export(page: CurrentPage, form: Posted) -> Response:
    [run] = required(form, "run")
    return page.start(Message("app.job.export"), Call("export", {"run": run}), at="reload")


@router.get("/files/{run}")
def all_files(page: CurrentPage, run: str) -> Response:
    files = page.project.output_files(run).values()
    return page.download_bytes(zipped(filter(None, files)), "plan.zip")


@router.get("/files/{run}/{name}")
def file(page: CurrentPage, run: str, name: str) -> Response:
    if (path := page.project.output_files(run).get(name)) is None:
        raise HTTPException(404)
    if path.suffix == ".html" and "show" in page.query:
        # Anyone may have edited it, so it gets an origin of its own, and no network.
        own = "script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
        policy = f"sandbox allow-scripts allow-modals; default-src 'none'; {own}"
        return FileResponse(path, headers={"Content-Security-Policy": policy})
    return page.download(path)
