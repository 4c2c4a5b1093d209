"""The files of reports/: adding to them, and showing them as they were typed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from flows.api.intake import open_findings
from flows.api.workspace import StrPath, Trail, Workspace, paths
from krplan.errors import UsageError
from krplan.messages import Message

if TYPE_CHECKING:
    from tasks.reading.reports.ownership import OwnedRows
    from warehouse.intake import FileState


@dataclass(frozen=True)
class ReportFile:
    """A file that counts. `units`, `years` and `rows` are of what could be read from it."""

    path: str
    units: Sequence[str]
    years: Sequence[int]
    rows: int
    errors: int
    warnings: int
    # Whether any of its reports is in use: not held back, and not superseded.
    is_used: bool


def add_reports(project: Workspace, files: StrPath | Iterable[StrPath]) -> list[str]:
    """Copy files into today's folder of reports/, for the next ingest. Gives their paths.

    One takes the place of a file of its name that has errors, whose bytes stay in the warehouse.
    Nothing else is overwritten, and a file that is there already is not copied again.
    """
    from tasks.project.durable import make_folder, write_file, write_new
    from tasks.project.files import given_file
    from tasks.project.folders import file_hash

    present = {file.sha256: file.path for file in stored_files(project) if file.in_folder}
    faulty = {file.path for file in report_files(project) if file.errors}
    added = []
    for path in paths(files):
        source = given_file(path)
        if source.sha256 in present and (project.folder / present[source.sha256]).exists():
            continue
        same = [project.folder / each for each in faulty if Path(each).name == path.name]
        if len(same) == 1 and same[0].is_file() and file_hash(same[0]) in present:
            write_file(target := same[0], source.content)
        else:
            target = project.files.reports / date.today().isoformat() / path.name
            make_folder(target.parent)
            if not write_new(target, source.content) and file_hash(target) != source.sha256:
                target = target.with_stem(f"{target.stem}-{source.sha256[:6]}")
                write_new(target, source.content)
        added.append(target.relative_to(project.folder).as_posix())
    return added


def reads_as_it_is(project: Workspace, files: StrPath | Iterable[StrPath]) -> bool:
    """Whether each file is a report in the project's usual form. Others need `preview`.

    So does any file for a project whose reports do not say their own year.
    """
    from tasks.project.files import given_files
    from tasks.reading.files.archives import unpacked
    from tasks.reading.reports import read_reports

    inputs, years = project.inputs(), {y for file in report_files(project) for y in file.years}
    if not years or inputs.settings.defaults.report_year or inputs.under("originals"):
        return False
    sources = list(unpacked(given_files(paths(files))))
    reading = read_reports(sources, inputs.settings, None, date.today().year)
    return set(reading.rows["file"]) == {source.name for source in sources}


def stored_files(project: Workspace) -> list["FileState"]:
    """Every version of every file that an ingest has seen."""
    from warehouse.intake import file_states

    def read(trail: Trail) -> list["FileState"]:
        # As a next run would see them, so that the last gate's verdict counts too.
        return file_states(trail.warehouse, trail.entries[-1].run_no + 1)

    return project.from_warehouse("files", read) if project.entries() else []


def report_files(project: Workspace) -> list[ReportFile]:
    """Those with errors first, and then the latest."""
    from tasks.grouping import grouped
    from tasks.project.recording import last_gate
    from warehouse import intake, verdicts

    if (gate := last_gate(project.entries())) is None:
        return []
    files = [file for file in stored_files(project) if file.counts]
    found = Counter((each.file, each.is_error) for each in open_findings(project).findings)

    def read(trail: Trail) -> list[ReportFile]:
        sizes = intake.report_sizes(trail.warehouse, files)
        by_file = grouped(sizes, lambda report: report.file_id)
        used = {each.file_id for each in verdicts.accepted_reports(trail.warehouse, gate.run_no)}
        # Of the versions at one path, the findings are about the last.
        last = {file.path: file.file_id for file in files}
        listed = [
            ReportFile(
                file.path,
                units=sorted({report.unit_id for report in reports}),
                years=sorted({report.report_year for report in reports}),
                rows=sum(sizes[report] for report in reports),
                errors=found[file.path, True] if last[file.path] == file.file_id else 0,
                warnings=found[file.path, False] if last[file.path] == file.file_id else 0,
                is_used=file.file_id in used,
            )
            for file in files
            if file.file_id in used or last[file.path] == file.file_id
            for reports in [by_file.get(file.file_id, [])]
        ]
        return sorted(listed, key=lambda f: (not f.errors, -max(f.years, default=9999), f.path))

    return project.from_warehouse("report_files", read)


def report_rows(project: Workspace, file: str, sha256: str | None = None) -> list["OwnedRows"]:
    """The tables of a stored file as they were typed: its last version, or that with `sha256`."""
    from tasks.project.recording import stored_sources
    from tasks.reading.reports.ownership import owned_rows

    versions = [each.sha256 for each in stored_files(project) if each.path == file]
    if not versions or sha256 not in (None, *versions):
        raise UsageError(Message("request.no_file", file=file))
    wanted, settings = sha256 or versions[-1], project.settings

    def read() -> list["OwnedRows"]:
        with project.reading() as (warehouse, _):
            [source] = stored_sources(warehouse, {file: wanted})
        return list(owned_rows(source, settings))

    return project.memo.get("report_rows", (wanted, settings.model_dump_json()), read, most=2)


def findings_archive(project: Workspace) -> bytes | None:
    """The workbooks of findings to send back to the units, in one zip file."""
    workbooks = sorted(project.files.findings.glob("*.xlsx"))
    return zipped(workbooks) if workbooks else None


def zipped(files: Iterable[Path]) -> bytes:
    from zipfile import ZIP_DEFLATED, ZipFile

    content = BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in files:
            archive.write(file, file.name)
    return content.getvalue()
