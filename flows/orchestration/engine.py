"""The pipeline as a Prefect flow, and its steps as tasks.

Prefect stores the text of what a flow or a task raises, and that may quote a report's cells. So a
failure goes to it as a state that names the kind of error, and the error itself goes round Prefect.
"""

import codecs
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from time import monotonic, sleep
from typing import Any, TextIO

import httpx
from prefect import Flow, State, get_run_logger, task
from prefect.assets import materialize
from prefect.client.schemas.filters import FlowRunFilter
from prefect.context import get_run_context
from prefect.events.worker import EventsWorker
from prefect.exceptions import FailedRun
from prefect.logging.handlers import APILogWorker
from prefect.runtime import deployment, flow_run
from prefect.settings import get_current_settings
from prefect.states import Completed, Failed
from prefect.utilities.annotations import opaque

from flows.orchestration.artifacts import asset, attach_findings, attach_summary
from flows.orchestration.connection import prefect_server
from flows.orchestration.own_server import temporary_server
from flows.runner import Distribute, Runner, Step, current_runner
from flows.session import Planned, Published
from krplan.batches import Batch, Result
from krplan.errors import KrplanError, ProjectBusy
from krplan.version import __version__
from schemas.findings import FindingsError
from tasks.project.interrupts import guarding_commits

# Seconds between tries while another job holds the project. Nothing else is retried.
WAITS_AT_A_TERMINAL = (1, 2, 4)
WAITS_ON_SCHEDULE = (5, 15, 40, 60, 180, 300, 600, 1200, 1200)
RECORDING_SECONDS = 10

_PRIVATE: dict[str, Any] = {"persist_result": False, "log_prints": False, "retries": 0}

Pipeline = Callable[[Path, int | None, Path | None], Published]


def as_flow(pipeline: Pipeline) -> Flow[..., Any]:
    @wraps(pipeline)
    def run(project: str | Path, year: int | None = None, out: str | Path | None = None) -> Any:
        with _task_runner() as runner, guarding_commits():
            return runner.conduct(pipeline, Path(project), year, Path(out) if out else None)

    return _PrivateFlow(run, name="krplan-annual", version=__version__, **_PRIVATE)


class _PrivateFlow(Flow[..., Any]):
    """Called from Python, it raises the pipeline's own error."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        with _closed_server(), _task_runner() as runner:
            try:
                return super().__call__(*args, **kwargs)
            except FailedRun:
                if not isinstance(runner.result, Exception):
                    raise
        raise runner.result


def _task_runner() -> AbstractContextManager["TaskRunner"]:
    given = current_runner()
    return nullcontext(given) if isinstance(given, TaskRunner) else TaskRunner()


@contextmanager
def _closed_server() -> Iterator[None]:
    """Where no server is configured, Prefect would start one that has no password."""
    if get_current_settings().api.url:
        yield
        return
    with prefect_server(temporary_server) as own, sending_records():
        if own:
            own.wait_until_ready()
        yield


@contextmanager
def sending_records() -> Iterator[None]:
    """Left to the end of the process, logs and events would go to a server that has gone."""
    timeout = None
    try:
        yield
    except httpx.HTTPError:
        # Each unsent event takes seconds to give up on, and the result should not wait for that.
        timeout = 0
        raise
    finally:
        APILogWorker.drain_all(timeout)
        EventsWorker.drain_all(timeout)


@dataclass
class TaskRunner(Runner):
    """Runs steps as tasks, and holds what Prefect must not: the waiver and the `result`."""

    accept: str | None = None
    distribute: Distribute | None = None
    result: Planned | Exception | None = None
    _project: Path = Path()
    _tasks_run: int = 0

    def conduct(
        self, pipeline: Pipeline, project: Path, year: int | None, out: Path | None
    ) -> "State[Any]":
        """The flow run's final state. A deployment's run has no caller to tell, so it prints."""
        self._project = project
        if out and deployment.id:
            # Its working folder is one that the user never sees.
            out = project / out
        try:
            published = _when_warehouse_is_free(lambda: pipeline(project, year, out))
        except Exception as error:
            self.result = error
        self._wait_until_recorded()
        if isinstance(self.result, Planned):
            attach_summary(self.result)
            if deployment.id:
                _log(f"Run {published.run_id} is in {published.folder}", sys.stdout)
            return Completed(message=f"Run {published.run_id}", data=published)
        assert self.result is not None
        if isinstance(self.result, FindingsError) and self.result.findings:
            attach_findings(self.result.findings)
        if deployment.id and isinstance(self.result, KrplanError):
            _log(f"The scheduled run failed. {self.result}", sys.stderr)
        elif deployment.id:
            _log("".join(traceback.format_exception(self.result)), sys.stderr)
        return Failed(message=_kind_of(self.result))

    def run(self, step: Step[..., Result], *args: Any, **kwargs: Any) -> Result:
        with self.working(step.name):
            result = self._run_as_task(step, *args, **kwargs)
        if isinstance(result, Planned):
            self.result = result
        return result

    def map(
        self, label: str, work: Callable[[Batch], Result], batches: Sequence[Batch]
    ) -> Iterable[Result]:
        if self.distribute is None or not batches:
            return super().map(label, work, batches)
        on_dask = Step(f"{label} on Dask, batches: {len(batches)}", self.distribute)
        with self.working(label, len(batches)) as advance:
            return self._run_as_task(on_dask, work, batches, advance)

    def _run_as_task(self, step: Step[..., Result], *args: Any, **kwargs: Any) -> Result:
        errors: list[Exception] = []

        @wraps(step.work)
        def work(*args: Any, **kwargs: Any) -> Any:
            try:
                return step.work(*args, **kwargs)
            except Exception as error:
                errors.append(error)
                return Failed(message=_kind_of(error))

        options: dict[str, Any] = {"name": step.name, "task_run_name": step.name, **_PRIVATE}
        if step.name == "publish":
            options["asset_deps"] = [asset(self._project, "reports")]
            as_task: Any = materialize(asset(self._project, "plan"), **options)
        else:
            as_task = task(**options)
        # Prefect finds the dependencies by the arguments' identity. `opaque` spares it a walk
        # through their contents, so results that come bundled in a dataclass are named apart.
        bundled = [part for arg in args if is_dataclass(arg) for part in vars(arg).values()]
        self._tasks_run += 1
        result = as_task(work)(*map(opaque, args), wait_for=list(map(opaque, bundled)), **kwargs)
        if errors:
            raise errors[0]
        return result

    def _wait_until_recorded(self) -> None:
        """Task states travel in the background, and a server that is stopped early loses them."""
        client = get_run_context().client
        this_run = FlowRunFilter.model_validate({"id": {"any_": [flow_run.id]}})
        deadline = monotonic() + RECORDING_SECONDS
        while monotonic() < deadline:
            recorded: Any = client.read_task_runs(flow_run_filter=this_run)
            if sum(bool(run.state and run.state.is_final()) for run in recorded) >= self._tasks_run:
                return
            sleep(0.1)


def _when_warehouse_is_free(work: Callable[[], Published]) -> Published:
    for seconds in WAITS_ON_SCHEDULE if deployment.id else WAITS_AT_A_TERMINAL:
        try:
            return work()
        except ProjectBusy:
            notice = f"Another process is using the warehouse. Trying again in {seconds} s."
            get_run_logger().warning(notice)
            _log(notice, sys.stderr)
            sleep(seconds)
    return work()


def _log(line: str, stream: TextIO) -> None:
    """Never fails the run. A worker reads the output as UTF-8, so any other gets ASCII escapes."""
    is_utf8 = codecs.lookup(getattr(stream, "encoding", None) or "utf-8").name == "utf-8"
    with suppress(OSError):
        safe = line.encode("utf-8" if is_utf8 else "ascii", "backslashreplace").decode()
        print(safe, file=stream, flush=True)


def _kind_of(error: Exception) -> str:
    if isinstance(error, FindingsError) and error.findings:
        count = sum(finding.is_error for finding in error.findings)
        return f"Blocked by the gate. Errors: {count}. See the findings artifact."
    return f"Stopped by {type(error).__name__}. The command's output has the text."
