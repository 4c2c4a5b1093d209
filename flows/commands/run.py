"""The commands that run the annual flow on Prefect."""

import shutil
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from flows.api import Project
from flows.options import AcceptOption, OutOption, ProjectArgument, YearOption
from flows.runner import Runner
from flows.second_process import second_core
from flows.terminal import progress_bar, show, speak_as
from krplan.messages import Message


@second_core("tasks.forecasting", "tasks.documents.word.files")
def run(
    project: ProjectArgument,
    year: YearOption = None,
    out: OutOption = None,
    accept: AcceptOption = None,
    runner: Annotated[
        Literal["local", "dask"],
        typer.Option(help="Where parsing, back-test origins and simulations are computed."),
    ] = "local",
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

    speak_as(project)
    with progress_bar() as bar, Runner(bar):
        planned = run_annual(Request(project, year, out, accept), runner == "dask", scheduler)
    show(planned.blocks)


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to write it.")] = Path(
        "krplan-demo"
    ),
) -> None:
    """Write the example project and run it."""
    run(Project.demo(folder))
    show([Message("open.the_demo", program=_as_called(), folder=folder)])


def _as_called() -> str:
    """`make demo` leaves the command off the PATH."""
    return "krplan" if shutil.which("krplan") or sys.argv[0].endswith(".py") else sys.argv[0]


def serve(
    project: ProjectArgument,
    cron: Annotated[
        str | None,
        typer.Option(help="When to run, such as '0 6 1 2 *'. Default: schedule.cron."),
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(help="Such as Europe/Paris. Default: schedule.timezone."),
    ] = None,
    port: Annotated[
        int,
        typer.Option(min=0, max=65535, help="Of the server that it starts; 0 takes a free one."),
    ] = 4200,
) -> None:
    """Run the annual flow on a schedule, until stopped."""
    from flows.orchestration.launch import serve_project

    speak_as(project)
    serve_project(project, cron, timezone, port)
