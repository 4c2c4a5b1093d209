"""`krplan collect`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.options import ProjectArgument
from flows.terminal import answer, opened


def collect(
    project: ProjectArgument,
    year: Annotated[
        int | None,
        typer.Option(metavar="Y", help="The report year. Default: the one being collected."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the forms here instead of forms/<year>."),
    ] = None,
    no_forms: Annotated[bool, typer.Option("--no-forms", help="Only list the units.")] = False,
) -> None:
    """List who has reported, who is late and who has errors, and write each unit's form."""
    answer(opened(project).collect(year, out, forms=not no_forms))
