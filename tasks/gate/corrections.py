"""The rules about reports that replace earlier ones."""

from collections.abc import Iterator, Mapping, Sequence

from krplan.messages import Message
from schemas.settings import Gate
from tasks.gate.precedence import Precedence
from tasks.gate.replacements import Doubt, Replacements
from tasks.project.finding_identity import Filed, raise_finding
from warehouse.connection import Warehouse
from warehouse.intake import FileState, Report


def superseded_in_folder(
    files: Mapping[int, FileState], reports: Sequence[Report], precedence: Precedence, gate: Gate
) -> Iterator[Filed]:
    for report in reports:
        file = files[report.file_id]
        successor = precedence.successor(file.file_id, *report.subject)
        if successor and file.in_folder:
            message = Message(
                "correction.superseded",
                year=report.report_year,
                unit=report.unit_id,
                successor=successor.path,
            )
            found = about_report(gate, "report_superseded", message, file, report, successor.path)
            yield from ((None, one) for _, one in found)


def returned(known: Sequence[FileState], run_no: int, gate: Gate) -> Iterator[Filed]:
    """Files that were withdrawn and arrive again, unless that is to mend their `[defaults]`."""

    def as_read(file: FileState) -> tuple[object, ...]:
        return file.sha256, file.default_year, file.default_unit_id

    withdrawn = {as_read(file): file.path for file in known if file.withdrawn}
    for file in known:
        if file.counts and file.arrival_run_no == run_no and as_read(file) in withdrawn:
            message = Message("correction.returned", file=withdrawn[as_read(file)])
            for finding in gate.findings("withdrawn_returned", message, file=file.path):
                yield file.file_id, raise_finding(finding, file)


def about_report(
    gate: Gate, rule: str, message: str, file: FileState, report: Report, value: str | None = None
) -> Iterator[Filed]:
    subject = {"unit_id": report.unit_id, "report_year": report.report_year}
    for finding in gate.findings(rule, message, file=file.path, value=value, **subject):
        yield file.file_id, raise_finding(finding, file)


def doubtful_corrections(
    warehouse: Warehouse,
    files: Mapping[int, FileState],
    reports: Sequence[Report],
    precedence: Precedence,
    gate: Gate,
) -> Iterator[Filed]:
    replaced = Replacements(warehouse, files, reports, precedence).doubts(gate)
    for report, rule, message in (*replaced, *_backdated(files, reports, precedence)):
        yield from about_report(gate, rule, message, files[report.file_id], report)


def _backdated(
    files: Mapping[int, FileState], reports: Sequence[Report], precedence: Precedence
) -> Iterator[Doubt]:
    """A file saved over with an earlier year: the later one may have been a slip."""
    last_reports = {
        report.file_id: report for report in sorted(reports, key=lambda report: report.report_year)
    }
    present = {file.path: file for file in files.values() if file.file_id in last_reports}
    for old in filter(precedence.stands, last_reports.values()):
        file, year = files[old.file_id], old.report_year
        new = last_reports[present[file.path].file_id]
        if new.report_year < year and precedence.same_fleet(file, files[new.file_id]):
            message = Message(
                "correction.backdated",
                unit=old.unit_id,
                year=year,
                last_year=new.report_year,
                file=file.path,
            )
            yield Doubt(new, "correction_doubtful", message)
