"""The commands that take reports in, take them back, and list their faults."""

import sys
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from flows.options import AcceptOption, ProjectArgument
from flows.runner import Runner, Step
from flows.terminal import by_rule, show, tell, tell_findings
from krplan.errors import UsageError
from tasks.texts.plain_text import counted

if TYPE_CHECKING:
    from pathlib import Path

    from tasks.gate.step import Gated


def ingest(project: ProjectArgument, accept: AcceptOption = None) -> None:
    """Load new reports through the gate, without Prefect."""
    from flows.annual import admit
    from flows.session import Request, open_project
    from flows.steps import intake

    with Runner(), open_project(Request(project, accept=accept), create=True) as session:
        gated = admit(session, intake.ingest)
    _report(gated, project)


def withdraw(
    project: ProjectArgument,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Its path, or the end of it.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the record.")],
    year: Annotated[
        int | None, typer.Option(metavar="Y", help="The version that holds this report year.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="NAME", help="The version that holds this unit.")
    ] = None,
) -> None:
    """Take back a file that was loaded by mistake.

    It stays on record, and is moved from reports/ to withdrawn/.
    """
    from flows.annual import admit
    from flows.session import Request, open_project
    from tasks.ingest.withdraw import withdraw

    if not reason.strip():
        raise UsageError("--reason must not be blank: it goes on record for the auditor.")
    with Runner(), open_project(Request(project, year)) as session:
        gated = admit(
            session,
            Step("withdraw", partial(withdraw, file=file, year=year, reason=reason, unit=unit)),
        )
    _report(gated, project)


def findings(
    project: ProjectArgument,
    causes: Annotated[bool, typer.Option("--causes", help="Group them, in words.")] = False,
) -> None:
    """Print the open findings as CSV."""
    from tasks.gate.causes import cause_lines
    from tasks.gate.findings_table import findings_table
    from tasks.gate.open_findings import open_findings
    from tasks.project.files import ProjectFolder
    from tasks.texts.csv_text import csv_chunks
    from warehouse.connection import open_warehouse

    with open_warehouse(ProjectFolder(project).warehouse) as warehouse:
        found = open_findings(warehouse)
    if causes:
        show(cause_lines(found))
    else:
        sys.stdout.writelines(csv_chunks(findings_table(found)))


def _report(gated: "Gated", project: "Path") -> None:
    from tasks.gate.causes import cause_lines
    from tasks.project.blocking import blocked_by

    record = gated.entry.record
    counts = record["counts"]
    held = f"The warehouse holds {counted(counts['reports'], 'accepted report')}"
    latest = f", the latest for {record['report_year']}." if counts["reports"] else "."
    news = {
        "new or changed": counts["new"],
        "read anew": counts["reread"],
        "gone": counts["departed"],
        "in quarantine": len(record["quarantined"]),
    }
    files = ", ".join(f"{counted(n, 'file')} {state}" for state, n in news.items() if n)
    heading = f"Run {gated.entry.run_id}: {files or 'the stored files were judged again'}."
    lines = [heading if gated.is_new else "Nothing new.", held + latest]
    if gated.is_new and counts["waived"]:
        lines.append(f"{counted(counts['waived'], 'error')} accepted: {record['reason']}")
        lines += cause_lines(gated.waived)
    show(["\n".join(lines)])

    errors = gated.findings.errors
    tell_findings([*errors, *(finding for finding in gated.fresh if not finding.is_error)])
    if warnings := [finding for finding in gated.findings.open if not finding.is_error]:
        tell(f"{counted(len(warnings), 'open warning')}: {by_rule(warnings)}.")
    if errors:
        tell(f"Workbooks with the faulty cells marked are in {project / 'findings'}.")
        tell(blocked_by(errors))
        raise typer.Exit(1)
