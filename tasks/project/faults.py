"""Failures of the machine, told in plain words."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from krplan.errors import KrplanError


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
        return KrplanError(
            "The memory ran out. Earlier runs are intact. Close other programs, or in krplan.toml "
            "lower plan.simulations or plan.years, or the sizes in a study's file."
        )
    cause = _system_error(error)
    if cause is None:
        return None
    if cause.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return KrplanError(
            "The disk is full. Earlier runs are intact. Free some space and run the command again."
        )
    if cause.filename is None:
        return None
    return KrplanError(
        f"{cause.filename}: {cause.strerror}. Check the path and its permissions, close any "
        "program that has it open, and run the command again."
    )


def _system_error(error: BaseException | None) -> OSError | None:
    """Writers of workbooks and archives wrap the system's error in their own."""
    while error is not None and not isinstance(error, OSError):
        error = error.__cause__ or error.__context__
    return error
