"""The gate's verdict, as a function of what the warehouse held at a run."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from krplan.messages import Message
from schemas.findings import Finding
from schemas.settings import Gate
from tasks.gate.corrections import (
    about_report,
    doubtful_corrections,
    returned,
    superseded_in_folder,
)
from tasks.gate.disposals import lists_of_disposals
from tasks.gate.history import as_findings, history_findings
from tasks.gate.precedence import Precedence, Slot
from tasks.gate.skipped_rows import unused_skips
from tasks.gate.twins import unknown_type_breaches
from tasks.gate.unknown_types import twins_of_unknown_types
from tasks.project.files import Inputs
from tasks.project.finding_identity import Filed, raise_finding
from warehouse import history, intake, verdicts
from warehouse.connection import Row, Warehouse
from warehouse.intake import FileState, Report
from warehouse.verdicts import Raised


@dataclass(frozen=True)
class Verdict:
    accepted: list[Report]
    excluded_rows: list[Row]
    raised: list[Raised]
    quarantined: list[str]

    def tables(self) -> dict[str, list[Row]]:
        return {
            "accepted_reports": [report._asdict() for report in self.accepted],
            "excluded_rows": self.excluded_rows,
            "findings": [each.as_row() for each in self.raised],
        }


def judge(
    warehouse: Warehouse,
    run_no: int,
    previous_gate_run_no: int,
    inputs: Inputs,
    is_waived: Callable[[Raised], bool],
) -> Verdict:
    gate = inputs.settings.gate
    known = intake.file_states(warehouse, run_no)
    files = {file.file_id: file for file in known if file.counts}
    reports = list(intake.report_sizes(warehouse, list(files.values())))
    disposals = lists_of_disposals(warehouse, files, reports)
    precedence = Precedence(files, reports, partial(intake.share_an_item, warehouse), disposals)
    current = precedence.by_slot(filter(precedence.stands, reports))
    conflicts = _settle_ties(warehouse, files, current, gate)
    before = verdicts.accepted_reports(warehouse, previous_gate_run_no)
    fallback = precedence.by_slot(_still_there(before, reports))

    found: list[Filed] = []
    for row in intake.parse_findings(warehouse, list(files.values())):
        file_id, finding = row["file_id"], Finding.from_row(row)
        if precedence.finding_stands(file_id, finding):
            found.append((file_id, raise_finding(finding, files[file_id])))
    twins = twins_of_unknown_types(warehouse, files, chain(*current.values()), found, inputs)
    renamed = unknown_type_breaches(twins, inputs.reference.type_names)
    found += as_findings("item_renamed", renamed, files, gate)
    found += conflicts
    found += returned(known, run_no, gate)
    found += superseded_in_folder(files, reports, precedence, gate)
    found += doubtful_corrections(warehouse, files, reports, precedence, gate)

    def held_back() -> set[int]:
        open_errors = (id_ for id_, one in found if one.finding.is_error and not is_waived(one))
        return {file_id for file_id in open_errors if file_id is not None}

    def compared(trial: history.Trial) -> list[Filed]:
        return [
            (file_id, one)
            for file_id, one in history_findings(trial, files, gate)
            # A unit whose report is in quarantine has reported.
            if file_id is not None
            or (one.finding.unit_id, one.finding.report_year, False) not in current
        ]

    tried, everything = (_admitted(current, fallback, held) for held in (held_back(), set()))
    foreseen = compared(history.Trial(warehouse, everything)) if tried != everything else []
    trial = history.Trial(warehouse, tried)
    found += compared(trial)
    found += _foreseen_errors(foreseen, found)
    accepted = _admitted(current, fallback, held_back())
    if accepted != tried:
        trial = history.Trial(warehouse, accepted)

    raised = [*map(raise_finding, inputs.reference_warnings), *(one for _, one in found)]
    raised += map(raise_finding, unused_skips([one.finding for one in raised], inputs.settings))
    quarantined = held_back() - {report.file_id for report in accepted}
    return Verdict(
        accepted,
        trial.surplus_rows(),
        sorted(raised, key=lambda one: not one.finding.is_error),
        sorted(files[file_id].path for file_id in quarantined),
    )


def _foreseen_errors(foreseen: Sequence[Filed], found: Sequence[Filed]) -> list[Filed]:
    """Those that letting the quarantined files in would bring, so that a waiver meets no more.

    They hold back no file, and touch no plan from before the report that they are about.
    """
    known = {one.finding_id for _, one in found}
    return [
        (None, replace(one, affects_from_year=one.finding.report_year))
        for _, one in foreseen
        if one.finding.is_error and one.finding_id not in known
    ]


def _settle_ties(
    warehouse: Warehouse,
    files: Mapping[int, FileState],
    current: Mapping[Slot, list[Report]],
    gate: Gate,
) -> list[Filed]:
    """Of files that came together for one unit and year, copies count once and others conflict.

    The copies are taken out of `current`.
    """
    tied = {slot: versions for slot, versions in current.items() if len(versions) > 1}
    disputed = {
        kind: history.disputed(
            warehouse, [one for slot in tied if slot[2] == kind for one in tied[slot]]
        )
        for kind in (False, True)
    }
    conflicts: list[Filed] = []
    for (unit_id, year, kind), versions in tied.items():
        if (unit_id, year) not in disputed[kind]:
            del versions[1:]
            continue
        for report in versions:
            others = ", ".join(files[other.file_id].path for other in versions if other != report)
            message = Message("correction.conflicting", year=year, unit=unit_id, others=others)
            file = files[report.file_id]
            conflicts += about_report(gate, "conflicting_reports", message, file, report, others)
    return conflicts


def _still_there(before: Sequence[Report], reports: Sequence[Report]) -> list[Report]:
    """The reports accepted last time, in their files' present readings."""
    was_accepted = {(report.file_id, report.subject) for report in before}
    return [each for each in reports if (each.file_id, each.subject) in was_accepted]


def _admitted(
    current: Mapping[Slot, list[Report]],
    fallback: Mapping[Slot, list[Report]],
    held_back: set[int],
) -> list[Report]:
    """While a correction is in quarantine, the report that it would replace stays."""
    admitted: list[Report] = []
    for slot, reports in sorted(current.items()):
        blocked = any(report.file_id in held_back for report in reports)
        admitted += fallback.get(slot, []) if blocked else reports
    return admitted
