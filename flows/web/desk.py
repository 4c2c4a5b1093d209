"""What the application holds between requests: the open project, its job, and the last news."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from logging.handlers import RotatingFileHandler
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory
from threading import Thread
from time import monotonic
from typing import Any, Literal

from flows.api import Project
from flows.api.memo import Memo
from flows.jobs import Call, JobResult, Jobs
from flows.log import log_failure, logging_to
from flows.runner import Progress
from krplan.errors import KrplanError, ProjectBusy
from krplan.messages import Language, Message
from schemas.findings import Finding
from tasks.texts.blocks import Block


@dataclass(frozen=True)
class Notice:
    """It stands on the next page that is shown, until the user goes elsewhere."""

    text: str
    tone: Literal["good", "warning", "bad"] = "good"
    blocks: Sequence[Block] = ()
    findings: Sequence[Finding] = ()
    # An address and its label.
    link: tuple[str, str] | None = None
    # The number of the edit that it offers to undo.
    edit: int | None = None
    seen_at: str | None = None


@dataclass
class Incoming:
    """Files that were dropped and are not yet in a project, with what the user has said of them."""

    scratch: TemporaryDirectory[str] = field(default_factory=TemporaryDirectory)
    files: list[Path] = field(default_factory=list)
    name: str = ""
    answers: dict[str, str] = field(default_factory=dict)
    # The questions that have been shown, by id.
    asked: dict[str, Any] = field(default_factory=dict)
    memo: Memo = field(default_factory=Memo)

    @property
    def folder(self) -> Path:
        return Path(self.scratch.name)


class Desk:
    def __init__(self, home: Path, new_folder: Path | None = None) -> None:
        """New projects go into `home`, but for one that the user has named as `new_folder`."""
        self.home, self.new_folder = home, new_folder
        self.project: Project | None = None
        # Tells a page of another project, left open in a tab, from one of this.
        self.sitting = token_hex(4)
        self.jobs = Jobs()
        self.notice: Notice | None = None
        self.chosen_language: Language | None = None
        self.last_request = monotonic()
        self.stop: Callable[[], None] = lambda: None
        self.incoming: Incoming | None = None
        self._log = ExitStack()

    def open(self, folder: Path | None) -> None:
        self.require_idle()
        self.drop_incoming()
        project = None if folder is None else Project(folder)
        self.project, self.sitting, self.notice = project, token_hex(4), None
        self._log.close()
        if project:
            with suppress(OSError):  # a folder that cannot be written can still be looked at
                self._log.enter_context(logging_to(_log_in(project.files.scratch)))
            project.shows_last_known = True
            self.new_folder = None
            Thread(target=self._read_ahead, daemon=True).start()

    def require_idle(self) -> None:
        if job := self.jobs.current:
            raise ProjectBusy(Message("job.under_way", title=job.title))

    def prepare_whatifs(self) -> None:
        """The forecast that they share is made while the user is still typing."""
        if project := self.project:
            Thread(target=_quietly, args=[partial(project.whatif, {})], daemon=True).start()

    def start(self, title: str, calls: Sequence[Call], done: Notice | None = None) -> None:
        """Without a notice for when it is `done`, the result speaks for itself."""
        project = self.project
        assert project is not None

        def ended(result: JobResult) -> None:
            if job := self.jobs.current:
                job.progress = Progress("pages")
            self._read_ahead()
            self.notice = _notice_of(title, result, done)

        self.jobs.start(project.folder, title, calls, ended, project.frozen())
        self.notice = None

    def notice_for(self, path: str) -> Notice | None:
        if self.notice and self.notice.seen_at is None:
            self.notice = replace(self.notice, seen_at=path)
        elif self.notice and self.notice.seen_at != path:
            self.notice = None
        return self.notice

    def receive(self) -> Incoming:
        """A fresh place for dropped files."""
        self.drop_incoming()
        self.incoming = Incoming()
        return self.incoming

    def drop_incoming(self) -> None:
        if self.incoming:
            self.incoming.scratch.cleanup()
        self.incoming = None

    def close(self) -> None:
        self.project = None
        self.jobs.close()
        self._log.close()
        self.drop_incoming()

    def _read_ahead(self) -> None:
        """What takes seconds on a large fleet, so that no page waits for it."""
        if project := self.project:
            for read in (project.standing, project.items, project.plan_view):
                _quietly(read)


def _log_in(scratch: Path) -> RotatingFileHandler:
    scratch.mkdir(exist_ok=True)
    file = scratch / "application.log"
    return RotatingFileHandler(file, maxBytes=10**6, backupCount=1, encoding="utf-8")


def _quietly(work: Callable[[], object]) -> None:
    try:
        with suppress(KrplanError):  # the page that needs it will say why
            work()
    except Exception as error:
        log_failure(error)


def _notice_of(title: str, result: JobResult, done: Notice | None) -> Notice:
    match result.status:
        case "done":
            return done or Notice(Message("app.job.done", title=title), blocks=result.said)
        case "cancelled":
            return Notice(Message("job.cancelled"), "warning")
        case "crashed":
            return Notice(Message("app.job.crashed", title=title), "bad")
        case "not_ok" if result.method in ("ingest", "withdraw"):
            link = ("/reports#findings", Message("app.job.see_errors"))
            return Notice(Message("app.job.blocked"), "warning", link=link)
    return Notice(Message("app.job.refused", title=title), "bad", result.said, result.findings)
