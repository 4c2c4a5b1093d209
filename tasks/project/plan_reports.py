"""What has become of the reports that a recorded plan rests on."""

from collections.abc import Sequence

from tasks.project.recording import last_gate, report_hashes
from warehouse import intake
from warehouse.connection import Warehouse
from warehouse.trail import Entry


def withdrawn_since(warehouse: Warehouse, runs: Sequence[Entry], plan: Entry) -> list[str]:
    """The paths of the plan's files that were withdrawn, and have not been put back."""
    counting = {
        file.sha256 for file in intake.file_states(warehouse, runs[-1].run_no) if file.counts
    }
    return [path for path, sha256 in _files(warehouse, plan, plan) if sha256 not in counting]


def added_since(warehouse: Warehouse, runs: Sequence[Entry], plan: Entry) -> list[str]:
    """The paths of the files that a plan from the same year would now take in, and it did not."""
    seen = {sha256 for _, sha256 in _files(warehouse, plan, plan)}
    now = _files(warehouse, last_gate(runs) or plan, plan)
    return [path for path, sha256 in now if sha256 not in seen]


def _files(warehouse: Warehouse, as_of: Entry, plan: Entry) -> list[tuple[str, str]]:
    return report_hashes(warehouse, as_of.record["gate_run_no"], plan.record["report_year"])
