"""One job at a time, in a child process, with progress and a way to cancel.

A job is a few calls of `Project` in a row. Whatever becomes of the child, the caller lives on, and
the trail stays whole as it does after a killed command. The child stays for the next job, which
then need not wait for the libraries to load. It ends when its pipe closes.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Lock, Thread, Timer
from time import monotonic
from typing import IO, Any, Literal, NamedTuple, cast

from flows.log import LOG, places_of
from flows.runner import Progress
from krplan.errors import Cancelled, KrplanError, ProjectBusy
from krplan.messages import Message, message_of
from schemas.findings import Finding
from tasks.project.files import WAREHOUSE_FILE

# A step that has not come to a stop by then is ended with its process.
CANCEL_SECONDS = 5
# Beyond this a second process saves more than it takes to start, and the child is let go after each
# job, with the memory that it has taken.
_LARGE_WAREHOUSE_BYTES = 20_000_000
_MOST_FINDINGS = 200
_CANCEL = "cancel"


class Call(NamedTuple):
    """A method of `Project`. If its result is not `ok`, the job goes no further."""

    method: str
    arguments: Mapping[str, Any] = {}


@dataclass(frozen=True)
class JobResult:
    """`said` is the refusal, or else the blocks of the last call's result."""

    status: Literal["done", "not_ok", "refused", "cancelled", "crashed"]
    said: Sequence[Any] = ()
    findings: Sequence[Finding] = ()
    # The call that it ended in.
    method: str = ""


@dataclass
class Job:
    title: str
    folder: Path
    started: float = field(default_factory=monotonic)
    progress: Progress | None = None
    cancelling: bool = False


class Jobs:
    def __init__(self) -> None:
        self.current: Job | None = None
        self._child: _Child | None = None
        self._lock = Lock()
        self._thread: Thread | None = None

    def start(
        self,
        folder: Path,
        title: str,
        calls: Sequence[Call],
        ended: Callable[[JobResult], None],
        around: AbstractContextManager[object] | None = None,
    ) -> None:
        """`around` holds while the child works. The job is `current` until `ended` returns."""
        with self._lock, ExitStack() as stack:
            if self.current:
                raise ProjectBusy(Message("job.under_way", title=self.current.title))
            stack.enter_context(around or nullcontext())
            if self._child is None or not self._child.is_alive:
                self._child = _Child()
            self._child.send((folder, calls))
            self.current = job = Job(title, folder)
            following = (job, self._child, stack.pop_all(), ended)
            self._thread = Thread(target=self._follow, args=following, daemon=True)
            self._thread.start()

    def cancel(self) -> None:
        with self._lock:
            job, child = self.current, self._child
            if job is None or child is None or job.cancelling:
                return
            job.cancelling = True
            child.send(_CANCEL)

        def enforce() -> None:
            if self.current is job:
                child.kill()

        deadline = Timer(CANCEL_SECONDS, enforce)
        deadline.daemon = True
        deadline.start()

    def close(self) -> None:
        self.cancel()
        if self._thread:
            self._thread.join()
        if self._child:
            self._child.close()

    def _follow(
        self, job: Job, child: "_Child", around: ExitStack, ended: Callable[[JobResult], None]
    ) -> None:
        try:
            with around:
                while isinstance(news := child.receive(), Progress | str):
                    if isinstance(news, Progress):
                        job.progress = news
                    else:
                        LOG.error(news)
            if news is None or _is_large(job.folder):
                child.close()
            result = news or JobResult("cancelled" if job.cancelling else "crashed")
            LOG.info(
                "job %s: %s in %.2f s", result.method, result.status, monotonic() - job.started
            )
            ended(result)
        finally:
            self.current = None


class _Child:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            # With this process's path and not the working folder, it loads the very same code.
            [sys.executable, "-P", "-c", f"from {__name__} import serve_jobs; serve_jobs()"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # Ctrl-C at the terminal is for the caller, which then cancels.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._to = cast(IO[bytes], self._process.stdin)
        self._from = cast(IO[bytes], self._process.stdout)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: object) -> None:
        with suppress(OSError, ValueError):  # `receive` will tell that it has gone
            self._to.write(pickle.dumps(message))
            self._to.flush()

    def receive(self) -> Progress | JobResult | str | None:
        """A text is a line for the log. None once the child has gone."""
        try:
            return pickle.load(self._from)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in (self._to, self._from):
            with suppress(OSError):
                pipe.close()


def serve_jobs() -> None:
    """The child's whole life."""
    from flows.tuning import tune_process

    tune_process()
    orders, news = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a library prints must not get among the news. And on Windows, one that looks at its
    # standard input as it loads would wait for the thread that reads the orders.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    queue: SimpleQueue[tuple[Path, Sequence[Call], Event] | None] = SimpleQueue()

    def listen() -> None:
        cancelled = Event()
        with suppress(EOFError, OSError):
            while True:
                if (order := pickle.load(orders)) == _CANCEL:
                    cancelled.set()
                else:
                    cancelled = Event()
                    queue.put((order[0], order[1], cancelled))
        cancelled.set()
        queue.put(None)

    def tell(message: object) -> None:
        with suppress(OSError):  # the caller has gone, and `listen` cancels
            news.write(pickle.dumps(message))
            news.flush()

    Thread(target=listen, daemon=True).start()
    while order := queue.get():
        tell(_carry_out(*order, tell))


def _carry_out(
    folder: Path, calls: Sequence[Call], cancelled: Event, tell: Callable[[object], None]
) -> JobResult:
    from flows.api import Project
    from flows.runner import Runner
    from tasks.project.faults import plain_disk_errors

    method, said = "", []
    try:
        with plain_disk_errors(), Runner(tell, cancelled.is_set):
            project = Project.for_one_call(folder)
            for method, arguments in calls:
                with _second_core_for(method, folder):
                    result = getattr(project, method)(**arguments)
                said = list(result.blocks)
                if not getattr(result, "ok", True):
                    return JobResult("not_ok", said, method=method)
        return JobResult("done", said, method=method)
    except Cancelled:
        return JobResult("cancelled", method=method)
    except KrplanError as error:
        findings = getattr(error, "findings", ())[:_MOST_FINDINGS]
        return JobResult("refused", [message_of(error)], findings, method)
    except Exception as error:
        tell(places_of(error))
        return JobResult("crashed", method=method)


def _second_core_for(method: str, folder: Path) -> AbstractContextManager[None]:
    from flows.second_process import second_core

    if method in ("plan", "verify") and _is_large(folder):
        return second_core("tasks.forecasting", "tasks.documents.word.files")
    return nullcontext()


def _is_large(folder: Path) -> bool:
    warehouse = folder / WAREHOUSE_FILE
    return warehouse.exists() and warehouse.stat().st_size > _LARGE_WAREHOUSE_BYTES
