"""The ingest step: keep each new file's bytes and what was read from them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from typing import TYPE_CHECKING

from krplan.batches import Mapper, in_turn
from krplan.errors import UsageError
from tasks.delivery import Delivery, survey
from tasks.project import Inputs
from tasks.recording import Run, last_gate
from tasks.versions import code_digest
from warehouse import contents, intake
from warehouse.connection import Warehouse
from warehouse.intake import FileState

if TYPE_CHECKING:
    from tasks.parsing import Parsed


@dataclass(frozen=True)
class Intake:
    changed: bool
    # Digests of what the verdict and the readings depend on, to tell when they are stale.
    keys: dict[str, str]
    counts: dict[str, int] = field(default_factory=lambda: {"new": 0, "reread": 0, "departed": 0})
    reason: str | None = None


def waiting_in_folder(run: Run) -> Delivery:
    known = intake.file_states(run.warehouse, run.run_no)
    return survey(run.project.files("reports"), known, run.run_no, run.inputs.settings.defaults)


def ingest(run: Run, mapper: Mapper = in_turn) -> Intake:
    if not run.project.reports.is_dir():
        raise UsageError(f"{run.project.reports} is missing. Put the units' reports there.")
    return take_in(run, waiting_in_folder(run), mapper)


def take_in(run: Run, delivery: Delivery, mapper: Mapper = in_turn) -> Intake:
    """Store `delivery`, and read the stored files again if that could give another result."""
    previous = last_gate(run.earlier)
    old_keys = previous.record["keys"] if previous else {}
    gate_key = _gate_key(run.inputs)
    if not delivery and old_keys.get("gate") == gate_key and not _was_refused(run):
        return Intake(changed=False, keys=old_keys)

    keys = {"gate": gate_key, "reading": _reading_key(run.inputs)}
    departures = [{"file_id": id_, "cause": cause} for id_, cause in delivery.departed.items()]
    run.warehouse.append("departures", run.run_no, departures)
    stale = []
    if old_keys.get("reading") != keys["reading"]:
        stale = [file for file in intake.file_states(run.warehouse, run.run_no) if file.counts]
    contents.keep(run.warehouse, run.run_no, (source for _, source in delivery.new))
    run.warehouse.append("files", run.run_no, [vars(file) for file, _ in delivery.new])
    reread = _read(run, delivery, stale, mapper) if stale or delivery.new else 0
    counts = {"new": len(delivery.new), "reread": reread, "departed": len(departures)}
    return Intake(changed=True, keys=keys, counts=counts)


def _read(run: Run, delivery: Delivery, stale: Sequence[FileState], mapper: Mapper) -> int:
    """Gives the number of `stale` files that now read differently."""
    # Imported late: an ingest with nothing new does without Arrow and pandas.
    from tasks.parsing import parse

    stored = contents.fetch(run.warehouse, (file.sha256 for file in stale))
    files = [
        *((file, stored[file.sha256]) for file in stale),
        *((file, source.content) for file, source in delivery.new),
    ]
    parsed = parse(files, run.inputs, run.started_at.year, mapper)
    different: set[int] = set()
    if stale:
        different = _read_differently(run.warehouse, stale, parsed)
        parsed = parsed.only(different | {file.file_id for file, _ in delivery.new})
    for table, rows in parsed.tables().items():
        run.warehouse.append(table, run.run_no, rows)
    return len(different)


def _read_differently(
    warehouse: Warehouse, files: Sequence[FileState], parsed: "Parsed"
) -> set[int]:
    before = intake.parse_findings(warehouse, files)
    now = intake.findings_by_file(parsed.findings)
    other_findings = {file.file_id for file in files if before[file.file_id] != now[file.file_id]}
    return other_findings | intake.files_read_differently(warehouse, files, parsed.rows)


def _was_refused(run: Run) -> bool:
    """Whether the last run left findings that only a new verdict can close."""
    last = run.earlier[-1].record
    return last["status"] == "refused" and "findings" in last["tables"]


def _gate_key(inputs: Inputs) -> str:
    reference = {source.name: source.sha256 for source in inputs.under("reference")}
    return _key(inputs, reference, inputs.settings.gate.size_jump, inputs.settings.language)


def _reading_key(inputs: Inputs) -> str:
    return _key(inputs, inputs.reference.equipment_types["equipment_type"].tolist())


def _key(inputs: Inputs, *more: object) -> str:
    settings = inputs.settings
    known = [sorted(settings.coefficients.usage_group), sorted(settings.coefficients.climate)]
    parts = [code_digest(), settings.columns, settings.statuses, settings.gate.rules, known, *more]
    return sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]
