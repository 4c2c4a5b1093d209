"""The gate step: judge what ingest brought, record the verdict, and tell the units."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from krplan.messages import Message
from schemas.findings import Finding
from tasks.gate.open_findings import GateFindings, Shown, findings_after
from tasks.ingest.step import Intake
from tasks.project.blocking import GateBlockedError
from tasks.project.durable import write_file
from tasks.project.faults import in_plain_words
from tasks.project.recording import Run, last_gate, stored_sources
from warehouse import intake, verdicts
from warehouse.trail import Entry
from warehouse.verdicts import Raised

# In the project's scratch folder, while findings/ is behind the gate's verdict.
_STALE = "findings.stale"


@dataclass(frozen=True)
class Gated:
    """`entry` is the gate run whose verdict stands, which is an earlier one if nothing changed."""

    entry: Entry
    findings: GateFindings
    is_new: bool
    # Those that the gate before it had not raised.
    fresh: Sequence[Finding] = ()
    shown: Shown = field(default_factory=Shown)
    # The errors that this run accepted.
    waived: Sequence[Finding] = ()
    # Why findings/ could not be brought up to date.
    stale_workbooks: str | None = None


def gate(run: Run, taken: Intake, accept: str | None = None, year: int | None = None) -> Gated:
    """`accept` waives the errors that were shown; with `year`, those that affect its plan."""
    previous = last_gate(run.earlier)
    shown = Shown.so_far(run.warehouse) if accept else Shown()
    if previous and not taken.changed:
        findings = findings_after(run.warehouse, previous)
        if not (accept and findings.affecting(year).errors):
            stale = None
            if (run.project.scratch / _STALE).exists():
                stale = _refresh_workbooks(run, findings.open, previous.record["report_year"])
            return Gated(previous, findings, is_new=False, shown=shown, stale_workbooks=stale)

    # Imported late: an ingest with nothing new does without Arrow and pandas.
    from tasks.gate.verdict import judge

    waived = verdicts.waivers(run.warehouse, run.run_no)

    def is_waived(one: Raised) -> bool:
        accepted = bool(accept) and one.affects(year) and shown.covers(one.finding)
        return accepted or one.finding_id in waived

    previous_run_no = previous.run_no if previous else 0
    verdict = judge(run.warehouse, run.run_no, previous_run_no, run.inputs, is_waived)
    for table, rows in verdict.tables().items():
        run.warehouse.append(table, run.run_no, rows)
    errors = [one for one in verdict.raised if one.finding.is_error]
    newly_waived = {one.finding_id for one in errors if is_waived(one)} - set(waived)
    verdicts.waive(run.warehouse, run.run_no, newly_waived)
    findings = GateFindings(verdict.raised, verdicts.waivers(run.warehouse, run.run_no))

    latest_year = max((report.report_year for report in verdict.accepted), default=None)
    entry = run.add_to_trail(
        "blocked" if findings.errors else "done",
        gate_run_no=run.run_no,
        report_year=latest_year,
        reason=accept if newly_waived else taken.reason,
        keys=taken.keys,
        counts=taken.counts | {"reports": len(verdict.accepted), "waived": len(newly_waived)},
        quarantined=verdict.quarantined,
    )
    # Before the commit, so that a rerun after a kill here writes them again.
    stale = _refresh_workbooks(run, findings.open, latest_year)
    run.commit()
    known = {one.finding_id for one in verdicts.raised(run.warehouse, previous_run_no)}
    fresh = [one.finding for one in verdict.raised if one.finding_id not in known]
    accepted = [one.finding for one in errors if one.finding_id in newly_waived]
    return Gated(entry, findings, True, fresh, shown, waived=accepted, stale_workbooks=stale)


def require_latest_year(gated: Gated) -> None:
    """Where a waiver leaves nothing of the latest reports, a plan must not slip back a year."""
    year = gated.entry.record["report_year"]
    lost = [one for one in gated.findings.raised if one.finding.is_error and not one.affects(year)]
    if lost:
        raise GateBlockedError(
            Message("gate_refusal.latest_year_lost", year=year),
            [one.finding for one in lost],
        )


def _refresh_workbooks(run: Run, findings: Sequence[Finding], year: int | None) -> str | None:
    """Why it failed, if it did. A workbook that is open in Excel must not keep a report out."""
    marker = run.project.scratch / _STALE
    try:
        _tell_units(run, findings, year)
    except PermissionError as error:
        write_file(marker, b"")
        why = in_plain_words(error) or str(error)
        return Message("writing.findings_stale", folder=run.project.findings, why=why)
    marker.unlink(missing_ok=True)
    return None


def _tell_units(run: Run, findings: Sequence[Finding], year: int | None) -> None:
    """Refresh findings/ with the errors, and the warnings about the latest reports."""
    from tasks.gate.twins import PROPOSED_FILE, proposed_renames
    from tasks.project.folders import file_hashes, staged, write_manifest

    current = [
        finding
        for finding in findings
        if finding.is_error or not year or (finding.report_year or year) >= year
    ]
    proposed = proposed_renames(findings)
    if not (current or proposed) and not run.project.findings.exists():
        return
    from tasks.gate.findings_workbook import write_findings_workbooks

    # A file that was refused whole has no rows to show, and may be very large.
    refused = {each.file for each in current if each.rule in ("unreadable_file", "file_too_large")}
    named = {finding.file for finding in current} - refused
    files = intake.file_states(run.warehouse, run.run_no)
    hashes = {file.path: file.sha256 for file in files if file.counts and file.path in named}
    contents = {source.name: source.content for source in stored_sources(run.warehouse, hashes)}
    with staged(run.project.findings, run.project.scratch) as draft:
        write_findings_workbooks(draft, current, contents, run.inputs.settings)
        if proposed:
            (draft / PROPOSED_FILE).write_text(proposed, encoding="utf-8-sig")
        write_manifest(draft, {"run_id": run.run_id, "outputs": file_hashes(draft)})
