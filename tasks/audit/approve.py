"""`approve`: puts on record which plan and variant was handed in, and writes its documents."""

from pathlib import Path

from krplan.errors import UsageError
from schemas.rolling import Approval
from schemas.strict import did_you_mean
from tasks.audit.export import require_unaltered, write_recorded_files
from tasks.project.files import ProjectFolder
from tasks.project.handed_in import handed_in, proposed_variant
from tasks.project.plan_digest import plan_digest
from tasks.project.recording import inputs_of, recorded
from tasks.publish.output import commit_output
from warehouse import results, trail
from warehouse.connection import Warehouse
from warehouse.trail import Entry


def approve(
    project: ProjectFolder,
    warehouse: Warehouse,
    plan: Entry,
    variant: str | None = None,
    reason: str | None = None,
    out: Path | None = None,
) -> list[str]:
    """Gives what to tell the user. An earlier approval for the same reports is superseded."""
    variant, year = _known_variant(warehouse, plan, variant), plan.record["report_year"]
    plans = handed_in(trail.entries(warehouse))
    before = plans[year].approval
    subject = f"Run {plan.run_id}, variant '{variant}',"
    if before and (before.plan_hash, before.variant) == (plan.hash, variant):
        return [
            f"{subject} is approved already, by run {before.run_no}. "
            f"`krplan export --run {before.run_no}` writes its documents again."
        ]
    require_unaltered(warehouse, plan)
    facts = {
        "plan_run_no": plan.run_no,
        "plan_hash": plan.hash,
        "variant": variant,
        "report_year": year,
        "supersedes": before and before.run_no,
        "reason": reason,
    }
    with recorded(project, warehouse, "approve", inputs_of(warehouse, plan)) as run:
        approval = Approval(run.run_no, variant, run.user, run.started_at, plan.hash)
        folder = out or project.out / run.run_id
        commit_output(
            run, folder, {}, facts, lambda to: write_recorded_files(warehouse, plan, to, approval)
        )
    lines = [f"{subject} is approved as the plan from the reports of {year}."]
    if before:
        lines.append(f"It supersedes run {plans[year].run_id}, variant '{before.variant}'.")
    if max(plans) > year:
        lines.append(f"Plan again from the reports of {max(plans)}, so that it is followed.")
    return [
        *lines,
        f"Its hash is {plan_digest(plan.record)}",
        f"The files to hand in are in {folder}.",
    ]


def _known_variant(warehouse: Warehouse, plan: Entry, name: str | None) -> str:
    names = {row["variant"] for row in results.stored(warehouse, "variants", plan.run_no)}
    if name is not None and name not in names:
        raise UsageError(f"Run {plan.run_id} has no variant '{name}'; {did_you_mean(name, names)}")
    return name or proposed_variant(plan)
