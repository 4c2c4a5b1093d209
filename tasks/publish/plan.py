"""The publish step: a plan's tables into the warehouse, and its files into one folder."""

from collections.abc import Mapping
from pathlib import Path

import pyarrow as pa

from schemas.plan import Plan
from schemas.results import WAREHOUSE_ONLY
from tasks.documents import write_documents
from tasks.gate.findings_table import findings_table, waivers_table
from tasks.project.folders import staged
from tasks.project.recording import Run, report_hashes
from tasks.texts.csv_text import write_tables


def publish(
    run: Run,
    gate_run_no: int,
    plan: Plan,
    tables: Mapping[str, pa.Table],
    folder: Path,
    reason: str | None,
) -> None:
    files = {name: table for name, table in tables.items() if name not in WAREHOUSE_ONLY}
    files |= {"findings": findings_table(plan.findings), "waivers": waivers_table(plan.waivers)}
    with staged(folder, run.project.scratch) as draft:
        # Each of these takes much memory for a large fleet, and the warehouse keeps what it takes.
        pa.default_memory_pool().release_unused()
        write_documents(plan, draft.folder, run.inputs.under("templates"))
        write_tables(draft.folder, files)
        for name, table in tables.items():
            run.warehouse.append(name, run.run_no, table)
        entry = run.seal(
            "done",
            gate_run_no=gate_run_no,
            report_year=plan.fleet.year,
            period=list(plan.fleet.period),
            seed=plan.fleet.settings.plan.seed,
            reason=reason,
            reports=report_hashes(run.warehouse, gate_run_no, plan.fleet.year),
            waivers=[
                vars(each)
                | {"accepted_at": each.accepted_at.isoformat(), "findings": len(each.findings)}
                for each in plan.waivers
            ],
            outputs=draft.hashes(),
        )
        draft.write_manifest({"hash": entry.hash} | entry.record)
        # The folder appears only once the run that it speaks of is on record.
        run.commit()
