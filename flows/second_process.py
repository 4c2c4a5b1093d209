"""A second Python process, so that a command has a second core on any system.

It loads its libraries while the command loads its own, and gets work only once it is ready. What it
fails to do, for whatever reason, is done by the command itself. So it changes the time and nothing
else. It has only a pipe each way, writes no file, and ends when its pipe closes.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from io import BytesIO
from threading import Thread
from typing import IO, Any, cast

from krplan.batches import Result, at_once
from tasks.project.memory import release_memory

# Larger work would take as much memory there as it does here, so the process is let go.
MOST_BYTES = 80_000_000
_READY = b"+"
_CURRENT: ContextVar["_SecondProcess"] = ContextVar("second_process")


@contextmanager
def second_core(*modules: str) -> Iterator[None]:
    """While the block runs, `aside` has a process that has loaded `modules`."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    with ExitStack() as stack:
        if cores > 1 and not os.environ.get("KRPLAN_ONE_PROCESS"):
            with suppress(OSError):
                process = stack.enter_context(closing(_SecondProcess(modules)))
                stack.callback(_CURRENT.reset, _CURRENT.set(process))
        yield


def is_free() -> bool:
    process = _CURRENT.get(None)
    return process is not None and process.is_free


def aside(work: Callable[[], Result]) -> Callable[[], Result]:
    """A `krplan.batches.Aside`."""
    return _CURRENT.get().start(work) if is_free() else at_once(work)


class _SecondProcess:
    def __init__(self, modules: Sequence[str]) -> None:
        self.is_free = False
        self._process = subprocess.Popen(
            # With this process's path and not the working folder, it loads the very same code.
            [sys.executable, "-P", "-m", __name__, *modules],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._to = cast(IO[bytes], self._process.stdin)
        self._from = cast(IO[bytes], self._process.stdout)
        Thread(target=self._wait_until_ready, daemon=True).start()

    def start(self, work: Callable[[], Result]) -> Callable[[], Result]:
        """Gives what to call for the result. After a failure it is never free again."""
        self.is_free = False
        try:
            message = _Message()
            pickle.dump(work, message, pickle.HIGHEST_PROTOCOL)
            self._to.write(message.getbuffer())
            self._to.flush()
        except Exception:
            self.close()
            return work

        def result() -> Result:
            with suppress(Exception):
                answer = pickle.load(self._from)
                self.is_free = True
                return answer
            return work()

        return result

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._to, self._from):
            with suppress(OSError):
                pipe.close()

    def _wait_until_ready(self) -> None:
        with suppress(OSError, ValueError):
            self.is_free = self._from.read(1) == _READY


class _Message(BytesIO):
    def write(self, data: Any) -> int:
        if self.tell() + memoryview(data).nbytes > MOST_BYTES:
            raise MemoryError
        return super().write(data)


def _serve(modules: Sequence[str]) -> None:
    """Any exception ends it, and the command meets the same one when it does the work itself."""
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the results
    gc.set_threshold(100_000)
    for module in modules:
        import_module(module)
    results.write(_READY)
    while True:
        results.flush()
        release_memory()
        pickle.dump(pickle.load(sys.stdin.buffer)(), results, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    _serve(sys.argv[1:])
