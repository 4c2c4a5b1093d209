"""One `krplan serve` for a project at a time."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from krplan.errors import KrplanError, UsageError
from krplan.messages import Message


@contextmanager
def sole_schedule(folder: Path) -> Iterator[None]:
    """The system drops the lock however the process ends, so none is ever left stale."""
    with ExitStack() as stack:
        try:
            folder.mkdir(exist_ok=True)
            stack.enter_context(FileLock(folder / "serve.lock", blocking=False))
        except Timeout:
            raise KrplanError(Message("serve.already_running", project=folder.parent)) from None
        except OSError as error:
            refusal = Message("serve.cannot_write", folder=folder, reason=error.strerror)
            raise UsageError(refusal) from None
        yield
