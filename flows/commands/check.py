"""`krplan check`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.api import intake
from flows.terminal import answer, opened
from schemas.vocabulary import Language


def check(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Reports, or folders of them.")
    ],
    project: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Use this project's settings and equipment types."),
    ] = None,
    workbook: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write each unit's findings workbook here."),
    ] = None,
    language: Annotated[
        Language | None,
        typer.Option(help="Of the workbooks. Default: the project's, or English."),
    ] = None,
) -> None:
    """Check reports before sending them. Needs no project, and exits with 1 on errors."""
    checked = intake.check(opened(project) if project else None, files, workbook, language)
    answer(checked)
    if not checked.ok:
        raise typer.Exit(1)
