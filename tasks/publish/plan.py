"""The publish step: a plan's tables into the warehouse, and its files into one folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pyarrow as pa

from schemas.plan import Plan
from schemas.source import Source
from tasks.documents import write_documents
from tasks.gate.findings_table import findings_table, waivers_table
from tasks.project.recording import Run, report_hashes
from tasks.publish.output import commit_output
from tasks.texts.csv_text import write_tables


def publish(
    run: Run,
    gate_run_no: int,
    plan: Plan,
    tables: Mapping[str, pa.Table],
    folder: Path,
    reason: str | None,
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
    templates = run.inputs.under("templates")
    commit_output(run, folder, tables, facts, lambda to: write_plan_files(plan, to, templates))


def write_plan_files(plan: Plan, folder: Path, templates: Sequence[Source]) -> None:
    """Those that are not a stored table."""
    pa.default_memory_pool().release_unused()
    write_documents(plan, folder, templates)
    findings, waivers = findings_table(plan.findings), waivers_table(plan.waivers)
    write_tables(folder, {"findings": findings, "waivers": waivers})
