"""A recorded run's files, written out again from the warehouse."""

import shutil
from pathlib import Path

import pyarrow as pa

from krplan.errors import DataError, UsageError
from schemas.results import RESULT_TABLES
from tasks.audit.integrity import altered_rows
from tasks.audit.stored_plan import stored_plan
from tasks.project.files import Project
from tasks.project.folders import file_hash, staged
from tasks.project.recording import inputs_of, recover
from tasks.publish.plan import write_plan_files
from tasks.texts.csv_text import write_tables
from warehouse import migrations
from warehouse.connection import Warehouse
from warehouse.trail import Entry


def export(project: Project, warehouse: Warehouse, entry: Entry, folder: Path) -> list[str]:
    """Gives the names of the files that have the run's figures, but not the bytes that it wrote."""
    outputs = entry.record.get("outputs")
    if not outputs:
        raise UsageError(f"Run {entry.run_id} wrote no files. Choose a plan from `krplan runs`.")
    if breach := next(altered_rows(warehouse, [entry], entry.run_no), None):
        raise DataError(f"{breach} Nothing was written. Run `krplan verify`.")
    recover(project, warehouse)
    with staged(folder, project.scratch) as draft:
        if entry.is_plan:
            templates = inputs_of(warehouse, entry).under("templates")
            write_plan_files(stored_plan(warehouse, entry), draft.folder, templates)
        for name in RESULT_TABLES:
            if f"{name}.csv" in outputs:
                write_tables(draft.folder, {name: _as_published(warehouse, name, entry)})
        # An original that is still there is better than one that another version has drawn.
        for name in (file.name for file in draft.folder.iterdir()):
            if (folder / name).is_file() and file_hash(folder / name) == outputs.get(name):
                shutil.copyfile(folder / name, draft.folder / name)
        redrawn = {name: got for name, got in draft.hashes().items() if got != outputs.get(name)}
        manifest = {"hash": entry.hash} | entry.record
        draft.write_manifest(manifest | ({"redrawn": redrawn} if redrawn else {}))
    return list(redrawn)


def _as_published(warehouse: Warehouse, name: str, entry: Entry) -> pa.Table:
    known = migrations.columns_at(entry.format)[name]
    columns = [each for each in RESULT_TABLES[name].to_schema().columns if each in known]
    return warehouse.table(name, entry.run_no).select(columns)
