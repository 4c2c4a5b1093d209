"""What `ingest` will say of a project, from a real one in a copy that is then thrown away."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from schemas.findings import Finding, FindingsError
from schemas.settings import SETTINGS_FILE
from schemas.source import Source
from tasks.editing.settings import Key
from tasks.gate.step import gate
from tasks.ingest.step import ingest
from tasks.own_files.draft import Draft
from tasks.planning import as_reported
from tasks.project.files import WAREHOUSE_FILE, Inputs, ProjectFolder
from tasks.project.recording import recorded
from warehouse.connection import open_warehouse

# Any will do for types that await theirs: the gate judges no row by them.
_STAND_INS = {"norm_years": 10, "kr_cost": 1}


@dataclass(frozen=True)
class Trial:
    """The counts are of the latest year's rows that the gate lets in."""

    findings: Sequence[Finding]
    year: int | None = None
    held: int = 0
    written_off: int = 0

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_error]


def try_ingest(draft: Draft) -> Trial:
    # Beside the project's own data, which may be confidential.
    scratch = draft.folder / ".krplan" if draft.folder and draft.folder.is_dir() else None
    if scratch:
        scratch.mkdir(exist_ok=True)
    with TemporaryDirectory(prefix="trial-", dir=scratch, ignore_cleanup_errors=True) as name:
        lacking = lacking_figures(draft)
        project = _copy(draft, Path(name), lacking)
        try:
            trial = _ingested(project, project.inputs())
        except FindingsError as refusal:
            trial = Trial(refusal.findings)
    told = [f for f in trial.findings if f.rule != "value_borrowed" or f.column not in lacking]
    return replace(trial, findings=told)


def lacking_figures(draft: Draft) -> list[str]:
    """Of norm_years and kr_cost, those that some type neither has nor can borrow."""
    inputs = Inputs((Source(SETTINGS_FILE, draft.settings_text()), *draft.files("reference")))
    try:
        inputs.reference  # noqa: B018
    except FindingsError as refusal:
        blank = {each.column for each in refusal.findings if each.rule == "missing_value"}
        return [name for name in _STAND_INS if name in blank]
    return []


def _copy(draft: Draft, folder: Path, lacking: list[str]) -> ProjectFolder:
    for source in (*draft.files("reports"), *draft.files("reference")):
        (folder / source.name).parent.mkdir(parents=True, exist_ok=True)
        (folder / source.name).write_bytes(source.content)
    stand_ins: dict[Key, int] = {("defaults", name): _STAND_INS[name] for name in lacking}
    (folder / SETTINGS_FILE).write_bytes(draft.settings_text(stand_ins))
    for path in draft.folder.glob(f"{WAREHOUSE_FILE}*") if draft.folder else ():
        shutil.copyfile(path, folder / path.name)
    return ProjectFolder(folder)


def _ingested(project: ProjectFolder, inputs: Inputs) -> Trial:
    with open_warehouse(project.warehouse, write=True) as warehouse:
        with recorded(project, warehouse, "ingest", inputs) as run:
            gated = gate(run, ingest(run))
        findings, year = list(gated.findings.open), gated.entry.record["report_year"]
        if year is None:
            return Trial(findings)
        rows = as_reported(warehouse, gated.entry.run_no, inputs, year).rows
    gone = rows["status"][rows["report_year"] == year] == "written_off"
    return Trial(findings, year, int((~gone).sum()), int(gone.sum()))
