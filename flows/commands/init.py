"""The commands that write files for the planner to fill in."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from flows.options import ProjectArgument
from krplan.errors import UsageError


class LanguageChoice(StrEnum):
    EN = "en"
    RU = "ru"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new project's folder.")],
    language: Annotated[
        LanguageChoice | None,
        typer.Option(help="Of the files written. Default: the project's, or English."),
    ] = None,
) -> None:
    """Start an empty project, with a report template.

    Files that are already there are left as they are.
    """
    from tasks.blank_project import TEMPLATE_FILE, write_blank_project

    _list_written(write_blank_project(folder, language.value if language else None))
    typer.echo(
        f"\nNext: fill in the equipment types in {folder / 'reference'}, send {TEMPLATE_FILE} to "
        f"the units, put their reports in {folder / 'reports'}, and run: krplan run {folder}",
        err=True,
    )


def templates(project: ProjectArgument) -> None:
    """Write out the templates of the note and cards.

    They go into PROJECT/templates, to be edited in Word.
    """
    from tasks.documents.templates import write_templates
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
            typer.echo(f"{path} is already there, and was left as it is.", err=True)
