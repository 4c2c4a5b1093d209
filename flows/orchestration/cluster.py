"""Batches distributed over a Dask cluster, which prefect-dask starts or connects to."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import dask.config
from dask.system import CPU_COUNT
from distributed import Client, Future, KilledWorker
from distributed.client import FutureCancelledError
from distributed.protocol.pickle import dumps
from prefect_dask.task_runners import DaskTaskRunner

from flows.orchestration import worker
from flows.orchestration.worker import code_versions, do_batch
from flows.runner import Distribute
from krplan.batches import Batch, Result
from krplan.errors import KrplanError, UsageError
from krplan.messages import Message

CONNECT_SECONDS = 10
NO_WORKERS_SECONDS = 120
# Each worker holds its own copy of the libraries.
MAX_LOCAL_WORKERS = 8

_DASK_SETTINGS = {
    # Batches travel inside their tasks, so that the scheduler can hand a lost one out again.
    "distributed.admin.large-graph-warning-threshold": "1 TB",
    # These pages have no password.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}


@contextmanager
def dask_cluster(scheduler: str | None, scratch_in: Path | None = None) -> Iterator[Distribute]:
    """The cluster at `scheduler`, or a local one for as long as the block lasts."""
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_DASK_SETTINGS))
        logger = logging.getLogger("distributed")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        if scheduler is None:
            scratch = stack.enter_context(TemporaryDirectory(prefix="krplan-dask-", dir=scratch_in))
            stack.enter_context(dask.config.set({"temporary-directory": scratch}))
            runner = DaskTaskRunner(cluster_kwargs=_local_cluster())
            client = stack.enter_context(runner).client
        else:
            client = _connect(stack, scheduler)
        yield partial(distribute, client)


def _local_cluster() -> dict[str, Any]:
    return {
        "n_workers": min(CPU_COUNT, MAX_LOCAL_WORKERS),
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
        # Throwaway TLS keys: whoever can connect to a cluster can run code in it.
        "security": True,
        # An equal share each would stop a batch that a plain run has the memory for.
        "memory_limit": None,
        "preload": [worker.__name__],
        "silence_logs": logging.CRITICAL,
    }


def _connect(stack: ExitStack, scheduler: str) -> Client:
    if not scheduler.strip():
        raise UsageError(Message("dask.no_address"))
    runner = DaskTaskRunner(address=scheduler, client_kwargs={"timeout": CONNECT_SECONDS})
    try:
        return stack.enter_context(runner).client
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise UsageError(Message("dask.unreachable", address=scheduler, detail=error)) from None


def distribute(
    client: Client,
    work: Callable[[Batch], Result],
    batches: Sequence[Batch],
    advance: Callable[[], None],
) -> list[Result]:
    """Results in the order of the batches. Dask gives a lost worker's batches to the others."""
    task = partial(do_batch, code_versions(), dumps(work))
    futures: list[Future[Any]] = []
    results: dict[Future[Any], Result] = {}
    try:
        futures = client.map(task, [dumps(batch) for batch in batches], pure=False)
        for future in _as_finished(client, futures):
            results[future], error = future.result()
            if error is not None:
                break
            advance()
        else:
            return [results[future] for future in futures]
    except KilledWorker:
        raise KrplanError(Message("dask.workers_killed")) from None
    except (FutureCancelledError, OSError):
        raise KrplanError(Message("dask.scheduler_lost")) from None
    finally:
        for future in futures:
            future.release()
    raise error


def _as_finished(client: Client, futures: Sequence[Future[Any]]) -> Iterator[Future[Any]]:
    """Dask itself would wait for ever on a cluster without workers."""
    pending, next_question = set(futures), 0.0
    deadline = time.monotonic() + NO_WORKERS_SECONDS
    while pending:
        time.sleep(0.05)
        finished = {future for future in pending if future.done()}
        pending -= finished
        yield from finished
        # The local scheduler runs in this process, and each question takes a worker's time.
        if not finished and time.monotonic() < next_question:
            continue
        next_question = time.monotonic() + 1
        if finished or client.nthreads():
            deadline = time.monotonic() + NO_WORKERS_SECONDS
        elif time.monotonic() > deadline:
            raise KrplanError(Message("dask.no_workers", seconds=NO_WORKERS_SECONDS))
