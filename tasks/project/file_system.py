"""Flushing to the disk, and copying permissions, which each system does in its own way."""

import errno
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

# Some network drives have no way to flush. Any other error means that the bytes are not safe.
_NOT_OFFERED = (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS)


def flush_file(path: Path) -> None:
    # Windows flushes only through a handle that may write.
    _flush(os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY))


def flush_folder(folder: Path) -> None:
    """Its list of names: without this, a new or renamed file can be gone after a power cut."""
    try:
        descriptor = _open_folder(folder)
    except OSError:
        return  # one may be allowed to put files into a folder, and not to open it
    _flush(descriptor)


def _flush(descriptor: int) -> None:
    try:
        if sys.platform == "darwin":
            import fcntl

            # There, fsync leaves the bytes in the drive's own cache.
            with suppress(OSError):
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _NOT_OFFERED:
            raise
    finally:
        os.close(descriptor)


if sys.platform == "win32":
    import _winapi
    import ctypes
    import msvcrt

    _SHARE_ALL, _BACKUP_SEMANTICS, _ACCESS_LIST = 7, 0x02000000, 4
    # What the C library makes of a drive's "incorrect function" or "access denied".
    _NOT_OFFERED += (errno.EBADF, errno.EACCES)

    def _open_folder(folder: Path) -> int:
        opening = (_winapi.GENERIC_WRITE, _SHARE_ALL, 0, _winapi.OPEN_EXISTING, _BACKUP_SEMANTICS)
        return msvcrt.open_osfhandle(_winapi.CreateFile(str(folder), *opening, 0), 0)

    def copy_permissions(source: Path, target: Path) -> None:
        """As far as this user may read and set them."""
        security, size = ctypes.windll.advapi32, ctypes.c_ulong()
        security.GetFileSecurityW(str(source), _ACCESS_LIST, None, 0, ctypes.byref(size))
        found = ctypes.create_string_buffer(size.value)
        if security.GetFileSecurityW(str(source), _ACCESS_LIST, found, size, ctypes.byref(size)):
            security.SetFileSecurityW(str(target), _ACCESS_LIST, found)

else:

    def _open_folder(folder: Path) -> int:
        return os.open(folder, os.O_RDONLY)

    def copy_permissions(source: Path, target: Path) -> None:
        """Owner, group, mode and access list, as far as this user may set them."""
        old, new = source.stat(), target.stat()
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(target, owner, group)
        with suppress(OSError):
            shutil.copystat(source, target)
            os.utime(target, ns=(new.st_atime_ns, new.st_mtime_ns))
