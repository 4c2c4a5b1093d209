"""A recorded run's files, written out again from the warehouse."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from krplan.errors import DataError, UsageError
from krplan.messages import Message
from schemas.results import RESULT_TABLES
from schemas.rolling import Approval
from tasks.audit.integrity import altered_rows
from tasks.audit.runs import find_run
from tasks.audit.stored_plan import stored_plan
from tasks.documents import write_documents
from tasks.project.files import ProjectFolder
from tasks.project.folders import file_hash, file_hashes, staged, write_manifest
from tasks.project.handed_in import approval_of
from tasks.project.recording import inputs_of, recover
from tasks.publish.plan import write_findings
from tasks.texts.answer import Answer
from tasks.texts.csv_text import write_tables
from warehouse import migrations, trail
from warehouse.connection import Warehouse
from warehouse.trail import Entry


@dataclass(frozen=True)
class Exported(Answer):
    """`redrawn` names the files that have the run's figures, but not the bytes that it wrote."""

    run_id: str
    folder: Path
    redrawn: list[str]


def export(project: ProjectFolder, warehouse: Warehouse, entry: Entry, folder: Path) -> Exported:
    outputs = entry.record.get("outputs")
    if not outputs:
        raise UsageError(Message("export.no_files", run=entry.run_id))
    source = find_run(trail.entries(warehouse), str(entry.record.get("plan_run_no", entry.run_no)))
    require_unaltered(warehouse, source)
    recover(project, warehouse)
    with staged(folder, project.scratch) as draft:
        approval = approval_of(entry) if entry.is_approval else None
        write_recorded_files(warehouse, source, draft, approval)
        # An original that is still there is better than one that another version has drawn.
        for name in (file.name for file in draft.iterdir()):
            if (folder / name).is_file() and file_hash(folder / name) == outputs.get(name):
                shutil.copyfile(folder / name, draft / name)
        redrawn = {
            name: got for name, got in file_hashes(draft).items() if got != outputs.get(name)
        }
        manifest = {"hash": entry.hash} | entry.record
        write_manifest(draft, manifest | ({"redrawn": redrawn} if redrawn else {}))
    said = Message("export.done", run=entry.run_id, folder=folder)
    warnings = [Message("export.redrawn", files=list(redrawn))] if redrawn else []
    return Exported(entry.run_id, folder, list(redrawn), blocks=[said], warnings=warnings)


def require_unaltered(warehouse: Warehouse, entry: Entry) -> None:
    if breach := next(altered_rows(warehouse, [entry], entry.run_no), None):
        raise DataError(Message("export.altered", breach=breach.message))


def write_recorded_files(
    warehouse: Warehouse, entry: Entry, folder: Path, approval: Approval | None
) -> None:
    """The run's tables, and a plan's documents: drafts, unless `approval` is given."""
    if entry.is_plan:
        plan = replace(stored_plan(warehouse, entry), approval=approval)
        write_findings(plan, folder)
        write_documents(plan, folder, inputs_of(warehouse, entry).under("templates"))
    for name in RESULT_TABLES:
        if f"{name}.csv" in entry.record["outputs"]:
            write_tables(folder, {name: _as_published(warehouse, name, entry)})


def _as_published(warehouse: Warehouse, name: str, entry: Entry) -> pa.Table:
    known = migrations.columns_at(entry.format)[name]
    columns = [each for each in RESULT_TABLES[name].to_schema().columns if each in known]
    return warehouse.table(name, entry.run_no).select(columns)
