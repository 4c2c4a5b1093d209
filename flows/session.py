"""What a job is asked for, the project that it has open, and what it gets."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from krplan.errors import UsageError
from krplan.messages import Message
from krplan.typed_text import require_readable
from tasks.project.durable import nearest_folder, require_writable
from tasks.project.faults import plain_disk_errors
from tasks.project.files import INPUT_FOLDERS, Inputs, ProjectFolder
from tasks.project.lock import sole_job
from tasks.project.recording import Run, recorded
from tasks.texts.plain_text import as_text
from warehouse.connection import Warehouse, open_warehouse
from warehouse.errors import NoWarehouseError

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

    from schemas.plan import Plan
    from tasks.texts.blocks import Block


@dataclass(frozen=True)
class Request:
    project: Path
    year: int | None = None
    out: Path | None = None
    accept: str | None = None

    def __post_init__(self) -> None:
        if self.accept is not None and not self.accept.strip():
            raise UsageError(Message("request.accept_reason"))
        require_readable(self.accept)
        if self.out is not None:
            _check_out(self.out, self.project)


@dataclass(frozen=True)
class Planned:
    """A plan that is on record, with its files in `folder`."""

    run_id: str
    folder: Path
    plan: "Plan" = field(repr=False)
    results: Mapping[str, "pa.Table"] = field(repr=False)

    def table(self, name: str) -> "pd.DataFrame":
        """The rows of NAME.csv."""
        from flows.frames import frame_named
        from tasks.gate.findings_table import findings_table, waivers_table

        language = self.plan.fleet.settings.language
        findings = findings_table(self.plan.findings, language)
        others = {"findings": findings, "waivers": waivers_table(self.plan.waivers, language)}
        return frame_named(name, {**self.results, **others})

    def __str__(self) -> str:
        return as_text(self.blocks)

    @property
    def blocks(self) -> list["Block"]:
        """The plan on one screen."""
        from flows.summary import plan_blocks

        return list(plan_blocks(self))


class Published(NamedTuple):
    """What the flow returns. It holds no report rows."""

    run_id: str
    folder: Path


@dataclass(frozen=True)
class Session:
    request: Request
    project: ProjectFolder
    inputs: Inputs
    warehouse: Warehouse

    def run(self, kind: str) -> AbstractContextManager[Run]:
        return recorded(self.project, self.warehouse, kind, self.inputs)

    def folder_for(self, run: Run) -> Path:
        return self.request.out or self.project.out / run.run_id


@contextmanager
def open_project(request: Request, *, create: bool = False) -> Iterator[Session]:
    """Holds the project for one job. A missing warehouse is an error, unless `create`."""
    project = ProjectFolder(request.project)
    inputs = project.inputs()
    if not create and not project.warehouse.exists():
        raise NoWarehouseError(project.warehouse)
    with (
        plain_disk_errors(),
        sole_job(project),
        open_warehouse(project.warehouse, write=True) as warehouse,
    ):
        yield Session(request, project, inputs, warehouse)


def _check_out(out: Path, project: Path) -> None:
    if out.exists() and not out.is_dir():
        raise UsageError(Message("request.out_is_file", out=out))
    for name in ("reports", *INPUT_FOLDERS, "findings", ".krplan"):
        if out.resolve().is_relative_to((project / name).resolve()):
            raise UsageError(Message("request.out_inside", name=name))
    with plain_disk_errors():
        require_writable(nearest_folder(out))
