"""Starting a project, and the files that its planner fills in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from flows.api.workspace import StrPath, Workspace, paths
from krplan.errors import UsageError
from krplan.messages import Language, Message, joined
from tasks.texts.answer import Answer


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


def init(
    folder: StrPath, files: StrPath | Iterable[StrPath] = (), language: Language | None = None
) -> Started:
    """Start a project in `folder`: an empty one, or one for a register, reports or a log of KRs."""
    from tasks.own_files.blank import TEMPLATE_FILE, write_blank_project

    folder = Path(folder)
    if given := paths(files):
        return _init_from(folder, given, language)
    written = _written(write_blank_project(folder, language))
    places = {"reference": folder / "reference", "reports": folder / "reports", "folder": folder}
    advice = Message("init.next.blank", template=TEMPLATE_FILE, **places)
    return Started(folder, blocks=written.blocks, warnings=[*written.warnings, "", advice])


def _init_from(folder: Path, files: list[Path], language: Language | None) -> Started:
    from tasks.own_files import set_up_from
    from tasks.project.files import given_files

    setup = set_up_from(folder, given_files(files), language, date.today().year)
    if setup.refusal:
        return Started(folder, ok=False, blocks=setup.blocks, warnings=["", setup.refusal])
    steps = (Message("started.step", number=n, step=s) for n, s in enumerate(setup.next_steps, 1))
    return Started(folder, blocks=setup.blocks, warnings=["", Message("init.next.heading"), *steps])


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
