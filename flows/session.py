"""What a command asks for, the project that it has open, and what it gets."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from krplan.errors import UsageError
from tasks.project.faults import plain_disk_errors
from tasks.project.files import INPUT_FOLDERS, Inputs, ProjectFolder
from tasks.project.recording import Run, recorded
from warehouse.connection import Warehouse, open_warehouse
from warehouse.errors import NoWarehouseError

if TYPE_CHECKING:
    from schemas.plan import Plan


@dataclass(frozen=True)
class Request:
    project: Path
    year: int | None = None
    out: Path | None = None
    accept: str | None = None

    def __post_init__(self) -> None:
        if self.accept is not None and not self.accept.strip():
            raise UsageError("--accept needs a reason: it goes on record for the auditor.")
        if self.out is not None:
            _check_out(self.out, self.project)


@dataclass(frozen=True)
class Planned:
    run_id: str
    folder: Path
    plan: "Plan"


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
    """Holds the warehouse for writing. A missing one is an error, unless `create`."""
    project = ProjectFolder(request.project)
    inputs = project.inputs()
    if not create and not project.warehouse.exists():
        raise NoWarehouseError(project.warehouse)
    with plain_disk_errors(), open_warehouse(project.warehouse, write=True) as warehouse:
        yield Session(request, project, inputs, warehouse)


def _check_out(out: Path, project: Path) -> None:
    if out.exists() and not out.is_dir():
        raise UsageError(f"--out must name a folder, and {out} is a file.")
    for name in ("reports", *INPUT_FOLDERS, "findings", ".krplan"):
        if out.resolve().is_relative_to((project / name).resolve()):
            raise UsageError(f"--out must not lie in the project's {name}/ folder. Choose another.")
