"""A second Python process, so that a command has a second core on any system.

It loads its libraries while the command loads its own. What it fails to do, for whatever reason, is
done by the command itself, so it changes the time and nothing else. It has only a pipe each way,
writes no file, and ends when its pipe closes.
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
from threading import Thread
from typing import IO, Any, cast

from krplan.batches import Result, at_once

# Larger work would take as much memory there as it does here, so the process is let go.
MOST_BYTES = 80_000_000
_CURRENT: ContextVar["_SecondProcess"] = ContextVar("second_process")


@contextmanager
def second_core(*modules: str) -> Iterator[None]:
    """While the block runs, `aside` has a process, which begins by loading `modules`."""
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
        self.is_free = True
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

    def start(self, work: Callable[[], Result]) -> Callable[[], Result]:
        """Gives what to call for the result. After a failure it is never free again."""
        self.is_free, message = False, _Message()
        try:
            pickle.dump(work, message, pickle.HIGHEST_PROTOCOL)
        except Exception:
            self.close()
            return work
        # It may still be loading, and a pipe holds little.
        Thread(target=self._send, args=[message], daemon=True).start()

        def result() -> Result:
            with suppress(Exception):
                answer = pickle.load(self._from)
                self.is_free = True
                return answer
            self.close()
            return work()

        return result

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._to, self._from):
            with suppress(OSError):
                pipe.close()

    def _send(self, message: "_Message") -> None:
        try:
            self._to.writelines(message.pieces)
            self._to.flush()
        except (OSError, ValueError):
            self._process.kill()


class _Message:
    """A pickle in the pieces that it comes in, so that no array is copied."""

    def __init__(self) -> None:
        self.pieces: list[memoryview] = []
        self._size = 0

    def write(self, piece: Any) -> None:
        self.pieces.append(pickle.PickleBuffer(piece).raw())
        self._size += len(self.pieces[-1])
        if self._size > MOST_BYTES:
            raise MemoryError


def _serve(modules: Sequence[str]) -> None:
    """Any exception ends it, and the command meets the same one when it does the work itself."""
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the results
    gc.set_threshold(100_000)
    for module in modules:
        import_module(module)
    while True:
        pickle.dump(pickle.load(sys.stdin.buffer)(), results, pickle.HIGHEST_PROTOCOL)
        results.flush()


if __name__ == "__main__":
    _serve(sys.argv[1:])
