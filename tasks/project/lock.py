"""One job at a time in a project, among processes and among threads alike.

DuckDB's own lock does not hold between threads. A job holds `job.lock` from start to end, and a
second job is refused at once. A look at the warehouse is short, so a job waits for it instead: the
look holds `door.lock`, which a job must pass to start. The system frees both when a process dies.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from filelock import FileLock, Timeout

from krplan.errors import ProjectBusy
from krplan.messages import Message
from tasks.project.files import ProjectFolder

_DOOR_SECONDS = 60


@contextmanager
def sole_job(project: ProjectFolder) -> Iterator[None]:
    with ExitStack() as job:
        with _held(project, "door", _DOOR_SECONDS):
            job.enter_context(_held(project, "job", 0))
        yield


@contextmanager
def between_jobs(project: ProjectFolder) -> Iterator[None]:
    with _held(project, "door", _DOOR_SECONDS):
        with _held(project, "job", 0):
            pass  # none is under way, and none can start
        yield


@contextmanager
def _held(project: ProjectFolder, name: str, seconds: float) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            project.scratch.mkdir(exist_ok=True)
            stack.enter_context(FileLock(project.scratch / f"{name}.lock", timeout=seconds))
        except Timeout:
            raise ProjectBusy(Message("project.busy", folder=project.folder)) from None
        except OSError:
            pass  # a folder that cannot be written can still be read, and verified
        yield
