"""Starting a project, and the files that its planner fills in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from flows.api.questions import carry_out, drafted, tried_out
from flows.api.workspace import StrPath, Workspace, paths
from krplan.errors import UsageError
from krplan.messages import Language, Message, joined
from tasks.texts.answer import Answer

if TYPE_CHECKING:
    from tasks.own_files.setting_up import SetUp


@dataclass(frozen=True)
class Written(Answer):
    """`kept` were there already, and were left as they are."""

    files: Sequence[Path]
    kept: Sequence[Path]


@dataclass(frozen=True)
class Started(Answer):
    """It is not `ok` where files were given, and none of them is a register."""

    folder: Path
    ok: bool = True
    # The ids of the questions that the files raise.
    still_open: Sequence[str] = ()


def init(
    folder: StrPath,
    files: StrPath | Iterable[StrPath] = (),
    language: Language | None = None,
    answers: Mapping[str, object] | None = None,
) -> Started:
    """Start a project in `folder`: an empty one, or one for a register, reports or a log of KRs.

    `answers` are to the questions that `preview` gives for the same files.
    """
    from tasks.own_files.blank import TEMPLATE_FILE, write_blank_project

    folder = Path(folder)
    if given := paths(files):
        return _init_from(drafted(folder, given, answers, language), folder, language)
    written = _written(write_blank_project(folder, language))
    places = {"reference": folder / "reference", "reports": folder / "reports", "folder": folder}
    advice = Message("init.next.blank", template=TEMPLATE_FILE, **places)
    return Started(folder, blocks=written.blocks, warnings=[*written.warnings, "", advice])


def _init_from(result: "SetUp", folder: Path, language: Language | None) -> Started:
    from tasks.own_files.showing import is_in_russian, shown_arrangement, shown_doubts

    (arranged,), settings, doubts = result.arranged, result.draft.settings, result.doubts
    withdrawn, still_open = carry_out(result), [doubt.id for doubt in doubts]
    blocks = list(shown_arrangement(arranged, settings))
    if is_in_russian(arranged) and not language and settings.language == "en":
        blocks.append(Message("init.russian"))
    blocks += [*tried_out(result, True)[1], *shown_doubts(doubts)]
    if not result.draft.names("reports"):
        refusal = Message("init.no_register", settings=folder / "krplan.toml", folder=folder)
        return Started(folder, False, still_open, blocks=blocks, warnings=["", refusal])
    steps = [
        Message(f"init.next.{name}", folder=folder, currency=settings.prices.currency)
        for name, applies in {
            "answer": any(doubt.taken for doubt in doubts),
            "fill_in": not all(doubt.taken for doubt in doubts),
            "currency": "currency" not in settings.prices.model_fields_set,
            "run": True,
        }.items()
        if applies
    ]
    numbered = (Message("started.step", number=n, step=step) for n, step in enumerate(steps, 1))
    advice = [*withdrawn, "", Message("init.next.heading"), *numbered]
    return Started(folder, True, still_open, blocks=blocks, warnings=advice)


def demo(folder: StrPath) -> Path:
    """Write the example project into `folder`, and give that."""
    from tasks.demo import write_demo

    write_demo(Path(folder))
    return Path(folder)


def templates(project: Workspace) -> Written:
    """Write the templates of the note and the cards into templates/, to be edited in Word."""
    return templates_into(project.folder)


def templates_into(folder: Path) -> Written:
    """The folder need not be a project yet."""
    from tasks.documents.word.templates import write_templates
    from tasks.project.faults import plain_disk_errors
    from tasks.project.files import settings_in

    if not folder.is_dir():
        raise UsageError(Message("started.no_folder", folder=folder))
    with plain_disk_errors():
        return _written(write_templates(folder / "templates", settings_in(folder).language))


def _written(is_new: Mapping[Path, bool]) -> Written:
    files = [path for path in is_new if is_new[path]]
    kept = [path for path in is_new if not is_new[path]]
    blocks = [joined(map(str, files), "\n")] if files else []
    warnings = [Message("started.kept", path=path) for path in kept]
    return Written(files, kept, blocks=blocks, warnings=warnings)
