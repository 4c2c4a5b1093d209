"""The commands that take reports in, take them back, and list their faults."""

import sys
from typing import Annotated

import typer

from flows.api.intake import Ingested
from flows.options import AcceptOption, ProjectArgument
from flows.terminal import answer, opened, progress_bar, show


def ingest(project: ProjectArgument, accept: AcceptOption = None) -> None:
    """Load new reports through the gate, without Prefect."""
    with progress_bar() as bar:
        ingested = opened(project).ingest(accept, progress=bar)
    _report(ingested)


def withdraw(
    project: ProjectArgument,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Its path, or the end of it.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the record.")],
    year: Annotated[
        int | None, typer.Option(metavar="Y", help="The version that holds this report year.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="NAME", help="The version that holds this unit.")
    ] = None,
) -> None:
    """Take back a file that was loaded by mistake.

    It stays on record, and is moved from reports/ to withdrawn/.
    """
    with progress_bar() as bar:
        ingested = opened(project).withdraw(file, reason, year, unit, progress=bar)
    _report(ingested)


def findings(
    project: ProjectArgument,
    causes: Annotated[bool, typer.Option("--causes", help="Group them, in words.")] = False,
) -> None:
    """Print the open findings as CSV."""
    found = opened(project).open_findings()
    if causes:
        show(found.blocks)
    else:
        sys.stdout.writelines(found.csv())


def _report(ingested: Ingested) -> None:
    answer(ingested)
    if not ingested.ok:
        raise typer.Exit(1)
