"""Who has reported for a year, who is late and who has errors."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import PurePosixPath
from typing import Literal

from schemas.findings import Finding
from schemas.settings import Settings
from tasks.gate.open_findings import findings_after
from tasks.grouping import grouped
from tasks.ingest.delivery import survey
from tasks.project.file_names import unit_stems
from tasks.project.files import ProjectFolder
from tasks.project.handed_in import handed_in
from tasks.reading.files.archives import unpacked
from warehouse import collecting, intake, verdicts
from warehouse.connection import Warehouse
from warehouse.trail import Entry

Status = Literal["in", "late", "errors"]

# A unit that has missed more reports than this is taken to have closed.
_REPORTS_MISSED = 2
# The next round is taken to open this long before the year ends.
_ROUND_OPENS = timedelta(183)


@dataclass(frozen=True)
class UnitStanding:
    """`items` are those of its accepted report, and until then those that are expected.

    `unchanged` tells that its form came back as it was sent out.
    """

    unit_id: str
    status: Status
    items: int
    last_report_year: int | None
    files: list[str]
    errors: int
    warnings: int
    unchanged: bool


class Round:
    """The reports as a gate run left them."""

    def __init__(self, warehouse: Warehouse, gate: Entry, settings: Settings) -> None:
        self._warehouse, self.gate, self._settings = warehouse, gate, settings
        self.files = {
            file.file_id: file for file in intake.file_states(warehouse, gate.run_no) if file.counts
        }
        self._sizes = intake.report_sizes(warehouse, list(self.files.values()))
        self._accepted = verdicts.accepted_reports(warehouse, gate.run_no)
        self._findings = findings_after(warehouse, gate).open

    def open_year(self, entries: Sequence[Entry], today: date) -> int | None:
        """The latest year that has a report, until its round is over and the next is near."""
        year_end = self._settings.plan.year_end
        years = {each.report_year for each in self._sizes}
        latest = max((year for year in years if year <= year_end.year_of(today)), default=None)
        if latest is None or year_end.last_day(latest + 1) - today > _ROUND_OPENS:
            return latest
        is_approved = (plan := handed_in(entries).get(latest)) is not None and plan.approval
        is_complete = all(unit.status == "in" for unit in self.units(latest))
        return latest + bool(is_approved or is_complete)

    def first_year(self, year: int) -> int:
        """Of the last reports that still make a unit owe one for `year`."""
        missed = max(_REPORTS_MISSED - 1, self._settings.gate.stand_in_years)
        earlier = sorted({each.report_year for each in self._accepted if each.report_year < year})
        return earlier[-missed - 1 :][0] if earlier else year

    def units(self, year: int) -> list[UnitStanding]:
        """Those with errors first, and then the late ones."""
        owed = collecting.owed(self._warehouse, self.gate.run_no, self.first_year(year), year)
        sent = grouped((each for each in self._sizes if each.report_year == year), _unit)
        accepted = grouped((each for each in self._accepted if each.report_year == year), _unit)
        found = grouped(self._of_year(year), _Owners(self, [*owed, *sent]).of)
        units = []
        for unit in sorted({*owed, *sent, *filter(None, found)}):
            own, reports = found.get(unit, []), accepted.get(unit) or sent.get(unit, [])
            errors = [each for each in own if each.is_error]
            files = {self.files[each.file_id].path for each in reports}
            reported = sum(self._sizes.get(each, 0) for each in reports)
            expected, last_year = owed.get(unit, (0, None))
            units.append(
                UnitStanding(
                    unit,
                    "errors" if errors else "in" if unit in accepted else "late",
                    reported if unit in accepted else expected or reported,
                    year if unit in accepted else last_year,
                    sorted(files | {each.file for each in errors if each.file}),
                    len(errors),
                    sum(not each.is_error and each.rule != "unit_missing" for each in own),
                    any(each.rule == "form_unchanged" for each in own),
                )
            )
        units = [each for each in units if each.status != "late" or each.unit_id in owed]
        return sorted(units, key=lambda each: ("errors", "late", "in").index(each.status))

    def of_no_unit(self, units: Sequence[UnitStanding]) -> list[str]:
        """The files with errors that could not be put down to a unit."""
        listed = {file for unit in units for file in unit.files}
        read = {self.files[each.file_id].path for each in self._sizes}
        faulty = {each.file for each in self._findings if each.is_error and each.file}
        return sorted(faulty - listed - read)

    def not_loaded(self, project: ProjectFolder) -> list[str]:
        """The files in reports/ that are new or changed since the gate run."""
        known = intake.file_states(self._warehouse, self.gate.run_no)
        files = unpacked(project.files("reports"))
        delivery = survey(files, known, self.gate.run_no + 1, self._settings.defaults)
        return [file.path for file, _ in delivery.new]

    def reports_in(self, path: str | None) -> list[intake.Report]:
        return [each for each in self._sizes if self.files[each.file_id].path == path]

    def _of_year(self, year: int) -> Iterable[Finding]:
        """A finding about a whole file is of the years in it, or of any if it could not be read."""
        years = grouped(self._sizes, lambda each: self.files[each.file_id].path)
        for finding in self._findings:
            in_file = {each.report_year for each in years.get(finding.file or "", ())}
            if finding.report_year is not None:
                in_file = {finding.report_year}
            if year in in_file or (not in_file and (finding.file or "").startswith("reports/")):
                yield finding


class _Owners:
    """Whose a finding is: the unit that it names, its file's one unit, or the file's namesake."""

    def __init__(self, round_: Round, units: Iterable[str]) -> None:
        self._round = round_
        self._stems: Mapping[str, str] = unit_stems(set(units))
        self._by_file: dict[str | None, str | None] = {}

    def of(self, finding: Finding) -> str | None:
        if finding.unit_id:
            return finding.unit_id
        if finding.file not in self._by_file:
            self._by_file[finding.file] = self._of_file(finding.file)
        return self._by_file[finding.file]

    def _of_file(self, file: str | None) -> str | None:
        if units := {each.unit_id for each in self._round.reports_in(file)}:
            return units.pop() if len(units) == 1 else None
        [name] = unit_stems([PurePosixPath(file or "").stem]).values()
        alike = (u for u, stem in self._stems.items() if f"{name}-".startswith(f"{stem}-"))
        return max(alike, key=len, default=None)


def _unit(report: intake.Report) -> str:
    return report.unit_id
