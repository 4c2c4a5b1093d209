"""What a screen's function is given: the project, the words of its language, and ways to answer.

A GET is answered with `render`. A POST comes from the page's script, which keeps what was typed: it
is answered with `go` or `start`, and a `KrplanError` or `FormError` is shown at the form.
"""

from collections.abc import AsyncIterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, Request
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, Response
from markupsafe import Markup
from starlette.datastructures import FormData

from flows.api import Project
from flows.jobs import Call
from flows.web.desk import Desk, Notice
from flows.web.templating import TEMPLATES
from flows.web.wording import FormWording
from krplan.errors import KrplanError, UsageError
from krplan.messages import Language, Message
from tasks.documents.page.html import render
from tasks.editing.history import Edit
from tasks.texts.blocks import Block
from tasks.texts.wording import Wording

MAX_FILES = 5_000
_MAX_FIELD_BYTES = 50 * 2**20


class NoProjectError(Exception):
    """The screen needs an open project."""


class FormError(UsageError):
    """What is wrong with each field, by its name."""

    def __init__(self, faults: Mapping[str, str]) -> None:
        super().__init__(Message("app.form.faults", count=len(faults)))
        self.faults = faults


@dataclass(frozen=True)
class Paging:
    """One page of a long list. `number` counts from 1."""

    number: int
    size: int
    total: int

    @property
    def last(self) -> int:
        return max(ceil(self.total / self.size), 1)

    @property
    def rows(self) -> slice:
        return slice((self.number - 1) * self.size, min(self.number * self.size, self.total))


class Page:
    def __init__(self, request: Request) -> None:
        self.request, self.query = request, request.query_params
        self.desk: Desk = request.app.state.desk

    @property
    def project(self) -> Project:
        if self.desk.project is None:
            raise NoProjectError
        return self.desk.project

    @cached_property
    def language(self) -> Language:
        if self.desk.project:
            return self.desk.project.language
        is_russian = self.request.headers.get("accept-language", "").lower().startswith("ru")
        return self.desk.chosen_language or ("ru" if is_russian else "en")

    @cached_property
    def words(self) -> Wording:
        # Whoever edits the file itself needs its keys.
        kind = Wording if self.request.url.path == "/settings/text" else FormWording
        try:
            return kind.of(self.project.settings, in_app=True)
        except (KrplanError, NoProjectError):
            return Wording(self.language, in_app=True)

    def t(self, key: str, /, **values: object) -> str:
        """One of the application's own texts."""
        return self.words.say(Message(f"app.{key}", **values))

    def blocks(self, blocks: Sequence[Block]) -> Markup:
        """As the report draws them."""
        return self.report(render(blocks, self.words))

    @staticmethod
    def report(html: str) -> Markup:
        """HTML that the report's own renderer has made, and escaped."""
        return Markup(f'<div class="report">{html}</div>')

    def link(self, **changes: object) -> str:
        """This address with other parameters. A change of any but the page starts at the first."""
        kept = {name: value for name, value in self.query.items() if name not in ("key", "page")}
        query = {name: value for name, value in (kept | changes).items() if value}
        return f"{self.request.url.path}?{urlencode(query)}".removesuffix("?")

    def paging(self, total: int, size: int = 50, around: int = 0) -> Paging:
        """The page that was asked for, or else that which has the row at `around`."""
        asked = self.query.get("page", "")
        number = int(asked) if asked.isdecimal() and len(asked) < 10 else around // size + 1
        return Paging(max(min(number, ceil(total / size)), 1), size, total)

    def render(self, template: str, /, status: int = 200, **values: Any) -> HTMLResponse:
        context = {"page": self, "t": self.t, "words": self.words, **values}
        return HTMLResponse(TEMPLATES.get_template(template).render(context), status)

    def go(self, address: str, notice: Notice | None = None) -> Response:
        if notice:
            self.desk.notice = notice
        return JSONResponse({"go": address})

    def saved(self, address: str, edit: Edit | None) -> Response:
        """After a change to the settings or a table, with an offer to undo it."""
        if edit is None:
            return self.go(address, Notice(Message("app.unchanged")))
        onward = "/", Message("app.continue")
        return self.go(address, Notice(Message("app.saved"), link=onward, edit=edit.number))

    def start(self, title: str, *calls: Call, at: str, done: Notice | None = None) -> Response:
        """Run a job in the child process. The user waits for it `at` that address."""
        self.project  # noqa: B018 - there must be one
        self.desk.start(title, calls, done)
        return self.go(at)

    @staticmethod
    def download(path: Path, name: str | None = None) -> Response:
        return FileResponse(path, filename=name or path.name, media_type="application/octet-stream")

    @staticmethod
    def download_bytes(content: bytes, ascii_name: str) -> Response:
        headers = {"Content-Disposition": f'attachment; filename="{ascii_name}"'}
        return Response(content, headers=headers, media_type="application/octet-stream")


async def _posted(request: Request) -> AsyncIterator[FormData]:
    limits = {"max_files": MAX_FILES, "max_fields": 10_000, "max_part_size": _MAX_FIELD_BYTES}
    async with request.form(**limits) as form:
        yield form


def typed(form: FormData, name: str) -> str:
    value = form.get(name)
    return value.strip() if isinstance(value, str) else ""


def required(form: FormData, *names: str) -> list[str]:
    if blank := [name for name in names if not typed(form, name)]:
        raise FormError(dict.fromkeys(blank, Message("app.form.required")))
    return [typed(form, name) for name in names]


CurrentPage = Annotated[Page, Depends(Page)]
Posted = Annotated[FormData, Depends(_posted)]
