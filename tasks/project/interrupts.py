"""Ctrl-C and SIGTERM, which may come at any moment.

Libraries turn the exception that a signal raises into their own, or swallow it: DuckDB says "Query
interrupted", even of a commit that went through. So the signal itself is remembered.

Signals belong to whoever owns the process. Outside `guarding_commits`, nothing here touches them.
"""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]
_received: list[int] = []
_GUARDING = ContextVar("guarding_commits", default=False)


@contextmanager
def guarding_commits() -> Iterator[None]:
    """Let `uninterrupted` hold signals back."""
    before = _GUARDING.set(True)
    try:
        yield
    finally:
        _GUARDING.reset(before)


@contextmanager
def interruptible(farewell: Callable[[], None]) -> Iterator[None]:
    """After a signal, however the block ends, call `farewell` and exit with the signal's status."""

    def stop(number: int, _: object) -> None:
        _received.append(number)
        stop_if_interrupted()

    report = sys.unraisablehook
    # Raised in a destructor, the exception would be printed with its traceback.
    sys.unraisablehook = lambda error: None if _received else report(error)
    try:
        with guarding_commits(), _handled_by(stop):
            yield
    finally:
        sys.unraisablehook = report
        if _received:
            status = 128 + _received[0]
            _received.clear()
            farewell()
            raise SystemExit(status) from None


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal that comes during the block takes effect after it."""
    held: list[int] = []
    try:
        holding = _handled_by(lambda number, _: held.append(number))
        with holding if _GUARDING.get() else nullcontext():
            yield
    finally:
        if held:
            signal.raise_signal(held[0])


def was_interrupted() -> bool:
    return bool(_received)


def stop_if_interrupted() -> None:
    """For where a swallowed interrupt could pass for a result, or for a fault in the data."""
    if _received:
        raise KeyboardInterrupt


@contextmanager
def _handled_by(handler: Callable[[int, object], None]) -> Iterator[None]:
    """Only the main thread gets signals, and one that the caller ignores stays ignored."""
    is_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.getsignal(number) for number in _SIGNALS if is_main}
    before = {number: was for number, was in before.items() if was not in (None, signal.SIG_IGN)}
    try:
        for number in before:
            signal.signal(number, handler)
        yield
    finally:
        for number, was in before.items():
            signal.signal(number, was)
