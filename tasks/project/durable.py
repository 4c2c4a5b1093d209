"""The one way to write a file: whole and on the disk, or not at all. For folders, see `folders`.

The bytes go into a draft beside the destination, so that they get its folder's permissions. The
draft is flushed to the disk, renamed into place, and the rename is flushed too.
"""

import errno
import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from krplan.errors import UsageError
from krplan.messages import Message
from tasks.project.file_system import copy_permissions, flush_file, flush_folder

DRAFT_PREFIX = ".krplan-draft-"
# A virus scanner or an indexer holds a new file for a moment, and Windows then refuses to rename
# it. Elsewhere only a drive that Windows shares does so.
RETRY_SECONDS = (0.02, 0.1, 0.2, 0.5, 1, 2) if sys.platform == "win32" else (0.02, 0.1)
# A draft of this age was left by a killed process. A younger one may be another project's.
_ABANDONED_SECONDS = 24 * 3600


def write_file(path: Path, content: bytes) -> None:
    """Create or replace it. A file keeps its permissions, and a link is written through."""
    with drafted(path) as draft:
        draft.write_bytes(content)


def write_new(path: Path, content: bytes) -> bool:
    """Whether it was written: a file that is there already stays as it is."""
    if is_absent := not os.path.lexists(path):
        write_file(path, content)
    return is_absent


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """`write_file` for a writer that wants a path. If the block fails, `path` is not touched."""
    path = path.resolve()
    if path.exists():
        require_writable(path)
    with draft_folder(nearest_folder(path.parent)) as folder, naming(path, instead_of=folder):
        draft = folder / f"new{path.suffix}"
        yield draft
        flush_file(draft)
        if path.exists():
            copy_permissions(path, draft)
        make_folder(path.parent)
        rename(draft, path, replace=True)
        flush_folder(path.parent)


def move_file(source: Path, target: Path) -> None:
    """Also to another disk. The file is in one place or in both, never in neither."""
    make_folder(target.parent)
    try:
        rename(source, target, replace=True)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with drafted(target) as draft:
            shutil.copyfile(source, draft)
        source.unlink()
    for folder in (target.parent, source.parent):
        flush_folder(folder)


def remove_file(path: Path) -> None:
    path.unlink(missing_ok=True)
    flush_folder(path.parent)


def make_folder(folder: Path) -> None:
    """With its parents, unless it is there."""
    if not folder.is_dir():
        missing = folder.absolute().relative_to(nearest := nearest_folder(folder))
        folder.mkdir(parents=True, exist_ok=True)
        for parent in missing.parents:
            flush_folder(nearest / parent)


def nearest_folder(target: Path) -> Path:
    """`target` or the first of its parents that exists. Refuses a path that cannot be made."""
    target = target.absolute()
    nearest = next((each for each in (target, *target.parents) if each.exists()), None)
    if nearest is None:
        raise UsageError(Message("writing.no_drive", path=target, drive=target.anchor))
    if not nearest.is_dir():
        raise UsageError(Message("writing.not_a_folder", path=target, file=nearest))
    return nearest


def require_writable(path: Path) -> None:
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))


def rename(source: Path, target: Path, *, replace: bool = False) -> None:
    """Tries again for some seconds while the system refuses."""
    attempt = source.replace if replace else source.rename
    for seconds in RETRY_SECONDS:
        with suppress(PermissionError):
            attempt(target)
            return
        time.sleep(seconds)
    attempt(target)


@contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder in `parent`, for as long as the block lasts.

    Not one of `tempfile`'s: files made in those stay closed to other users.
    """
    require_writable(parent)
    for other in parent.glob(f"{DRAFT_PREFIX}*"):
        with suppress(OSError):
            if time.time() - other.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(other)
    folder = parent / f"{DRAFT_PREFIX}{uuid4().hex[:8]}"
    try:
        with naming(parent, instead_of=folder):
            folder.mkdir()
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def naming(path: Path, *, instead_of: Path) -> Iterator[None]:
    """An error names the path that the user knows, and not a draft that she never sees."""
    try:
        yield
    except OSError as error:
        if isinstance(error.filename, str) and Path(error.filename).is_relative_to(instead_of):
            error.filename = error.filename2 or str(path)
        raise
