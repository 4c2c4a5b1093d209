"""The annual flow."""

from enum import StrEnum
from typing import Annotated

import typer

from flows.options import AcceptOption, OutOption, ProjectArgument, YearOption


class Where(StrEnum):
    LOCAL = "local"
    DASK = "dask"


def run(
    project: ProjectArgument,
    year: YearOption = None,
    out: OutOption = None,
    accept: AcceptOption = None,
    runner: Annotated[
        Where, typer.Option(help="Where parsing, back-test origins and simulations are computed.")
    ] = Where.LOCAL,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="A running Dask scheduler. Default: a cluster on this machine."
        ),
    ] = None,
) -> None:
    """Ingest the reports and make the plan, as one Prefect flow."""
    from flows.orchestration.launch import run_annual
    from flows.session import Request

    outcome = run_annual(Request(project, year, out, accept), runner is Where.DASK, scheduler)
    # Imported only now, or the server would have had to wait for it.
    from flows.summary import print_outcome

    print_outcome(outcome)
