"""Opening a warehouse, and the few operations that all access goes through."""

import ctypes
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb

from krplan.messages import Message
from warehouse import migrations
from warehouse.errors import NoWarehouseError, WarehouseBusyError, WarehouseError
from warehouse.statements import identifier, statement

if TYPE_CHECKING:
    import pyarrow as pa

Row = dict[str, Any]
Result = TypeVar("Result")

# The oldest DuckDB clients that can read the file.
STORAGE_VERSION = "v1.4.0"
_BATCH_ROWS = 100_000
_CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "storage_compatibility_version": STORAGE_VERSION,
    # Past this it works through files beside the warehouse. Left alone, it takes 80% of the RAM.
    "memory_limit": "600MB",
    # No row is ever deleted, and merging would compress old files anew each time one is added.
    "max_vacuum_tasks": 0,
    # Rows are compressed as they come, and not while the user waits for the commit.
    "write_buffer_row_group_count": 1,
    # A run takes a block of each table, and with the usual size that is 5 MB for the least plan.
    "default_block_size": 16_384,
}


@dataclass
class _Loan:
    """DuckDB holds on to what is registered until the transaction ends, so it gets only this."""

    table: "pa.Table"

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.table.to_reader(_BATCH_ROWS).__arrow_c_stream__(requested_schema)


class Warehouse:
    """Tables only grow. Each row carries the run that wrote it and its position in that run."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection
        self._in_background = Lock()
        self._rollbacks = 0

    def rows(self, sql: str, **parameters: object) -> list[Row]:
        result = self._connection.execute(sql, parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def execute(self, sql: str, **parameters: object) -> None:
        self._connection.execute(sql, parameters)

    def batches(self, sql: str) -> "pa.RecordBatchReader":
        """Takes no parameters: with them, DuckDB would hold the whole result in memory."""
        return self._connection.sql(sql).to_arrow_reader(_BATCH_ROWS)

    @contextmanager
    def given(self, name: str, table: "pa.Table") -> Iterator[None]:
        """Let SQL read `table` under `name`."""
        loan = _Loan(table)
        self._connection.register(name, loan)
        try:
            yield
        finally:
            del loan.table
            # In a failed transaction this fails too, and would hide the cause.
            with suppress(duckdb.Error):
                self._connection.unregister(name)

    def append(
        self, table: str, run_no: int, data: "pa.Table | Sequence[Mapping[str, object]]"
    ) -> None:
        if not len(data):
            return
        import pyarrow as pa

        rows = data if isinstance(data, pa.Table) else pa.Table.from_pylist(data)
        [stored] = self.rows(
            f"SELECT count(*) AS n FROM {identifier(table)} WHERE run_no = {run_no}"
        )
        positions = pa.arange(stored["n"], stored["n"] + len(rows))
        with self.given("appended", rows.append_column("position", positions)):
            self.execute(f"""
                INSERT INTO {identifier(table)} BY NAME SELECT {run_no} AS run_no, * FROM appended
            """)

    def table(self, name: str, run_no: int) -> "pa.Table":
        """What a run appended."""
        return self.batches(f"""
            SELECT * EXCLUDE (run_no, position) FROM {identifier(name)}
            WHERE run_no = {run_no} ORDER BY position
        """).read_all()

    def spare_memory(self) -> None:
        """Drop the cache and go on in half the memory, to leave room for a plan's tables."""
        # Each thread needs a share of the limit, and many would not fit in it.
        for setting in ("threads = 2", "memory_limit = '100MB'", "memory_limit = '300MB'"):
            self.execute(f"SET {setting}")

    def in_background(self, work: Callable[[], Result]) -> Future[Result]:
        """Start `work` in the open transaction. Until it is done, only `rollback` may be called.

        DuckDB works outside the interpreter's lock, so the caller can go on with something else.
        """
        rollbacks = self._rollbacks

        def in_transaction() -> Result:
            with self._in_background:
                # After a rollback, each statement would commit by itself.
                if self._rollbacks != rollbacks:
                    raise CancelledError
                # The caller has a core, and one thread inserts with less copying than several.
                [threads] = self.rows("SELECT current_setting('threads') AS n")
                self.execute("SET threads = 1")
                result = work()
                self.execute(f"SET threads = {threads['n']}")
                return result

        thread = ThreadPoolExecutor(1)
        future = thread.submit(in_transaction)
        thread.shutdown(wait=False)
        return future

    def begin(self) -> None:
        self._connection.begin()

    def commit(self) -> None:
        self._connection.commit()

    def rollback(self) -> None:
        self._rollbacks += 1
        if self._in_background.locked():
            self._connection.interrupt()
        # A failed commit has rolled back already.
        with self._in_background, suppress(duckdb.Error):
            self._connection.rollback()


@contextmanager
def open_warehouse(path: Path, *, write: bool = False) -> Iterator[Warehouse]:
    """Open the file at the present format. A writer makes it if need be, and shuts others out."""
    try:
        if write and not path.exists():
            _create(path)
        with closing(_connect_migrated(path, write)) as connection:
            if write:
                _remove_drafts(path)
            # krplan trusts its own copy of the views, not the one that anyone could edit.
            connection.execute(statement("views").replace("OR REPLACE", "TEMP"))
            yield Warehouse(connection)
    except duckdb.OutOfMemoryException as error:
        raise MemoryError from error
    except duckdb.Error as error:
        raise explained(error, path) from error


def _connect(path: Path, write: bool) -> duckdb.DuckDBPyConnection:
    try:
        connection = duckdb.connect(path.resolve(), read_only=not write, config=_CONFIG)
    except UnicodeDecodeError as error:
        # The message of a failure, in Windows' own code page.
        raise duckdb.IOException(error.object.decode(errors="replace")) from None
    connection.execute("SET enable_progress_bar = false")
    return connection


def _create(path: Path) -> None:
    # Built aside, so that a kill cannot leave a file that is half a database.
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with closing(_connect(draft, write=True)) as connection:
            migrations.migrate(connection)
            connection.execute("CHECKPOINT")
        try:
            path.hardlink_to(draft)  # unlike a rename, never replaces another process's file
        except OSError:
            if not path.exists():
                draft.rename(path)
    finally:
        for leftover in (draft, draft.with_name(f"{draft.name}.wal")):
            leftover.unlink(missing_ok=True)


def _remove_drafts(path: Path) -> None:
    """Those that a killed process left. The warehouse exists, so nobody needs one."""
    for draft in path.parent.glob(f".{path.name}.*"):
        with suppress(OSError):
            draft.unlink()


def _connect_migrated(path: Path, write: bool) -> duckdb.DuckDBPyConnection:
    if not path.exists():
        raise NoWarehouseError(path)
    connection = _connect(path, write)
    found, current = migrations.format_version(connection), len(migrations.scripts())
    if found == current:
        return connection
    connection.close()
    if found == 0:
        raise WarehouseError(Message("warehouse_fault.foreign", path=path))
    if found > current:
        raise WarehouseError(
            Message("warehouse_fault.too_new", path=path, found=found, known=current)
        )
    with closing(_connect(path, write=True)) as connection:
        migrations.migrate(connection)
    return _connect(path, write)


def explained(error: duckdb.Error, path: Path) -> WarehouseError:
    detail = str(error).splitlines()[0]
    if _says(error, ("set lock", "already open", "another process"), windows_codes=(32, 33)):
        return WarehouseBusyError(Message("warehouse_fault.busy", path=path, detail=detail))
    if _says(error, ("No space left", "not enough space", "quota", "too large"), (39, 112, 1295)):
        return WarehouseError(Message("warehouse_fault.disk_full", path=path))
    return WarehouseError(Message("warehouse_fault.unusable", path=path, detail=detail))


def _says(error: duckdb.Error, signs: Sequence[str], windows_codes: Sequence[int]) -> bool:
    """DuckDB quotes Windows' messages in the system's language, so Windows is asked for them."""
    message_of = getattr(ctypes, "FormatError", lambda _: None)
    local = filter(None, map(message_of, windows_codes))
    return any(sign in str(error) for sign in (*signs, *local))
