"""What every use case stands on: the folder, its warehouse under the lock, and a memory."""

import os
import shutil
import threading
import tomllib
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from secrets import token_hex
from typing import TYPE_CHECKING, NamedTuple, Self

from flows.api.memo import Memo, Value
from krplan.errors import ProjectBusy
from krplan.messages import Language

if TYPE_CHECKING:
    from schemas.settings import Settings
    from tasks.project.files import Inputs
    from warehouse.connection import Warehouse
    from warehouse.trail import Entry

StrPath = str | os.PathLike[str]


class Trail(NamedTuple):
    warehouse: "Warehouse"
    entries: list["Entry"]


class _Frozen(NamedTuple):
    """A copy of the warehouse, and the stamp that the original had when it was made."""

    copy: Path
    stamp: Hashable


class Workspace:
    # While a job elsewhere holds the warehouse: give what was last read, and not `ProjectBusy`.
    shows_last_known = False
    _frozen: _Frozen | None = None

    def __init__(self, folder: StrPath) -> None:
        self._open(Path(folder).absolute(), keeps=True)

    @classmethod
    def for_one_call(cls, folder: StrPath) -> Self:
        """It holds no results back for a later call, and names paths the way `folder` does."""
        workspace = cls.__new__(cls)
        workspace._open(Path(folder), keeps=False)
        return workspace

    def _open(self, folder: Path, *, keeps: bool) -> None:
        from tasks.project.files import ProjectFolder

        self.folder, self.files = folder, ProjectFolder(folder)
        self.keeps, self.memo = keeps, Memo()
        self._this_thread = threading.local()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.folder)!r})"

    @property
    def language(self) -> Language:
        return language_in(self.folder)

    @property
    def settings(self) -> "Settings":
        return self.inputs().settings

    def inputs(self) -> "Inputs":
        """The files as they are now. Those that have not changed are not parsed again."""
        inputs = self.files.inputs()
        key = tuple((source.name, source.sha256) for source in inputs.sources)
        return self.memo.get("inputs", key, lambda: inputs)

    def entries(self) -> list["Entry"]:
        """The audit trail, which is empty before the first ingest."""
        if not (self._frozen.copy if self._frozen else self.files.warehouse).exists():
            return []
        return self.from_warehouse("entries", lambda trail: trail.entries)

    def from_warehouse(
        self, name: str, read: Callable[[Trail], Value], key: Hashable = None
    ) -> Value:
        """What `read` gives, kept until the warehouse changes, or else until `key` does."""

        def compute() -> Value:
            with self.reading() as trail:
                return read(trail)

        try:
            return self.memo.get(name, self._warehouse_stamp() if key is None else key, compute)
        except ProjectBusy:
            if self.shows_last_known and key is None:
                with suppress(LookupError):
                    return self.memo.last(name)
            raise

    def stamp(self) -> int:
        """Changes with the settings, the tables and the warehouse. It is quick to take."""
        tables = tuple((name, stamp_of(path)) for name, path in self.files.paths("reference"))
        return hash((stamp_of(self.files.settings_file), tables, self._warehouse_stamp()))

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Within the block a copy of the warehouse is read, so that a job may have the original."""
        self.files.scratch.mkdir(exist_ok=True)
        copy = self.files.scratch / f"frozen-{token_hex(4)}.duckdb"
        try:
            if self.files.warehouse.exists():
                self.copy_warehouse(copy)
            self._frozen = _Frozen(copy, self._warehouse_stamp())
            yield
        finally:
            self._frozen = None
            # With any that a crash has left, or that a reader still had open.
            for file in self.files.scratch.glob("frozen-*"):
                with suppress(OSError):
                    file.unlink()

    @contextmanager
    def reading(self) -> Iterator[Trail]:
        """A short look at the warehouse, for which a job waits. It may be nested."""
        from tasks.project.lock import between_jobs

        if already := getattr(self._this_thread, "trail", None):
            yield already
            return
        frozen = self._frozen
        path, turn = (frozen.copy, nullcontext()) if frozen else (None, between_jobs(self.files))
        with turn, self._trail(path) as trail:
            self._this_thread.trail = trail
            try:
                yield trail
            finally:
                self._this_thread.trail = None

    @contextmanager
    def holding(self, *, write: bool = False) -> Iterator[Trail]:
        """The warehouse for a job that works from the record, whatever the folder now holds."""
        from tasks.project.lock import sole_job

        with sole_job(self.files), self._trail(write=write) as trail:
            yield trail

    def copy_warehouse(self, target: Path) -> None:
        from tasks.project.lock import between_jobs

        # Opened first, so that a writer who is not krplan is noticed.
        with self.reading():
            frozen = self._frozen
        source = frozen.copy if frozen else self.files.warehouse
        with nullcontext() if frozen else between_jobs(self.files):
            for suffix in ("", ".wal"):
                with suppress(FileNotFoundError):
                    shutil.copyfile(f"{source}{suffix}", f"{target}{suffix}")

    @contextmanager
    def _trail(self, path: Path | None = None, *, write: bool = False) -> Iterator[Trail]:
        from tasks.project.faults import plain_disk_errors
        from warehouse import trail
        from warehouse.connection import open_warehouse

        path = path or self.files.warehouse
        with plain_disk_errors(), open_warehouse(path, write=write and path.exists()) as warehouse:
            yield Trail(warehouse, trail.entries(warehouse))

    def _warehouse_stamp(self) -> Hashable:
        if frozen := self._frozen:
            return frozen.stamp
        path = self.files.warehouse
        return stamp_of(path), stamp_of(path.with_name(f"{path.name}.wal"))


def language_in(folder: Path) -> Language:
    """Known even where other settings are wrong, so that their faults can be told in it."""
    with suppress(OSError, ValueError):
        text = (folder / "krplan.toml").read_text(encoding="utf-8-sig", errors="replace")
        for line in text.splitlines():
            if line.lstrip().startswith("language"):
                return "ru" if tomllib.loads(line).get("language") == "ru" else "en"
    return "en"


def optional_path(path: StrPath | None) -> Path | None:
    return None if path is None else Path(path)


def paths(given: StrPath | Iterable[StrPath]) -> list[Path]:
    """One path, or several."""
    return [Path(given)] if isinstance(given, str | os.PathLike) else [Path(each) for each in given]


def stamp_of(path: Path) -> tuple[int, ...]:
    try:
        found = path.stat()
    except OSError:
        return ()
    return found.st_ino, found.st_size, found.st_mtime_ns
