"""A recorded plan, as its documents show it, and the files that a run wrote."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from flows.api.audit import RunName, run_name
from flows.api.workspace import Workspace

if TYPE_CHECKING:
    from schemas.rolling import Approval
    from tasks.documents.view import View
    from warehouse.trail import Entry


def plan_view(project: Workspace, run: RunName = None) -> "View":
    """The last plan, or that of `run`, in the project's language. Its `plan` is the data."""
    from tasks.audit.runs import find_plan
    from tasks.audit.stored_plan import stored_plan
    from tasks.documents.view import View

    entries, language = project.entries(), project.language
    entry = find_plan(entries, run_name(run))
    approval = approval_for(entries, entry)

    def view() -> View:
        plan = project.from_warehouse(
            "stored_plan", lambda trail: stored_plan(trail.warehouse, entry), entry.hash
        )
        settings = plan.fleet.settings.model_copy(update={"language": language})
        return View(replace(plan, fleet=replace(plan.fleet, settings=settings), approval=approval))

    return project.memo.get("plan_view", (entry.hash, language, approval), view, most=2)


def approval_for(entries: Sequence["Entry"], plan: "Entry") -> "Approval | None":
    """None for a draft, and for a plan that another has superseded."""
    from tasks.project.handed_in import handed_in

    approval = handed_in(entries)[plan.record["report_year"]].approval
    return approval if approval and approval.plan_hash == plan.hash else None


def output_files(project: Workspace, run: str | int) -> dict[str, Path | None]:
    """By name, the files that a run wrote. None for one that is not in its folder of out/."""
    from tasks.audit.runs import find_run

    entry = find_run(project.entries(), str(run))
    folder = project.files.out / entry.run_id
    paths = {name: folder / Path(name).name for name in entry.record.get("outputs", ())}
    # A warehouse may have come from anywhere, and its names with it.
    inside = folder.resolve().parent == project.files.out.resolve()
    return {name: path if inside and path.is_file() else None for name, path in paths.items()}
