"""Checking reports, taking them in, taking them back, and their findings."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from flows.api.workspace import StrPath, Workspace, paths
from flows.runner import OnProgress, Runner, ShouldCancel, Step
from krplan.errors import UsageError
from krplan.messages import Language, Message, joined
from krplan.typed_text import require_readable
from schemas.findings import Finding
from tasks.texts.answer import Answer

if TYPE_CHECKING:
    import pandas as pd

    from schemas.source import Source
    from tasks.gate.step import Gated
    from tasks.reading.reports import Reading

_MOST_NAMED = 3


@dataclass(frozen=True)
class Ingested(Answer):
    """`run_id` is the run whose verdict stands: an earlier one, unless `is_new`."""

    run_id: str
    is_new: bool
    report_year: int | None
    # The open ones, which block a plan.
    errors: Sequence[Finding] = field(repr=False)

    @property
    def ok(self) -> bool:
        return not self.errors


def ingest(
    project: Workspace,
    accept: str | None = None,
    *,
    progress: OnProgress | None = None,
    cancel: ShouldCancel | None = None,
) -> Ingested:
    """Load what is new in reports/ through the gate. `accept` is the reason for waiving errors.

    Errors raise nothing: the good files are loaded, and the result is not `ok`.
    """
    from flows.annual import admit
    from flows.session import Request, open_project
    from flows.steps import intake

    request = Request(project.folder, accept=accept)
    with Runner(progress, cancel), open_project(request, create=True) as session:
        return _ingested(admit(session, intake.ingest), project)


def withdraw(
    project: Workspace,
    file: StrPath,
    reason: str,
    year: int | None = None,
    unit: str | None = None,
    *,
    progress: OnProgress | None = None,
    cancel: ShouldCancel | None = None,
) -> Ingested:
    """Take back a file that was loaded by mistake. `year` and `unit` choose among its versions."""
    from flows.annual import admit
    from flows.session import Request, open_project
    from tasks.ingest.withdraw import withdraw

    if not reason.strip():
        raise UsageError(Message("request.withdraw_reason"))
    require_readable(reason)
    work = partial(withdraw, file=str(file), year=year, reason=reason, unit=unit)
    with Runner(progress, cancel), open_project(Request(project.folder, year)) as session:
        return _ingested(admit(session, Step("withdraw", work)), project)


@dataclass(frozen=True)
class OpenFindings:
    """Errors first."""

    findings: Sequence[Finding]
    language: Language

    @property
    def blocks(self) -> list[str]:
        """Grouped by cause."""
        from tasks.gate.causes import cause_lines

        return list(cause_lines(self.findings))

    def csv(self) -> Iterator[str]:
        from tasks.gate.findings_table import findings_table
        from tasks.texts.csv_text import csv_chunks

        return csv_chunks(findings_table(self.findings, self.language))


def open_findings(project: Workspace) -> OpenFindings:
    """The findings that stand, as objects whose messages can be worded in either language."""
    from tasks.gate.open_findings import open_findings

    found = project.from_warehouse("findings", lambda trail: open_findings(trail.warehouse))
    return OpenFindings(found, project.language)


def findings(project: Workspace) -> "pd.DataFrame":
    """The findings that stand, errors first, in the project's language."""
    from flows.frames import as_frame
    from tasks.gate.findings_table import findings_table

    return as_frame(findings_table(open_findings(project).findings, project.language))


@dataclass(frozen=True)
class Checked(Answer):
    findings: Sequence[Finding] = field(repr=False)
    workbooks: Sequence[Path]

    @property
    def ok(self) -> bool:
        return not any(finding.is_error for finding in self.findings)


def check(
    project: Workspace | None,
    files: StrPath | Iterable[StrPath],
    workbook: StrPath | None = None,
    language: Language | None = None,
) -> Checked:
    """Read reports as an ingest would, and load nothing. It also works without a project.

    `workbook` is a folder for each unit's findings, in `language` or the project's.
    """
    from schemas.settings import Settings
    from tasks.gate.causes import cause_lines
    from tasks.project.files import given_files
    from tasks.reading.files.archives import unpacked
    from tasks.reading.reports import read_reports

    sources = list(unpacked(given_files(paths(files))))
    settings, type_names, renames, meter_units = Settings(), None, None, None
    if project:
        inputs = project.inputs()
        settings = inputs.settings
        type_names, renames = inputs.reference.type_names, inputs.reference.renaming
        meter_units = inputs.reference.meter_units
    this_year = settings.plan.year_end.year_of(date.today())
    reading = read_reports(sources, settings, type_names, this_year, renames, meter_units)
    written: list[Path] = []
    if workbook and reading.findings:
        from tasks.gate.findings_workbook import write_findings_workbooks
        from tasks.project.folders import staged

        contents = {source.name: source.content for source in sources}
        settings = settings.model_copy(update={"language": language or settings.language})
        with staged(Path(workbook)) as draft:
            drafts = write_findings_workbooks(draft, reading.findings, contents, settings)
        written += (Path(workbook) / each.name for each in drafts)
    lines = [*cause_lines(reading.findings), *_what_was_read(sources, reading)]
    warnings = [] if project else [Message("check.no_project")]
    warnings += (Message("check.wrote", path=path) for path in written)
    return Checked(reading.findings, written, blocks=[joined(lines, "\n")], warnings=warnings)


def _what_was_read(sources: Sequence["Source"], reading: "Reading") -> Iterator[str]:
    """So that a wrong year or unit from a title is seen."""
    counts = Counter((finding.file, finding.severity) for finding in reading.findings)
    by_file = dict(iter(reading.rows.groupby("file")[["unit_id", "report_year"]]))
    for source in sources:
        rows, read = by_file.get(source.name), Message("check.no_rows")
        if rows is not None:
            units, years = (_named(sorted(set(rows[each])), each) for each in rows.columns)
            read = Message("check.rows", rows=len(rows), units=units, years=years)
        errors, warnings = counts[source.name, "error"], counts[source.name, "warning"]
        yield Message("check.file", file=source.name, read=read, errors=errors, warnings=warnings)


def _named(values: Sequence[object], column: str) -> str:
    if len(values) <= _MOST_NAMED:
        return ", ".join(map(str, values))
    return Message("check.units" if column == "unit_id" else "check.years", count=len(values))


def _ingested(gated: "Gated", project: Workspace) -> Ingested:
    from flows.intake_summary import ingest_lines, ingest_warnings

    return Ingested(
        gated.entry.run_id,
        gated.is_new,
        gated.entry.record["report_year"],
        gated.findings.errors,
        blocks=[joined(ingest_lines(gated), "\n")],
        warnings=list(ingest_warnings(gated, project.files.findings)),
    )
