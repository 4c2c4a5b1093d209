"""`krplan templates`."""

from pathlib import Path
from typing import Annotated

import typer

from krplan.errors import UsageError


def templates(project: Annotated[Path, typer.Argument(help="The project's folder.")]) -> None:
    """Write out the templates of the note and cards.

    They go into PROJECT/templates, to be edited in Word.
    """
    from tasks.documents.templates import write_templates
    from tasks.project.files import settings_in

    if not project.is_dir():
        raise UsageError(f"{project} is not a folder. Make a project with `krplan init {project}`.")
    try:
        outcomes = write_templates(project / "templates", settings_in(project).language)
    except OSError as error:
        raise UsageError(f"{error.filename or project}: {error.strerror}.") from None
    for path, written in outcomes.items():
        if written:
            print(path)
        else:
            typer.echo(f"{path} is already there, and was left as it is.", err=True)
