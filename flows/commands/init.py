"""`krplan init`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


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

    outcomes = write_blank_project(folder, language.value if language else None)
    for path, written in outcomes.items():
        if written:
            typer.echo(path)
        else:
            typer.echo(f"{path} is already there, and was left as it is.", err=True)
    typer.echo(
        f"\nNext: fill in the equipment types in {folder / 'reference'}, send {TEMPLATE_FILE} to "
        f"the units, put their reports in {folder / 'reports'}, and run: krplan run {folder}",
        err=True,
    )
