"""Taking back a file that should never have been loaded."""

from dataclasses import replace
from pathlib import PurePath

from krplan.errors import UsageError
from schemas.strict import did_you_mean
from tasks.delivery import Delivery
from tasks.ingest import Intake, take_in
from tasks.recording import Run
from warehouse import intake


def withdraw(run: Run, file: str, year: int | None, reason: str) -> Intake:
    """Withdraw the last version of `file`, or the last that holds `year`, and its copies."""
    known = [each for each in intake.file_states(run.warehouse, run.run_no) if each.counts]
    ending = "/" + PurePath(file).as_posix()
    versions = [
        each
        for each in known
        if f"/{each.path}".endswith(ending) or ending.endswith(f"/{each.path}")
    ]
    paths = sorted({each.path for each in versions})
    if len(paths) > 1:
        raise UsageError(f"{file} could be any of {', '.join(paths)}. Give more of its path.")
    if not paths:
        hint = did_you_mean(file, {each.path for each in known})
        raise UsageError(f"The warehouse has no file {file}; {hint}")
    if year is not None:
        reports = intake.reports(run.warehouse, versions)
        holding = {report.file_id for report in reports if report.report_year == year}
        versions = [each for each in versions if each.file_id in holding]
        if not versions:
            raise UsageError(f"No version of {paths[0]} holds a report for {year}.")
    copies = (each for each in known if each.sha256 == versions[-1].sha256)
    delivery = Delivery(departed={each.file_id: "withdrawn" for each in copies})
    return replace(take_in(run, delivery), reason=reason)
