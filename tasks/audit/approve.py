"""`approve`: puts on record which plan and variant was handed in, and writes its documents."""

from dataclasses import dataclass
from pathlib import Path

from krplan.errors import DataError, UsageError
from krplan.messages import Message, first_few, joined
from schemas.rolling import Approval
from schemas.strict import did_you_mean
from tasks.audit.export import require_unaltered, write_recorded_files
from tasks.audit.runs import find_run
from tasks.project.files import ProjectFolder
from tasks.project.handed_in import handed_in, proposed_variant
from tasks.project.plan_digest import plan_digest
from tasks.project.plan_reports import added_since, withdrawn_since
from tasks.project.recording import inputs_of, recorded
from tasks.publish.output import commit_output
from tasks.texts.answer import Answer
from warehouse import results, trail
from warehouse.connection import Warehouse
from warehouse.trail import Entry

_MOST_NAMED = 5


@dataclass(frozen=True)
class Approved(Answer):
    """`run_id` is the approval's own run. If that was on record before, there is no `folder`."""

    run_id: str
    plan_run_id: str
    variant: str
    report_year: int
    digest: str
    folder: Path | None = None

    @property
    def is_new(self) -> bool:
        return self.folder is not None


def approve(
    project: ProjectFolder,
    warehouse: Warehouse,
    plan: Entry,
    variant: str | None = None,
    reason: str | None = None,
    out: Path | None = None,
    by: str | None = None,
) -> Approved:
    """An earlier approval for the same reports is superseded.

    So is one of the same plan and variant, if `by` or `reason` now says something else.
    """
    by, reason = ((text or "").strip() or None for text in (by, reason))
    variant, year = _known_variant(warehouse, plan, variant), plan.record["report_year"]
    entries, digest = trail.entries(warehouse), plan_digest(plan.record)
    plans = handed_in(entries)
    before = plans[year].approval
    if before and (before.plan_hash, before.variant) == (plan.hash, variant):
        by, reason = by or before.approver, reason or before.resolution
    if before and _substance(before) == (plan.hash, variant, by, reason):
        said = Message("approve.already", run=plan.run_id, variant=variant, by=before.run_no)
        run_id = find_run(entries, str(before.run_no)).run_id
        return Approved(run_id, plan.run_id, variant, year, digest, blocks=[said])
    require_unaltered(warehouse, plan)
    withdrawn = withdrawn_since(warehouse, entries, plan)
    if withdrawn and not reason:
        files = first_few(withdrawn, _MOST_NAMED)
        raise DataError(Message("approve_stale.refused", run=plan.run_id, files=files))
    stale = {"withdrawn": withdrawn, "added": added_since(warehouse, entries, plan)}
    facts = {
        "plan_run_no": plan.run_no,
        "plan_hash": plan.hash,
        "variant": variant,
        "report_year": year,
        "supersedes": before and before.run_no,
        "reason": reason,
        "approver": by,
        "withdrawn_reports": withdrawn,
    }
    with recorded(project, warehouse, "approve", inputs_of(warehouse, plan)) as run:
        approval = Approval(run.run_no, variant, run.user, run.started_at, plan.hash, by, reason)
        folder = out or project.out / run.run_id
        commit_output(
            run, folder, {}, facts, lambda to: write_recorded_files(warehouse, plan, to, approval)
        )
    lines = [Message("approve.done", run=plan.run_id, variant=variant, year=year)]
    if before:
        lines.append(Message("approve.supersedes", run=plans[year].run_id, variant=before.variant))
    if max(plans) > year:
        lines.append(Message("approve.plan_again", year=max(plans)))
    lines += [Message("approve.hash", digest=digest), Message("approve.files", folder=folder)]
    warnings = [
        Message(f"approve_stale.{how}", files=first_few(files, _MOST_NAMED))
        for how, files in stale.items()
        if files
    ]
    told = joined(lines, "\n")
    return Approved(
        run.run_id, plan.run_id, variant, year, digest, folder, blocks=[told], warnings=warnings
    )


def _substance(approval: Approval) -> tuple[str | None, ...]:
    return approval.plan_hash, approval.variant, approval.approver, approval.resolution


def _known_variant(warehouse: Warehouse, plan: Entry, name: str | None) -> str:
    names = {row["variant"] for row in results.stored(warehouse, "variants", plan.run_no)}
    if name is not None and name not in names:
        hint = did_you_mean(name, names)
        raise UsageError(Message("approve.no_variant", run=plan.run_id, name=name, hint=hint))
    return name or proposed_variant(plan)
