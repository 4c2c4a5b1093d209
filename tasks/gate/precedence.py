"""Which of several reports for one unit and year stands."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache

from schemas.findings import Finding
from tasks.grouping import grouped
from warehouse.intake import FileState, Report

Subject = tuple[str, int]
# What reports compete for: a subject, and whether they are lists of disposals.
Slot = tuple[str, int, bool]


class Precedence:
    """A later arrival supersedes an earlier one's report of the same unit and year.

    A file that is saved over also supersedes its earlier self for every year that it holds, so
    that a mistyped unit can be corrected in place; but not where `same_fleet` finds no item in
    both, as when two units give their files one name.

    A list of disposals supersedes only another such list, and a report only another report.
    """

    def __init__(
        self,
        files: Mapping[int, FileState],
        reports: Sequence[Report],
        same_fleet: Callable[[FileState, FileState], bool],
        disposals: Iterable[Report] = (),
    ) -> None:
        self.same_fleet = cache(same_fleet)
        self._files = files
        self._disposals = {(each.file_id, *each.subject) for each in disposals}
        self._latest: dict[Slot, FileState] = {}
        self._latest_at_path: dict[tuple[str, int], FileState] = {}
        self._reports_of = grouped(reports, lambda report: report.file_id)
        for report in sorted(reports, key=lambda report: files[report.file_id].arrival_run_no):
            file = files[report.file_id]
            self._latest[self._slot(report.file_id, *report.subject)] = file
            self._latest_at_path[file.path, report.report_year] = file
        newest_copy = {file.sha256: file.file_id for file in files.values()}
        self._moved = {
            file.file_id
            for file in files.values()
            if not file.in_folder and newest_copy[file.sha256] != file.file_id
        }

    def _slot(self, file_id: int, unit_id: str, year: int) -> Slot:
        return unit_id, year, (file_id, unit_id, year) in self._disposals

    def by_slot(self, reports: Iterable[Report]) -> dict[Slot, list[Report]]:
        return grouped(reports, lambda report: self._slot(report.file_id, *report.subject))

    def successor(self, file_id: int, unit_id: str, year: int) -> FileState | None:
        file = self._files[file_id]
        latest = self._latest.get(self._slot(file_id, unit_id, year), file)
        if latest.arrival_run_no > file.arrival_run_no:
            return latest
        latest = self._latest_at_path.get((file.path, year), file)
        if latest.arrival_run_no > file.arrival_run_no and self.same_fleet(file, latest):
            return latest
        return None

    def stands(self, report: Report) -> bool:
        moved = report.file_id in self._moved
        return not moved and self.successor(report.file_id, *report.subject) is None

    def finding_stands(self, file_id: int, finding: Finding) -> bool:
        """A file's findings go with the reports that they are about."""
        if file_id in self._moved:
            return False
        unit_id, year = finding.unit_id, finding.report_year
        if (
            unit_id is not None
            and year is not None
            and self._slot(file_id, unit_id, year) in self._latest
        ):
            return self.successor(file_id, unit_id, year) is None
        reports = self._reports_of[file_id]
        return not reports or any(self.stands(report) for report in reports)
