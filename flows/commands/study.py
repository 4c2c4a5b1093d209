"""`krplan study`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from flows.api import studies
from flows.terminal import answer, opened
from krplan.errors import DataError, UsageError
from krplan.messages import Message

NAMES = "development, service-life, fleet-states, repair-shop or repair-kit."


def study(
    name: Annotated[str, typer.Argument(metavar="NAME", help=NAMES)],
    file: Annotated[Path | None, typer.Argument(metavar="[FILE.toml]", help="Its inputs.")] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Print an input file to start from.")
    ] = False,
    json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the tables, JSON and charts here.")
    ] = None,
    project: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Take what the file leaves out from this warehouse."),
    ] = None,
) -> None:
    """Run one of the five companion models."""
    if example or not file:
        text = studies.study_example(name)
        if not example:
            raise UsageError(Message("command.no_study_file", name=name))
        if file or json or out or project:
            raise UsageError(Message("command.example_alone", name=name))
        print(text, end="")
        return
    studied = studies.study(opened(project) if project else None, name, file, out)
    answer(replace(studied, blocks=[studied.json]) if json else studied)
    if studied.infeasible:
        raise DataError(studied.infeasible)
