"""The last check of a plan, on the findings that it raised itself."""

from dataclasses import fields

from schemas.findings import Finding
from schemas.fleet import Fleet
from schemas.plan import Plan, Results
from schemas.waiver import Waiver
from tasks.gate.open_findings import GateFindings
from tasks.gate.step import Gated
from tasks.planning import Computed
from tasks.project.blocking import blocked_by
from tasks.project.finding_identity import raise_finding
from tasks.project.recording import Run
from tasks.publish.drift import drift_findings, not_ingested
from tasks.publish.follow_up import follow_up_findings
from tasks.publish.log_losses import log_shortened
from tasks.publish.price_base import price_base_moved
from tasks.publish.report_gaps import missing_values, strength_mismatches, units_without_history
from tasks.publish.unanswered import unanswered
from warehouse import verdicts


def clear_data(run: Run, gated: Gated, fleet: Fleet) -> tuple[list[Finding], tuple[Waiver, ...]]:
    """The warnings and waivers of a what-if, unless an error stops it as it would a plan.

    `run` is never recorded, and nothing is written.
    """
    raised = [*gated.findings.affecting(fleet.year).raised]
    raised += map(raise_finding, _of_the_data(run, fleet))
    findings = GateFindings(raised, verdicts.waivers(run.warehouse, run.run_no))
    if findings.errors:
        raise blocked_by(findings.errors)
    return findings.open, findings.waivers(entry.record for entry in run.earlier)


def _of_the_data(run: Run, fleet: Fleet) -> list[Finding]:
    return [
        *not_ingested(run),
        *unanswered(fleet.settings),
        *price_base_moved(run, fleet),
        *log_shortened(run, fleet.year),
        *fleet.findings,
        *units_without_history(fleet),
        *missing_values(fleet),
        *strength_mismatches(fleet),
    ]


def clear(run: Run, gated: Gated, computed: Computed, accept: str | None) -> Plan:
    """The plan with its warnings and waivers, unless a rule that is set to `error` stops it."""
    year = computed.fleet.year
    own = [
        *_of_the_data(run, computed.fleet),
        *drift_findings(run, gated.entry.run_no, computed.fleet, computed.forecast),
        *computed.findings,
        *follow_up_findings(run, computed),
    ]
    raised = [raise_finding(finding) for finding in own]
    run.warehouse.append("findings", run.run_no, [one.as_row() for one in raised])
    if accept:
        errors = {
            one.finding_id
            for one in raised
            if one.finding.is_error and gated.shown.covers(one.finding)
        }
        waived = verdicts.waivers(run.warehouse, run.run_no)
        verdicts.waive(run.warehouse, run.run_no, errors - set(waived))
    findings = GateFindings(
        [*gated.findings.affecting(year).raised, *raised],
        verdicts.waivers(run.warehouse, run.run_no),
    )
    if findings.errors:
        raise blocked_by(findings.errors, own)
    records = [*(entry.record for entry in run.earlier), run.heading | {"reason": accept}]
    return Plan(
        run_id=run.run_id,
        made_at=run.started_at,
        made_by=run.user,
        **{field.name: getattr(computed, field.name) for field in fields(Results)},
        compared=computed.earlier.compared,
        findings=tuple(findings.open),
        waivers=findings.waivers(records),
    )
