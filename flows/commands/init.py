"""The commands that write files for the planner to fill in."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from flows.options import ProjectArgument
from flows.terminal import show, tell
from krplan.errors import DataError, UsageError
from krplan.messages import Message
from schemas.vocabulary import Language


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new project's folder.")],
    language: Annotated[
        Language | None,
        typer.Option(help="Of the files written. Default: the project's, or English."),
    ] = None,
    files: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FILE...",
            help="Your register, reports or log of past KRs: files, folders or zips.",
        ),
    ] = None,
    # An option takes one value, so the others after --from arrive here.
    more_files: Annotated[list[Path] | None, typer.Argument(metavar="FILE", hidden=True)] = None,
) -> None:
    """Start a project: an empty one, or one for the files that you have.

    With --from, it shows which column it takes for what, copies the files in, and writes the
    settings and a table of the types. What you have put in the project is left as it is.
    """
    from tasks.own_files.blank import TEMPLATE_FILE, write_blank_project

    if files:
        _init_from(folder, [*files, *(more_files or ())], language)
        return
    if more_files:
        raise UsageError(Message("init.one_folder"))
    _list_written(write_blank_project(folder, language))
    places = {name: folder / name for name in ("reference", "reports")}
    tell("")
    tell(Message("init.next.blank", template=TEMPLATE_FILE, folder=folder, **places))


def _init_from(folder: Path, files: list[Path], language: Language | None) -> None:
    from tasks.own_files import set_up_from
    from tasks.project.files import given_files

    setup = set_up_from(folder, given_files(files), language, date.today().year)
    show(setup.blocks)
    if setup.refusal:
        raise DataError(setup.refusal)
    tell("")
    tell(Message("init.next.heading"))
    for number, step in enumerate(setup.next_steps, start=1):
        tell(f"{number}. {step}")


def templates(project: ProjectArgument) -> None:
    """Write out the templates of the note and cards.

    They go into PROJECT/templates, to be edited in Word.
    """
    from tasks.documents.word.templates import write_templates
    from tasks.project.files import settings_in

    if not project.is_dir():
        raise UsageError(f"{project} is not a folder. Make a project with `krplan init {project}`.")
    try:
        _list_written(write_templates(project / "templates", settings_in(project).language))
    except OSError as error:
        raise UsageError(f"{error.filename or project}: {error.strerror}.") from None


def _list_written(outcomes: dict[Path, bool]) -> None:
    for path, written in outcomes.items():
        if written:
            print(path)
        else:
            tell(Message("init.left_alone", path=path))
