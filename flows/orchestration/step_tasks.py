"""The pipeline's steps as Prefect tasks, of which Prefect sees only the names and the states."""

import time
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import State
from prefect.context import get_run_context
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from flows.progress import ProgressRunner
from krplan.batches import Batch, Result
from schemas.findings import FindingsError

RECORDING_SECONDS = 10


class Spread(Protocol):
    """Gives `[work(batch) for batch in batches]`, calling `advance` as each is done elsewhere."""

    def __call__(
        self, work: Callable[[Batch], Result], batches: Sequence[Batch], advance: Callable[[], None]
    ) -> list[Result]: ...


class FlowRunner:
    """A `flows.runner.Runner` for use inside a flow."""

    def __init__(self, progress: ProgressRunner, spread: Spread | None) -> None:
        self._progress = progress
        self._spread = spread
        self._tasks_run = 0

    def step(self, name: str, work: Callable[[], Result]) -> Result:
        return self._progress.step(name, lambda: self._as_task(name, work))

    def map(
        self, label: str, work: Callable[[Batch], Result], batches: Sequence[Batch]
    ) -> list[Result]:
        spread = self._spread
        if spread is None or not batches:
            return self._progress.map(label, work, batches)
        with self._progress.working(label, len(batches)) as advance:
            name = f"{label} on Dask, batches: {len(batches)}"
            return self._as_task(name, lambda: spread(work, batches, advance))

    def wait_until_recorded(self) -> None:
        """Task states travel in the background, and a server that is stopped early loses them."""
        client = get_run_context().client
        this_run = FlowRunFilter.model_validate({"id": {"any_": [flow_run.id]}})
        deadline = time.monotonic() + RECORDING_SECONDS
        while time.monotonic() < deadline:
            recorded: Any = client.read_task_runs(flow_run_filter=this_run)
            if sum(bool(run.state and run.state.is_final()) for run in recorded) >= self._tasks_run:
                return
            time.sleep(0.1)

    def _as_task(self, name: str, work: Callable[[], Result]) -> Result:
        # Prefect walks through what a task takes and returns, and stores the text of what it
        # raises. All three go round it.
        results: list[Result] = []
        errors: list[Exception] = []

        def attempt() -> State[None]:
            try:
                results.append(work())
            except Exception as error:
                errors.append(error)
                return failed_state(error)
            return Completed()

        self._tasks_run += 1
        task = Task(
            attempt,
            name=name,
            task_run_name=name,
            cache_policy=NO_CACHE,
            persist_result=False,
            log_prints=False,
            retries=0,
        )
        state = task(return_state=True)
        if errors:
            raise errors[0]
        if not results:
            raise RuntimeError(f"Prefect did not run the step {name}: {state.message}")
        return results[0]


def failed_state(error: Exception) -> State[None]:
    """Says what kind of failure it was. The error's own text may quote a report's cells."""
    if isinstance(error, FindingsError) and error.findings:
        count = sum(finding.is_error for finding in error.findings)
        return Failed(message=f"Blocked by the gate. Errors: {count}. See the findings artifact.")
    return Failed(message=f"Stopped by {type(error).__name__}. The command's output has the text.")
