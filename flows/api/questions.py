"""The user's own files: how they would be read, the questions that they raise, and the answers."""

from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from flows.api.intake import withdraw
from flows.api.workspace import StrPath, Workspace, optional_path, paths
from krplan.errors import UsageError
from krplan.messages import Language, Message
from tasks.texts.answer import Answer
from tasks.texts.blocks import Block

if TYPE_CHECKING:
    from tasks.own_files.asking import Doubt
    from tasks.own_files.preview import TablePreview
    from tasks.own_files.questions import Question as Question  # The commands take it from here.
    from tasks.own_files.setting_up import SetUp
    from tasks.own_files.trial import Trial


@dataclass(frozen=True)
class Preview(Answer):
    """It is not `ok` where the project would have no register."""

    found: Sequence["TablePreview"]
    questions: Sequence["Question"] = field(repr=False)
    trial: "Trial | None" = field(repr=False)
    ok: bool


@dataclass(frozen=True)
class Answered(Answer):
    """`still_open` has the ids of the questions that are left."""

    still_open: Sequence[str]
    trial: "Trial | None" = field(repr=False)


def preview(
    files: StrPath | Iterable[StrPath],
    folder: StrPath | None = None,
    answers: Mapping[str, object] | None = None,
    language: Language | None = None,
    *,
    trial: bool = True,
) -> Preview:
    """What `init` would make of `files` with these answers. It changes nothing in `folder`."""
    from tasks.own_files.preview import previews
    from tasks.own_files.showing import shown_arrangement

    result = drafted(optional_path(folder), paths(files), answers, language)
    (arranged,), draft = result.arranged, result.draft
    tried, told = tried_out(result, trial)
    return Preview(
        list(previews(arranged.reading)),
        [doubt.asked for doubt in (*result.clashes, *result.doubts)],
        tried,
        ok=bool(draft.names("reports")),
        blocks=[*shown_arrangement(arranged, draft.settings), *told],
        warnings=arranged.notes,
    )


def questions(project: Workspace) -> list["Question"]:
    """The open questions, with their evidence. The first ones may change those that follow."""
    return [doubt.asked for doubt in _doubts(project)]


def next_question(project: Workspace, passed: Container[str] = ()) -> tuple["Question", int] | None:
    """The first whose id is not among `passed`, and how many such there are."""
    left = [doubt for doubt in _doubts(project) if doubt.id not in passed]
    return (left[0].asked, len(left)) if left else None


def _doubts(project: Workspace) -> list["Doubt"]:
    from tasks.own_files.draft import Draft
    from tasks.own_files.setting_up import open_doubts

    key = tuple((source.name, source.sha256) for source in project.inputs().sources)
    stamps = tuple(path.stat().st_mtime_ns for _, path in project.files.paths("reports"))
    year = date.today().year
    return project.memo.get(
        "doubts", (key, stamps), lambda: open_doubts(Draft(project.folder), year)
    )


def answer(project: Workspace, answers: Mapping[str, object], *, trial: bool = True) -> Answered:
    """Answer questions by their ids, or change earlier answers. One that does not fit stops all.

    A loaded report that now reads as another year, or as no report, is withdrawn on the record.
    """
    from tasks.own_files.draft import Draft
    from tasks.own_files.setting_up import with_answers

    result = with_answers(Draft(project.folder), answers, date.today().year)
    still_open = [doubt.id for doubt in result.doubts]
    withdrawn = carry_out(result)
    tried, told = tried_out(result, trial)
    left = Message("answering.left" if still_open else "answering.none_open", count=len(still_open))
    return Answered(still_open, tried, blocks=[*told, left], warnings=withdrawn)


def drafted(
    folder: Path | None,
    files: list[Path],
    answers: Mapping[str, object] | None,
    language: Language | None,
) -> "SetUp":
    from tasks.own_files.draft import Draft
    from tasks.own_files.setting_up import add_files
    from tasks.project.files import given_files

    return add_files(Draft(folder, language), given_files(files), answers or {}, date.today().year)


def carry_out(result: "SetUp") -> list[Message]:
    """Writes the draft. Gives a line for each report that had to be withdrawn."""
    from schemas.settings import SETTINGS_FILE
    from tasks.project.faults import plain_disk_errors
    from tasks.project.files import WAREHOUSE_FILE, ProjectFolder
    from tasks.project.lock import sole_job

    folder, withdrawn = result.draft.folder, []
    assert folder is not None
    for name in result.retracted if (folder / WAREHOUSE_FILE).exists() else ():
        # The refusal is of a file that was never loaded.
        with suppress(UsageError):
            withdraw(Workspace.for_one_call(folder), name, Message("answering.reason"))
            withdrawn.append(Message("answering.withdrawn", file=name))
    lock = sole_job(ProjectFolder(folder)) if (folder / SETTINGS_FILE).exists() else nullcontext()
    with plain_disk_errors(), lock:
        result.draft.write()
    return withdrawn


def tried_out(result: "SetUp", is_wanted: bool) -> tuple["Trial | None", list[Block]]:
    from tasks.own_files.showing import shown_trial
    from tasks.own_files.trial import try_ingest

    if not (is_wanted and result.draft.names("reports")):
        return None, []
    trial = try_ingest(result.draft)
    return trial, [shown_trial(trial, result.draft.settings)]
