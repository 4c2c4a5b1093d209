"""Taking back a file that should never have been loaded."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import chain, count
from pathlib import Path, PurePath

from krplan.errors import UsageError
from krplan.messages import Message
from schemas.strict import did_you_mean
from tasks.ingest.delivery import Delivery
from tasks.ingest.step import Intake, take_in
from tasks.project.durable import move_file
from tasks.project.files import ProjectFolder
from tasks.project.folders import file_hash
from tasks.project.recording import Run
from warehouse import intake


def withdraw(run: Run, file: str, year: int | None, reason: str, unit: str | None = None) -> Intake:
    """Withdraw the last version of `file` that holds `year` and `unit`, and its copies."""
    known = intake.file_states(run.warehouse, run.run_no)
    ending = "/" + PurePath(file).as_posix()
    versions = [
        each
        for each in known
        if f"/{each.path}".endswith(ending) or ending.endswith(f"/{each.path}")
    ]
    paths = sorted(
        {each.path for each in versions if each.counts} or {each.path for each in versions}
    )
    if len(paths) > 1:
        raise UsageError(Message("withdraw_refusal.ambiguous", file=file, paths=paths))
    if not paths:
        hint = did_you_mean(file, {each.path for each in known})
        raise UsageError(Message("withdraw_refusal.unknown", file=file, suggestion=hint))
    versions = [each for each in versions if each.counts]
    if not versions:
        raise UsageError(Message("withdraw_refusal.not_counted", file=paths[0]))
    if year is not None or unit is not None:
        reports = intake.report_sizes(run.warehouse, versions)
        holding = {
            report.file_id
            for report in reports
            if year in (None, report.report_year) and unit in (None, report.unit_id)
        }
        versions = [each for each in versions if each.file_id in holding]
        if not versions:
            wanted = "year" if unit is None else "unit" if year is None else "unit_year"
            key = f"withdraw_refusal.no_{wanted}"
            raise UsageError(Message(key, file=paths[0], unit=unit, year=year))
    copies = [each for each in known if each.counts and each.sha256 == versions[-1].sha256]
    run.with_commit.append(_set_aside(run.project, versions[-1].sha256))
    delivery = Delivery(departed={each.file_id: "withdrawn" for each in copies})
    return replace(take_in(run, delivery), reason=reason)


@contextmanager
def _set_aside(project: ProjectFolder, sha256: str) -> Iterator[None]:
    """Move each file with these contents to withdrawn/, and back again if the block fails.

    Left in reports/, under whatever name, it would return with the next ingest.
    """
    with ExitStack() as undo:
        for _, path in list(project.paths("reports")):
            if path.is_file() and file_hash(path) == sha256:
                place = _free_place(project.withdrawn / f"{path.stem}-{sha256[:8]}{path.suffix}")
                move_file(path, place)
                undo.callback(move_file, place, path)
        yield
        undo.pop_all()


def _free_place(wanted: Path) -> Path:
    numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in count(2))
    return next(path for path in chain([wanted], numbered) if not path.exists())
