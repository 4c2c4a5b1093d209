"""Where the year's work stands."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from flows.api.intake import open_findings
from flows.api.workspace import Workspace, stamp_of
from schemas.findings import Finding, FindingsError

if TYPE_CHECKING:
    from schemas.rolling import Approval
    from tasks.project.files import Inputs
    from warehouse.trail import Entry


@dataclass(frozen=True)
class LastPlan:
    """`changed` names which of the `reports`, `tables` and `settings` have changed since."""

    run_no: int
    report_year: int
    made_at: datetime
    changed: Sequence[str]
    approval: "Approval | None"


@dataclass(frozen=True)
class Standing:
    """`waiting` are files of reports/ that no ingest has seen. `faults` are errors in tables."""

    report_year: int | None = None
    waiting: Sequence[str] = ()
    errors: int = 0
    warnings: int = 0
    questions: int = 0
    faults: Sequence[Finding] = field(default=(), repr=False)
    # The years to plan, and those of them for which the programme has no budget.
    period: range = range(0)
    unbudgeted: Sequence[int] = ()
    # Whether the settings or tables have changed in a way that may mend or bring errors.
    needs_judging: bool = False
    plan: LastPlan | None = None

    @property
    def has_files(self) -> bool:
        return bool(self.report_year or self.waiting or self.errors)


def standing(project: Workspace) -> Standing:
    """What has been done for the latest reports, and what is in the way."""
    from tasks.ingest.step import verdict_stands
    from tasks.project.recording import last_gate

    inputs, entries = project.inputs(), project.entries()
    gate, waiting = last_gate(entries), _waiting_files(project)
    faults = project.memo.get("faults", id(inputs), lambda: (inputs, _faults(inputs)))[1]
    questions = len(inputs.settings.open_questions)
    if gate is None:
        return Standing(waiting=waiting, faults=faults, questions=questions)
    year = gate.record["report_year"]
    period = range(year + 1, year + 1 + inputs.settings.plan.years) if year else range(0)
    found = [each for each in open_findings(project).findings if not _is_of_a_table(each)]
    errors = sum(finding.is_error for finding in found)
    return Standing(
        report_year=year,
        waiting=waiting,
        errors=errors,
        warnings=len(found) - errors,
        questions=questions,
        faults=faults,
        period=period,
        unbudgeted=[t for t in period if t not in inputs.settings.budgets.get("programme", {})],
        needs_judging=not verdict_stands(entries, inputs),
        plan=_last_plan(project, entries, gate, inputs, has_waiting=bool(waiting)),
    )


def _is_of_a_table(finding: Finding) -> bool:
    """Such an error is told by the table as it is now, and not as the last run found it."""
    return finding.is_error and (finding.file or "").startswith("reference")


def _faults(inputs: "Inputs") -> Sequence[Finding]:
    try:
        inputs.reference  # noqa: B018 - reading the tables is the check
    except FindingsError as error:
        return [finding for finding in error.findings if finding.is_error]
    return ()


def _waiting_files(project: Workspace) -> list[str]:
    from flows.api.reports import stored_files
    from tasks.reading.files.archives import unpacked

    def hashed() -> list[tuple[str, str]]:
        return [(each.name, each.sha256) for each in unpacked(project.files.files("reports"))]

    stamps = tuple((name, stamp_of(path)) for name, path in project.files.paths("reports"))
    known = {(file.path, file.sha256) for file in stored_files(project)}
    present = project.memo.get("report_hashes", stamps, hashed)
    return [name for name, sha256 in present if (name, sha256) not in known]


def _last_plan(
    project: Workspace,
    entries: Sequence["Entry"],
    gate: "Entry",
    inputs: "Inputs",
    *,
    has_waiting: bool,
) -> LastPlan | None:
    from flows.api.stored_plans import approval_for
    from tasks.project.recording import report_hashes

    plan = next((entry for entry in reversed(entries) if entry.is_plan), None)
    if plan is None:
        return None
    record = plan.record
    reports = project.from_warehouse(
        "accepted_files", lambda trail: report_hashes(trail.warehouse, gate.run_no, None)
    )
    tables = {source.name: source.sha256 for source in inputs.under("reference")}
    tables_then = {k: v for k, v in record["inputs"].items() if k.startswith("reference/")}
    # A setting that is newer than the plan is not in its record.
    settings = inputs.settings.model_dump(mode="json", exclude={"language", "schedule"})
    differences = {
        "reports": has_waiting or [list(each) for each in reports] != record.get("reports"),
        "tables": tables != tables_then,
        "settings": _differs(settings, record["settings"]),
    }
    changed = [name for name, differs in differences.items() if differs]
    made_at = datetime.fromisoformat(record["started_at"])
    approval = approval_for(entries, plan)
    return LastPlan(plan.run_no, record["report_year"], made_at, changed, approval)


def _differs(now: dict[str, object], then: dict[str, object]) -> bool:
    from schemas.settings import Settings

    defaults = Settings().model_dump(mode="json")
    for name, value in now.items():
        was = then.get(name, defaults[name])
        if isinstance(was, dict) and isinstance(defaults[name], dict):
            was = defaults[name] | was
        if value != was:
            return True
    return False
