"""Failures of the machine, told in plain words."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from krplan.errors import KrplanError
from krplan.messages import CATALOGUE, Message


@contextmanager
def plain_disk_errors() -> Iterator[None]:
    try:
        yield
    except KrplanError:
        raise
    except Exception as error:
        if plain := in_plain_words(error):
            raise plain from error
        raise


def in_plain_words(error: BaseException) -> KrplanError | None:
    """None unless the memory, the disk or a file on it is the cause."""
    if isinstance(error, MemoryError):
        return KrplanError(Message("machine_fault.memory"))
    cause = _system_error(error)
    if cause is None:
        return None
    if cause.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return KrplanError(Message("machine_fault.disk_full"))
    if cause.filename is None:
        return None
    return KrplanError(
        Message("machine_fault.file", path=cause.filename, reason=system_reason(cause))
    )


def system_reason(error: OSError) -> str:
    """Why the system refused. A rare reason, or one of Windows' own, is in the system's words."""
    key = f"system_reason.{errno.errorcode.get(error.errno or 0)}"
    if key in CATALOGUE and not getattr(error, "winerror", None):
        return Message(key)
    return error.strerror or str(error)


def _system_error(error: BaseException | None) -> OSError | None:
    """Writers of workbooks and archives wrap the system's error in their own."""
    while error is not None and not isinstance(error, OSError):
        error = error.__cause__ or error.__context__
    return error
