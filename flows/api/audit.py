"""The audit trail: approving a plan, reading past runs, and checking them."""

from pathlib import Path
from typing import TYPE_CHECKING

from flows.api.workspace import StrPath, Workspace, optional_path
from flows.runner import OnProgress, Runner, ShouldCancel
from krplan.typed_text import require_readable

if TYPE_CHECKING:
    import pandas as pd

    from tasks.audit.approve import Approved
    from tasks.audit.diff import Diff
    from tasks.audit.explain import Explanation
    from tasks.audit.export import Exported
    from tasks.audit.extract import Extracted
    from tasks.audit.runs import Runs
    from tasks.audit.verify import Verification

# A run's id or its number.
RunName = str | int | None


def approve(
    project: Workspace,
    run: RunName = None,
    variant: str | None = None,
    reason: str | None = None,
    out: StrPath | None = None,
    by: str | None = None,
) -> "Approved":
    """Record that a plan, by default the last, was handed in, and write its final documents.

    They cite `by`, who approved it, and `reason`, the resolution.
    """
    from tasks.audit.approve import approve
    from tasks.audit.runs import find_plan

    require_readable(reason, by)
    folder = _checked_out(project, out)
    with project.holding(write=True) as (warehouse, entries):
        plan = find_plan(entries, run_name(run))
        return approve(project.files, warehouse, plan, variant, reason, folder, by)


def run_list(project: Workspace) -> "Runs":
    """Every run, with the hash in which the trail ends."""
    from tasks.audit.runs import list_runs

    return project.from_warehouse("runs", lambda trail: list_runs(trail.entries))


def runs(project: Workspace) -> "pd.DataFrame":
    """A row for every run, failed ones too."""
    return run_list(project).table.copy()


def explain(
    project: Workspace,
    item: str | None = None,
    year: int | None = None,
    equipment_type: str | None = None,
    unit: str | None = None,
    strategy: str | None = None,
    run: RunName = None,
) -> "Explanation":
    """Trace an item, or the V(t) of a year, to its source rows."""
    from tasks.audit.explain import Question, answer
    from tasks.audit.runs import find_plan

    question = Question(item, year, equipment_type, unit, strategy)
    with project.reading() as (warehouse, entries):
        return answer(warehouse, find_plan(entries, run_name(run)), question)


def diff(project: Workspace, old: RunName = None, new: RunName = None) -> "Diff":
    """What changed between two runs, by default the last two plans, and why."""
    from tasks.audit.diff import diff, pick_pair

    with project.reading() as (warehouse, entries):
        return diff(warehouse, *pick_pair(entries, run_name(old), run_name(new)))


def verify(
    project: Workspace,
    run: RunName = None,
    expect: str | None = None,
    restore_views: bool = False,
    *,
    progress: OnProgress | None = None,
    cancel: ShouldCancel | None = None,
) -> "Verification":
    """Check the trail, and recompute every run or only `run`. `expect` must be one of its hashes.

    `restore_views` first puts back krplan's views and macros.
    """
    from flows.annual import compute
    from tasks.audit.verify import verify
    from warehouse import views

    with project.holding(write=restore_views) as (warehouse, _), Runner(progress, cancel) as runner:
        if restore_views:
            views.restore(warehouse)
        return verify(warehouse, compute, project.files.out, run_name(run), expect, runner.in_turn)


def export(project: Workspace, run: RunName = None, out: StrPath | None = None) -> "Exported":
    """Write a recorded run's files out again."""
    from tasks.audit.export import export
    from tasks.audit.runs import find_plan, find_run

    folder = _checked_out(project, out)
    with project.holding(write=True) as (warehouse, entries):
        entry = find_run(entries, str(run)) if run else find_plan(entries, None)
        return export(project.files, warehouse, entry, folder or project.files.out / entry.run_id)


def extract(project: Workspace, folder: StrPath, run: RunName = None) -> "Extracted":
    """Write the input files of a run into a new folder, byte for byte."""
    from tasks.audit.extract import extract
    from tasks.audit.runs import find_plan, find_run, require_verdict

    with project.reading() as (warehouse, entries):
        entry = require_verdict(find_run(entries, str(run))) if run else find_plan(entries, None)
        return extract(warehouse, entry, Path(folder))


def run_name(run: RunName) -> str | None:
    return None if run is None else str(run)


def _checked_out(project: Workspace, out: StrPath | None) -> Path | None:
    from flows.session import Request

    return Request(project.folder, out=optional_path(out)).out
