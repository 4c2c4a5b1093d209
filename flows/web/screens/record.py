"""Past runs and what changed between two; verifying; backing up."""

from datetime import datetime
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response

from flows.jobs import Call
from flows.web.desk import Notice
from flows.web.page import CurrentPage, Page, Posted, typed
from krplan.messages import Message
from schemas.table import records

router = APIRouter()


@router.get("/record")
def record(page: CurrentPage) -> Response:
    entries = page.project.entries()
    listed = page.project.run_list() if entries else None
    runs = records(listed.table)[::-1] if listed else []
    paging = page.paging(len(runs), 25)
    return page.render(
        "record.html",
        runs=runs[paging.rows],
        paging=paging,
        plans=[entry for entry in reversed(entries) if entry.is_plan],
        trail_hash=listed and listed.trail_hash,
        backups=list(_backups(page).values())[:5],
        backup_folder=_backup_folder(page),
    )


@router.get("/record/diff")
def diff(page: CurrentPage, old: str, new: str) -> Response:
    found = page.project.diff(old, new)
    return page.render("diff.html", old=old, new=new, content=page.blocks(found.blocks))


@router.post("/record/verify")
def verify(page: CurrentPage, form: Posted) -> Response:
    call = Call("verify", {"expect": typed(form, "expect") or None})
    return page.start(Message("app.job.verify"), call, at="/record")


@router.post("/record/backup")
def backup(page: CurrentPage) -> Response:
    file = _backup_folder(page) / f"krplan-{datetime.now():%Y-%m-%d-%H%M%S}.zip"
    link = f"/record/backups/{file.name}", Message("app.record.save_copy")
    done = Notice(Message("app.record.backed_up"), link=link)
    call = Call("backup", {"file": file})
    return page.start(Message("app.job.backup"), call, at="/record", done=done)


@router.get("/record/backups/{name}")
def saved_backup(page: CurrentPage, name: str) -> Response:
    if name not in (backups := _backups(page)):
        raise HTTPException(404)
    return page.download(backups[name])


def _backup_folder(page: Page) -> Path:
    return page.project.folder / "backups"


def _backups(page: Page) -> dict[str, Path]:
    """The latest first."""
    files = sorted(_backup_folder(page).glob("krplan-*.zip"), reverse=True)
    return {file.name: file for file in files}
