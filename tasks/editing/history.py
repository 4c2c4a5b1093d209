"""Saving an edit, so that it never overwrites another's change and can be undone.

A file's version is the hash of its bytes. The earlier bytes are kept in `.krplan/edits/`.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

from filelock import FileLock, Timeout

from krplan.errors import ProjectBusy, UsageError
from krplan.messages import Message
from tasks.project.durable import make_folder, remove_file, write_file
from tasks.project.faults import plain_disk_errors
from tasks.project.files import ProjectFolder

# The version of a file that is not there.
ABSENT = "absent"
EDITS_KEPT = 100
_LOCK_SECONDS = 30


class EditConflictError(UsageError):
    """The file is no longer the one that the edit started from."""


@dataclass(frozen=True)
class Edit:
    """`file` is named from the project's folder. `before` and `after` are its versions."""

    number: int
    file: str
    when: datetime
    summary: str
    before: str
    after: str


def version_of(content: bytes | None) -> str:
    return ABSENT if content is None else sha256(content).hexdigest()


def content_of(project: ProjectFolder, file: str) -> bytes | None:
    try:
        return (project.folder / file).read_bytes()
    except FileNotFoundError:
        return None


def require_version(file: str, content: bytes | None, version: str) -> None:
    if version_of(content) != version:
        raise EditConflictError(Message("editing.conflict", file=file))


def save(
    project: ProjectFolder, file: str, content: bytes, version: str, summary: Message
) -> Edit | None:
    """Replace `file` if it is still at `version`. None if it has that content already."""
    with _alone(project):
        before = content_of(project, file)
        require_version(file, before, version)
        if content == before:
            return None
        number = max(_numbers(project), default=0) + 1
        edit = Edit(number, file, datetime.now(UTC), summary, version, version_of(content))
        about = vars(edit) | {"when": edit.when.isoformat(), "summary_data": summary.to_json()}
        # Noted first, so that no change is ever made that cannot be undone.
        write_file(_note(project, number), json.dumps(about).encode() + b"\n" + (before or b""))
        try:
            require_version(file, content_of(project, file), version)
            write_file(project.folder / file, content)
        except BaseException:
            if content_of(project, file) != content:
                _note(project, number).unlink()
            raise
        for old in _numbers(project)[EDITS_KEPT:]:
            _note(project, old).unlink()
        return edit


def history(project: ProjectFolder) -> list[Edit]:
    """The edits that are not undone, the latest first."""
    return [edit for edit, _ in _noted(project)]


def undo(project: ProjectFolder, number: int | None = None) -> Edit:
    """Take back the latest edit, or the one of that `number` if it is its file's latest."""
    with _alone(project):
        for edit, before in _noted(project):
            if number in (None, edit.number):
                now = version_of(content_of(project, edit.file))
                if now not in (edit.before, edit.after):
                    raise EditConflictError(Message("editing.changed_since", file=edit.file))
                if edit.before == ABSENT:
                    remove_file(project.folder / edit.file)
                else:
                    write_file(project.folder / edit.file, before)
                remove_file(_note(project, edit.number))
                return edit
    raise UsageError(Message("editing.nothing_to_undo"))


def _noted(project: ProjectFolder) -> Iterator[tuple[Edit, bytes]]:
    """Each with the file's earlier bytes. A damaged note is passed over."""
    for number in _numbers(project):
        with suppress(OSError, ValueError, KeyError, TypeError):
            head, _, before = _note(project, number).read_bytes().partition(b"\n")
            about = json.loads(head)
            about["summary"] = Message.from_json(about.pop("summary_data"), about["summary"])
            edit = Edit(**about | {"number": number, "when": datetime.fromisoformat(about["when"])})
            is_inside = not (Path(edit.file).anchor or ".." in Path(edit.file).parts)
            if is_inside and edit.before in (ABSENT, version_of(before)):
                yield edit, before


def _numbers(project: ProjectFolder) -> list[int]:
    names = (each.name for each in project.scratch.glob("edits/*"))
    return sorted((int(name) for name in names if name.isdecimal()), reverse=True)


def _note(project: ProjectFolder, number: int) -> Path:
    return project.scratch / "edits" / str(number)


@contextmanager
def _alone(project: ProjectFolder) -> Iterator[None]:
    """Not the job's lock: a job reads its inputs once, so editing may go on while it runs."""
    with plain_disk_errors():
        make_folder(project.scratch)
        try:
            with FileLock(project.scratch / "edit.lock", timeout=_LOCK_SECONDS):
                yield
        except Timeout:
            raise ProjectBusy(Message("project.busy", folder=project.folder)) from None
