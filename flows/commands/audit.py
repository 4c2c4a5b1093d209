"""The commands that read the audit trail."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.options import OutOption, ProjectArgument
from flows.runner import Runner
from flows.second_process import second_core
from flows.terminal import show, tell

if TYPE_CHECKING:
    from warehouse.connection import Warehouse
    from warehouse.trail import Entry

_RunOption = Annotated[
    str | None,
    typer.Option("--run", metavar="RUN", help="A run's id or number. Default: the last plan."),
]


def runs(project: ProjectArgument) -> None:
    """List every run, failed ones too."""
    from tasks.audit.runs import list_runs

    with _trail(project) as (_, entries):
        show(list_runs(entries).blocks)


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
    from tasks.audit.explain import Question, answer
    from tasks.audit.runs import find_plan

    question = Question(item, year, equipment_type, unit, strategy)
    with _trail(project) as (warehouse, entries):
        show(answer(warehouse, find_plan(entries, run), question).blocks)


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
    from tasks.audit import diff

    with _trail(project) as (warehouse, entries):
        show(diff.diff(warehouse, *diff.pick_pair(entries, old, new)).blocks)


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
    from flows.annual import compute
    from tasks.audit.verify import verify
    from tasks.project.files import ProjectFolder
    from warehouse import views

    with _trail(project, write=restore_views) as (warehouse, _), Runner() as runner:
        if restore_views:
            views.restore(warehouse)
        found = verify(warehouse, compute, ProjectFolder(project).out, run, expect, runner.in_turn)
    show(found.blocks)
    if not found.ok:
        raise typer.Exit(1)


def approve(
    project: ProjectArgument,
    run: _RunOption = None,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: programme, or else required.")
    ] = None,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="For the record, such as an order's number.")
    ] = None,
    out: OutOption = None,
) -> None:
    """Record that a plan was handed in, and write its final documents."""
    from flows.session import Request
    from tasks.audit.approve import approve
    from tasks.audit.runs import find_plan
    from tasks.project.files import ProjectFolder

    request = Request(project, out=out)
    with _trail(project, write=True) as (warehouse, entries):
        plan = find_plan(entries, run)
        approved = approve(ProjectFolder(project), warehouse, plan, variant, reason, request.out)
    show(approved.blocks)


def export(project: ProjectArgument, run: _RunOption = None, out: OutOption = None) -> None:
    """Write a recorded plan's files out again."""
    from flows.session import Request
    from tasks.audit.export import export
    from tasks.audit.runs import find_plan, find_run
    from tasks.project.files import ProjectFolder

    request = Request(project, out=out)
    with _trail(project, write=True) as (warehouse, entries):
        entry = find_run(entries, run) if run else find_plan(entries, None)
        folder = request.out or ProjectFolder(project).out / entry.run_id
        exported = export(ProjectFolder(project), warehouse, entry, folder)
    for warning in exported.warnings:
        tell(warning)
    show(exported.blocks)


def extract(
    project: ProjectArgument,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder for the files.")],
    run: _RunOption = None,
) -> None:
    """Write out the input files of a run, byte for byte."""
    from tasks.audit.extract import extract
    from tasks.audit.runs import find_plan, find_run, require_verdict

    with _trail(project) as (warehouse, entries):
        entry = require_verdict(find_run(entries, run)) if run else find_plan(entries, None)
        show(extract(warehouse, entry, folder).blocks)


@contextmanager
def _trail(project: Path, *, write: bool = False) -> Iterator[tuple["Warehouse", list["Entry"]]]:
    from tasks.project.files import ProjectFolder
    from warehouse import trail
    from warehouse.connection import open_warehouse

    path = ProjectFolder(project).warehouse
    with open_warehouse(path, write=write and path.exists()) as warehouse:
        yield warehouse, trail.entries(warehouse)
