"""HiGHS now and then prints a line whatever its options say.

The only way to stop it is to redirect the whole process's standard output. A command, whose output
is its result, asks for that. A library call must leave its host's output alone.
"""

import ctypes
import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from pathlib import Path

_C_LIBRARY = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
_ONE_SOLVER_AT_A_TIME = threading.Lock()
_MAY_REDIRECT = ContextVar("may_redirect", default=False)


@contextmanager
def solver_off_standard_output() -> Iterator[None]:
    """For a caller that owns the process."""
    before = _MAY_REDIRECT.set(True)
    try:
        yield
    finally:
        _MAY_REDIRECT.reset(before)


@contextmanager
def silence() -> Iterator[None]:
    """Around each call of the solver."""
    with (
        _ONE_SOLVER_AT_A_TIME,
        warnings.catch_warnings(),
        _redirected() if _MAY_REDIRECT.get() else nullcontext(),
    ):
        # scipy warns as it passes on an option that only HiGHS knows.
        warnings.filterwarnings("ignore", "Unrecognized options")
        yield


@contextmanager
def _redirected() -> Iterator[None]:
    with Path(os.devnull).open("wb") as nowhere:
        _C_LIBRARY.fflush(None)
        stdout = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            _C_LIBRARY.fflush(None)
            os.dup2(stdout, 1)
            os.close(stdout)
