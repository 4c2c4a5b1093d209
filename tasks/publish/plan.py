"""The publish step: a plan's tables into the warehouse, and its files into one folder."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from krplan.batches import Aside, at_once
from schemas.plan import Plan
from tasks.documents import write_documents
from tasks.gate.findings_table import findings_table, waivers_table
from tasks.project.folders import file_hashes
from tasks.project.plan_digest import plan_digest
from tasks.project.recording import Run, report_hashes
from tasks.publish.output import commit_output
from tasks.texts.csv_text import write_tables

# The warehouse and the documents each take much memory, so a larger plan gives them turns.
_BYTES_TO_OVERLAP = 500_000_000


def publish(
    run: Run,
    gate_run_no: int,
    plan: Plan,
    tables: Mapping[str, pa.Table],
    folder: Path,
    reason: str | None,
    aside: Aside = at_once,
) -> None:
    facts = {
        "gate_run_no": gate_run_no,
        "report_year": plan.fleet.year,
        "period": list(plan.fleet.period),
        "reason": reason,
        "reports": report_hashes(run.warehouse, gate_run_no, plan.fleet.year),
        "waivers": [
            vars(each)
            | {"accepted_at": each.accepted_at.isoformat(), "findings": len(each.findings)}
            for each in plan.waivers
        ],
    }

    def write_others(draft: Path) -> None:
        write_findings(plan, draft)
        digest = plan_digest(
            {
                "previous": run.earlier[-1].hashes[-1],
                "run_id": run.run_id,
                "inputs": {source.name: source.sha256 for source in run.inputs.sources},
                "outputs": file_hashes(draft),
            }
        )
        write_documents(replace(plan, digest=digest), draft, run.inputs.under("templates"), aside)

    is_small = sum(table.nbytes for table in tables.values()) < _BYTES_TO_OVERLAP
    commit_output(run, folder, tables, facts, write_others, overlap=is_small)


def write_findings(plan: Plan, folder: Path) -> None:
    language = plan.fleet.settings.language
    findings, waivers = (
        findings_table(plan.findings, language),
        waivers_table(plan.waivers, language),
    )
    write_tables(folder, {"findings": findings, "waivers": waivers})
