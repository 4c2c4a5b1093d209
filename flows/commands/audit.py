"""The commands that read the audit trail."""

from pathlib import Path
from typing import Annotated

import typer

from flows.options import OutOption, ProjectArgument
from flows.second_process import second_core
from flows.terminal import answer, opened, progress_bar

_RunOption = Annotated[
    str | None,
    typer.Option("--run", metavar="RUN", help="A run's id or number. Default: the last plan."),
]


def runs(project: ProjectArgument) -> None:
    """List every run, failed ones too."""
    answer(opened(project).run_list())


def explain(
    project: ProjectArgument,
    item: Annotated[str | None, typer.Option(metavar="ID", help="Trace this item.")] = None,
    year: Annotated[int | None, typer.Option(metavar="T", help="Trace V(t) of this year.")] = None,
    equipment_type: Annotated[
        str | None, typer.Option("--type", metavar="TYPE", help="Of this equipment type.")
    ] = None,
    unit: Annotated[str | None, typer.Option(metavar="ID", help="In this unit.")] = None,
    strategy: Annotated[
        str | None, typer.Option(metavar="NAME", help="norm, condition or risk.")
    ] = None,
    run: _RunOption = None,
) -> None:
    """Trace an item or a V(t) figure to its source rows."""
    answer(opened(project).explain(item, year, equipment_type, unit, strategy, run))


def diff(
    project: ProjectArgument,
    old: Annotated[
        str | None, typer.Argument(metavar="[OLD]", help="Default: the plan before NEW.")
    ] = None,
    new: Annotated[
        str | None, typer.Argument(metavar="[NEW]", help="Default: the last plan.")
    ] = None,
) -> None:
    """Say what changed between two runs, and why."""
    answer(opened(project).diff(old, new))


@second_core("tasks.forecasting")
def verify(
    project: ProjectArgument,
    run: Annotated[
        str | None, typer.Option("--run", metavar="RUN", help="Recompute only this run.")
    ] = None,
    expect: Annotated[
        str | None, typer.Option(metavar="HASH", help="A hash, kept elsewhere, that must be in it.")
    ] = None,
    restore_views: Annotated[
        bool, typer.Option("--restore-views", help="First put back krplan's views and macros.")
    ] = False,
) -> None:
    """Check the audit trail and recompute every run."""
    with progress_bar() as bar:
        found = opened(project).verify(run, expect, restore_views, progress=bar)
    answer(found)
    if not found.ok:
        raise typer.Exit(1)


def approve(
    project: ProjectArgument,
    run: _RunOption = None,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: programme, or else required.")
    ] = None,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The resolution, which the documents cite.")
    ] = None,
    out: OutOption = None,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who approved it. Your login is kept too.")
    ] = None,
) -> None:
    """Record that a plan was handed in, and write its final documents."""
    answer(opened(project).approve(run, variant, reason, out, by))


def export(project: ProjectArgument, run: _RunOption = None, out: OutOption = None) -> None:
    """Write a recorded plan's files out again."""
    answer(opened(project).export(run, out))


def extract(
    project: ProjectArgument,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder for the files.")],
    run: _RunOption = None,
) -> None:
    """Write out the input files of a run, byte for byte."""
    answer(opened(project).extract(folder, run))
