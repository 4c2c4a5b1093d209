"""A run: one transaction of the warehouse that ends in one entry of the audit trail."""

import getpass
import json
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

from krplan.errors import Cancelled, DataError, KrplanError
from krplan.messages import Message, message_of
from krplan.typed_text import escaped
from schemas.findings import FindingsError
from schemas.source import Source
from tasks.project.blocking import GateBlockedError
from tasks.project.durable import write_file
from tasks.project.file_system import flush_folder
from tasks.project.files import Inputs, ProjectFolder
from tasks.project.finding_identity import raise_finding
from tasks.project.folders import settle
from tasks.project.interrupts import stop_if_interrupted, uninterrupted, was_interrupted
from tasks.project.versions import versions
from warehouse import contents, intake, trail, verdicts
from warehouse.connection import Warehouse
from warehouse.trail import Digests, Entry

# In the project's scratch folder while a run is under way.
_MARKER = "running.json"


class Run:
    def __init__(
        self, project: ProjectFolder, warehouse: Warehouse, kind: str, inputs: Inputs
    ) -> None:
        self.project = project
        self.warehouse = warehouse
        self.kind = kind
        self.inputs = inputs
        self.earlier = trail.entries(warehouse)
        self.run_no = self.earlier[-1].run_no + 1 if self.earlier else 1
        self.started_at = datetime.now(UTC).replace(microsecond=0)
        self.run_id = f"{self.run_no:04}-{self.started_at:%Y%m%d-%H%M%S}"
        self.user = _user_name()
        self.committed = False
        # Changes to the project's files that are made with the commit, and undone if it fails.
        self.with_commit: list[AbstractContextManager[None]] = []

    @property
    def heading(self) -> dict[str, Any]:
        return {
            "run_no": self.run_no,
            "run_id": self.run_id,
            "kind": self.kind,
            "started_at": self.started_at.isoformat(),
            "user": self.user,
            "versions": versions(),
        }

    def seal(self) -> Digests:
        """Keep the inputs, and take the digests. The run may write no row after that."""
        contents.keep(self.warehouse, self.run_no, self.inputs.sources)
        return trail.digests(self.warehouse, self.run_no)

    def add_to_trail(self, status: str, sealed: Digests | None = None, **facts: Any) -> Entry:
        tables = self.seal() if sealed is None else sealed
        basis = {
            "status": status,
            "inputs": {source.name: source.sha256 for source in self.inputs.sources},
            "settings": self.inputs.settings.model_dump(mode="json"),
        }
        return trail.add_entry(self.warehouse, self.run_no, self.heading | basis | facts, tables)

    def commit(self) -> None:
        with uninterrupted(), ExitStack() as changes:
            stop_if_interrupted()
            for change in self.with_commit:
                changes.enter_context(change)
            self.warehouse.commit()
            self.committed = True
            # DuckDB flushes its files, and not the names of those that are new.
            flush_folder(self.project.folder)


@contextmanager
def recorded(
    project: ProjectFolder, warehouse: Warehouse, kind: str, inputs: Inputs
) -> Iterator[Run]:
    """A run that leaves no trace unless it commits or fails."""
    recover(project, warehouse)
    run, marker = Run(project, warehouse, kind, inputs), project.scratch / _MARKER
    try:
        write_file(marker, json.dumps(run.heading).encode())
        warehouse.begin()
        yield run
    except BaseException as error:
        # On a full disk this fails too, and the marker stays for the next run to record.
        with uninterrupted(), suppress(Exception):
            if not run.committed:
                _record_failure(run, error)
            marker.unlink()
        raise
    else:
        marker.unlink()
    finally:
        warehouse.rollback()


def recover(project: ProjectFolder, warehouse: Warehouse) -> None:
    """A killed process can neither record itself nor finish publishing, so the next one does."""
    project.scratch.mkdir(exist_ok=True)
    earlier = trail.entries(warehouse)
    settle(project.scratch, {entry.hash for entry in earlier})
    try:
        heading = json.loads((project.scratch / _MARKER).read_text(encoding="utf-8"))
    except (FileNotFoundError, ValueError):
        return  # not killed, or killed before any work
    if heading["run_no"] == (earlier[-1].run_no if earlier else 0) + 1:
        trail.add_entry(warehouse, heading["run_no"], heading | {"status": "interrupted"})


def last_gate(entries: Sequence[Entry]) -> Entry | None:
    return next((entry for entry in reversed(entries) if entry.is_gate), None)


def inputs_of(warehouse: Warehouse, entry: Entry) -> Inputs:
    """The inputs of a past run, from the warehouse alone."""
    return Inputs(tuple(stored_sources(warehouse, entry.record["inputs"])))


def report_hashes(
    warehouse: Warehouse, gate_run_no: int, year: int | None
) -> list[tuple[str, str]]:
    """The path and hash of each file with a report, up to `year`, that the gate run accepted."""
    accepted = verdicts.accepted_reports(warehouse, gate_run_no)
    used = {each.file_id for each in accepted if year is None or each.report_year <= year}
    files = intake.file_states(warehouse, gate_run_no)
    return sorted((file.path, file.sha256) for file in files if file.file_id in used)


def stored_sources(warehouse: Warehouse, hashes: dict[str, str]) -> list[Source]:
    """The files with these names and hashes."""
    found = contents.fetch(warehouse, hashes.values())
    if lost := [name for name, sha256 in hashes.items() if sha256 not in found]:
        raise DataError(Message("warehouse_fault.bytes_lost", file=lost[0]))
    return [Source(name, found[sha256]) for name, sha256 in hashes.items()]


def _record_failure(run: Run, error: BaseException) -> None:
    run.warehouse.rollback()
    run.warehouse.begin()
    if was_interrupted():
        error = KeyboardInterrupt()
    if isinstance(error, FindingsError):
        own = error.own_findings if isinstance(error, GateBlockedError) else error.findings
        run.warehouse.append("findings", run.run_no, [raise_finding(f).as_row() for f in own])
    said = message_of(error)
    as_data = {"error_data": said.to_json()} if isinstance(said, Message) else {}
    run.add_to_trail(_status_of(error), None, error=said or type(error).__name__, **as_data)
    run.warehouse.commit()


def _status_of(error: BaseException) -> str:
    if isinstance(error, GateBlockedError):
        return "blocked"
    if isinstance(error, Cancelled):
        return "interrupted"
    if isinstance(error, KrplanError):
        return "refused"
    return "failed" if isinstance(error, Exception) else "interrupted"


def _user_name() -> str:
    try:
        return escaped(getpass.getuser())
    except (ImportError, KeyError, OSError):
        return "unknown"
