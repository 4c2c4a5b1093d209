"""Adding reports, seeing who has sent what, and dealing with their findings."""

from collections.abc import Sequence
from dataclasses import dataclass
from tempfile import TemporaryDirectory

from fastapi import APIRouter, HTTPException, Response

from flows.api.collecting import Collected
from flows.api.reports import zipped
from flows.jobs import Call
from flows.web.desk import Notice
from flows.web.page import CurrentPage, Page, Posted, required, typed
from flows.web.uploads import received
from krplan.errors import UsageError
from krplan.messages import Message, joined
from schemas.findings import Finding
from schemas.rules import RULES
from tasks.grouping import grouped

router = APIRouter()

_SHOWN_OF_A_CAUSE = 5
_ROWS_A_PAGE = 100
_MOST_CELLS = 6_000
_LONGEST_CELL = 120


@dataclass(frozen=True)
class Cause:
    rule: str
    title: str
    findings: Sequence[Finding]


@router.get("/reports")
def reports(page: CurrentPage) -> Response:
    project = page.project
    now, files = project.standing(), project.report_files()
    causes = _causes(_findings(page))
    return page.render(
        "reports.html",
        now=now,
        has_files=bool(files),
        collected=_collected(page, now.report_year) if now.report_year else None,
        causes=causes,
        shown=_SHOWN_OF_A_CAUSE,
        has_workbooks=bool(causes) and any(project.files.findings.glob("*.xlsx")),
    )


@router.get("/reports/files")
def files(page: CurrentPage) -> Response:
    found, unit = page.project.report_files(), page.query.get("unit")
    found = [file for file in found if not unit or unit in file.units]
    paging = page.paging(len(found))
    return page.render("report_files.html", files=found[paging.rows], paging=paging, unit=unit)


@router.get("/reports/findings")
def findings_of_a_rule(page: CurrentPage, rule: str) -> Response:
    found = [finding for finding in _findings(page) if finding.rule == rule]
    paging = page.paging(len(found))
    title = RULES[rule].title if rule in RULES else rule
    return page.render("findings.html", title=title, findings=found[paging.rows], paging=paging)


def _collected(page: Page, latest_year: int) -> Collected:
    """For the year that the user asks for, or else the last for which anything has come in."""
    project, asked = page.project, page.query.get("year", "")

    def collect(_: object) -> Collected:
        found = project.collect(int(asked) if asked.isdecimal() else None, forms=False)
        has_begun = asked or any(unit.status != "late" for unit in found.units)
        return found if has_begun else project.collect(latest_year, forms=False)

    return project.from_warehouse("collected", collect, (asked, project.stamp()))


def _findings(page: Page) -> Sequence[Finding]:
    return page.project.open_findings().findings if page.project.entries() else []


def _causes(findings: Sequence[Finding]) -> list[Cause]:
    by_cause = grouped(findings, lambda finding: (finding.severity, finding.rule))
    return [
        Cause(rule, RULES[rule].title if rule in RULES else rule, own)
        for (_, rule), own in by_cause.items()
    ]


@router.get("/reports/file")
def file(page: CurrentPage, path: str, sheet: str = "", row: int = 0) -> Response:
    """A file as it was typed, with each finding at its row."""
    tables = page.project.report_rows(path, page.query.get("version"))
    own = [finding for finding in _findings(page) if finding.file == path]
    by_row = grouped(own, lambda finding: (finding.sheet, finding.row))
    rows = [(table, each) for table in tables for _, each in table.rows]
    shown_places = {(table.sheet, each.number) for table, each in rows}
    if "marked" in page.query:
        rows = [(table, each) for table, each in rows if (table.sheet, each.number) in by_row]
    width = max((len(table.header.labels) for table in tables), default=1)
    size = max(min(_ROWS_A_PAGE, _MOST_CELLS // width), 1)
    places = [(table.sheet or "", each.number) for table, each in rows]
    at = places.index((sheet, row)) if (sheet, row) in places else 0
    paging = page.paging(len(rows), size, around=at)
    return page.render(
        "report_file.html",
        path=path,
        listed=next((each for each in page.project.report_files() if each.path == path), None),
        parts=grouped(rows[paging.rows], lambda pair: id(pair[0])).values(),
        by_row=by_row,
        general=[each for each in own if (each.sheet, each.row) not in shown_places][:50],
        has_marks=not shown_places.isdisjoint(by_row),
        paging=paging,
        target=(sheet or None, row),
        longest=_LONGEST_CELL,
    )


@router.post("/reports/add")
def add(page: CurrentPage, form: Posted) -> Response:
    project, desk = page.project, page.desk
    desk.require_idle()
    incoming = desk.receive()
    incoming.files = received(form, incoming.folder)
    if typed(form, "preview") or not project.reads_as_it_is(incoming.files):
        return page.go("/import")
    added = project.add_reports(incoming.files)
    desk.drop_incoming()
    if not added:
        return page.go("/reports", Notice(Message("app.reports.known"), "warning"))
    return ingest(page)


@router.post("/reports/ingest")
def ingest(page: CurrentPage) -> Response:
    return page.start(Message("app.job.ingest"), Call("ingest"), at="/reports")


@router.post("/reports/waive")
def waive(page: CurrentPage, form: Posted) -> Response:
    call = Call("ingest", {"accept": required(form, "reason")[0]})
    return page.start(Message("app.job.waive"), call, at="/reports")


@router.post("/reports/withdraw")
def withdraw(page: CurrentPage, form: Posted) -> Response:
    file, reason = required(form, "file", "reason")
    call = Call("withdraw", {"file": file, "reason": reason})
    return page.start(Message("app.job.withdraw"), call, at="/reports")


@router.get("/reports/findings.zip")
def findings_to_send_back(page: CurrentPage) -> Response:
    if (archive := page.project.findings_archive()) is None:
        raise HTTPException(404)
    return page.download_bytes(archive, "findings.zip")


@router.get("/reports/forms.zip")
def forms_to_send_out(page: CurrentPage, year: int) -> Response:
    with TemporaryDirectory() as folder:
        collected = page.project.collect(year, folder)
        if not collected.forms:
            raise UsageError(joined(collected.warnings))
        return page.download_bytes(zipped(collected.forms.values()), f"forms-{year}.zip")
