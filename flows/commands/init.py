"""The commands that write files for the planner to fill in."""

from pathlib import Path
from typing import Annotated

import typer

from flows.api import Project
from flows.api.own_files import templates_into
from flows.options import ProjectArgument
from flows.terminal import answer, speak_as
from krplan.errors import UsageError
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
    if more_files and not files:
        raise UsageError(Message("init.one_folder"))
    speak_as(folder, language)
    started = Project.init(folder, [*(files or ()), *(more_files or ())], language)
    answer(started)
    if not started.ok:
        raise typer.Exit(1)


def templates(project: ProjectArgument) -> None:
    """Write out the templates of the note and cards.

    They go into PROJECT/templates, to be edited in Word.
    """
    speak_as(project)
    answer(templates_into(project))
