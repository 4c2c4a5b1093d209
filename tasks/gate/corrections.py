"""The rules about reports that replace earlier ones."""

from collections.abc import Iterator, Mapping, Sequence

from schemas.findings import Finding
from schemas.settings import Gate
from tasks.gate.precedence import Precedence, by_subject
from tasks.project.finding_identity import Filed, raise_finding
from warehouse.intake import FileState, Report

# In a small unit the loss of an item or two is a large share, and means nothing.
_LEAST_LOSS = 3


def superseded_in_folder(
    files: Mapping[int, FileState], reports: Sequence[Report], precedence: Precedence, gate: Gate
) -> Iterator[Filed]:
    severity = gate.severity("report_superseded")
    for report in reports:
        file = files[report.file_id]
        successor = precedence.successor(file.file_id, *report.subject)
        if severity and successor and file.in_folder:
            finding = Finding(
                severity=severity,
                rule="report_superseded",
                file=file.path,
                value=successor.path,
                message=f"The {report.report_year} report of unit {report.unit_id} in this file is "
                f"superseded by {successor.path}, whose contents first came later. If that is "
                "meant, take this file out of reports/; if not, `krplan withdraw` that one.",
                unit_id=report.unit_id,
                report_year=report.report_year,
            )
            yield None, raise_finding(finding, file)


def doubtful_corrections(
    files: Mapping[int, FileState], sizes: Mapping[Report, int], precedence: Precedence, gate: Gate
) -> Iterator[Filed]:
    """`sizes` has the number of items in each report of `files`."""
    severity = gate.severity("correction_doubtful")
    if severity is None:
        return
    doubts = (*_shrunken(files, sizes, precedence, gate), *_backdated(files, sizes, precedence))
    for report, message in doubts:
        file = files[report.file_id]
        finding = Finding(
            severity=severity,
            rule="correction_doubtful",
            file=file.path,
            message=message,
            unit_id=report.unit_id,
            report_year=report.report_year,
        )
        yield file.file_id, raise_finding(finding, file)


def _shrunken(
    files: Mapping[int, FileState], sizes: Mapping[Report, int], precedence: Precedence, gate: Gate
) -> Iterator[tuple[Report, str]]:
    """An addendum that would take the place of the whole report."""
    for versions in by_subject(sizes).values():
        current = list(filter(precedence.stands, versions))
        replaced = [each for each in versions if each not in current]
        accepted = [each for each in replaced if files[each.file_id].ever_accepted]
        if not accepted:
            continue
        old = max(accepted, key=lambda report: files[report.file_id].arrival_run_no)
        path, most_lost = files[old.file_id].path, max(gate.size_jump * sizes[old], _LEAST_LOSS)
        for new in current:
            if sizes[old] - sizes[new] > most_lost and files[new.file_id].path != path:
                message = (
                    f"Its {sizes[new]} item(s) would replace all {sizes[old]} of unit "
                    f"{new.unit_id}'s {new.report_year} report in {path}. If it only adds to that "
                    "report, join the two files into one."
                )
                yield new, message


def _backdated(
    files: Mapping[int, FileState], sizes: Mapping[Report, int], precedence: Precedence
) -> Iterator[tuple[Report, str]]:
    """A file saved over with an earlier year: the later one may have been a slip."""
    last_reports = {
        report.file_id: report for report in sorted(sizes, key=lambda report: report.report_year)
    }
    present = {file.path: file for file in files.values() if file.file_id in last_reports}
    for old in filter(precedence.stands, last_reports.values()):
        file, year = files[old.file_id], old.report_year
        new = last_reports[present[file.path].file_id]
        if new.report_year < year and precedence.same_fleet(file, files[new.file_id]):
            message = (
                f"This file held unit {old.unit_id}'s report for {year}, which still counts, and "
                f"now ends in {new.report_year}. If {year} was a slip, run "
                f'`krplan withdraw PROJECT "{file.path}" --year {year} --reason TEXT`.'
            )
            yield new, message
