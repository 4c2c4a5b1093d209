"""The findings and waivers that stand after a gate run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from schemas.findings import Finding
from schemas.waiver import Waiver
from tasks.grouping import grouped
from tasks.project.blocking import blocked_by
from tasks.project.recording import last_gate
from warehouse import trail, verdicts
from warehouse.connection import Warehouse
from warehouse.trail import Entry
from warehouse.verdicts import Raised


@dataclass(frozen=True)
class GateFindings:
    raised: Sequence[Raised]
    # The run that accepted each waived finding.
    waived_in: Mapping[str, int]

    def affecting(self, year: int | None) -> "GateFindings":
        return GateFindings([one for one in self.raised if one.affects(year)], self.waived_in)

    @property
    def open(self) -> list[Finding]:
        return [one.finding for one in self.raised if not self._is_waived(one)]

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.open if finding.is_error]

    def require_passed(self, year: int | None) -> None:
        if errors := self.affecting(year).errors:
            raise blocked_by(errors)

    def waivers(self, records: Iterable[Mapping[str, object]]) -> tuple[Waiver, ...]:
        """`records` are those of the runs that may have accepted something."""
        waived = filter(self._is_waived, self.raised)
        by_run = grouped(waived, lambda one: self.waived_in[one.finding_id])
        return tuple(
            Waiver(
                accepted_by=str(record["user"]),
                accepted_at=datetime.fromisoformat(str(record["started_at"])),
                reason=str(record["reason"]),
                findings=tuple(one.finding for one in own),
            )
            for record in records
            for run_no, own in by_run.items()
            if run_no == record["run_no"]
        )

    def _is_waived(self, one: Raised) -> bool:
        return one.finding.is_error and one.finding_id in self.waived_in


@dataclass(frozen=True)
class Shown:
    """The errors that were open when a command began. Its waiver covers these and no others.

    Where none were, it covers what the command finds: that is an unattended run's only way.
    """

    faults: frozenset[tuple[object, ...]] = frozenset()

    @classmethod
    def so_far(cls, warehouse: Warehouse) -> "Shown":
        return cls(frozenset(_fault(each) for each in open_findings(warehouse) if each.is_error))

    def covers(self, finding: Finding) -> bool:
        return not self.faults or _fault(finding) in self.faults


def _fault(finding: Finding) -> tuple[object, ...]:
    """It stays the same when other cells of its file are corrected."""
    where = finding.file, finding.sheet, finding.row, finding.column
    return finding.rule, *where, finding.value, finding.unit_id, finding.report_year


def findings_after(warehouse: Warehouse, *runs: Entry) -> GateFindings:
    """What a gate run raised, and what runs that rest on it added."""
    raised = [one for run in runs for one in verdicts.raised(warehouse, run.run_no)]
    return GateFindings(
        raised, verdicts.waivers(warehouse, max((run.run_no for run in runs), default=0))
    )


def open_findings(warehouse: Warehouse) -> list[Finding]:
    """The last gate's, with those of the last run since that was not cut short."""
    entries = trail.entries(warehouse)
    gate = last_gate(entries)
    since = [
        entry
        for entry in entries
        if entry.run_no > (gate.run_no if gate else 0)
        and entry.record["status"] not in ("failed", "interrupted")
    ]
    found = findings_after(warehouse, *filter(None, [gate, *since[-1:]])).open
    return sorted(dict.fromkeys(found), key=lambda finding: not finding.is_error)
