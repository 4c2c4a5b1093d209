"""One `krplan serve` for a project at a time."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from krplan.errors import KrplanError, UsageError

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def sole_schedule(folder: Path) -> Iterator[None]:
    """The system drops the lock however the process ends, so none is ever left stale."""
    with ExitStack() as stack:
        try:
            folder.mkdir(exist_ok=True)
            file = stack.enter_context((folder / "serve.lock").open("ab"))
        except OSError as error:
            raise UsageError(f"Cannot write in {folder}: {error.strerror}.") from None
        try:
            _lock(file.fileno())
        except (BlockingIOError, PermissionError):
            raise KrplanError(
                f"Another `krplan serve` already keeps the schedule of {folder.parent}. "
                "Stop it first."
            ) from None
        yield
