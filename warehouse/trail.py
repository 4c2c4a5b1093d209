"""The audit trail: a record per run, each holding the hash of the one before."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from typing import Any

from krplan.messages import Message
from krplan.typed_text import escaped
from warehouse.connection import Warehouse
from warehouse.errors import WarehouseError
from warehouse.migrations import own_tables, scripts
from warehouse.statements import identifier

# By table: how many rows a run wrote, in which columns, and their hash.
Digests = dict[str, dict[str, Any]]

_WITHOUT_DIGEST = ("format_versions", "trail")
_LAST_FORMAT_WITHOUT_LOCK = 2


@dataclass(frozen=True)
class Entry:
    """The record of a run. Earlier releases could record one run more than once.

    Interrupted in a commit, the first release recorded the run again as failed: `duplicate`. Before
    there was a lock, threads could each take the same number. `rivals` are then all their records
    in the order of their commits, and the entry itself is the one that finished.
    """

    run_no: int
    text: str
    hash: str
    duplicate: "Entry | None" = None
    rivals: tuple["Entry", ...] = ()

    @cached_property
    def record(self) -> dict[str, Any]:
        if not self.is_intact:
            raise WarehouseError(Message("warehouse_fault.record_altered", run_no=self.run_no))
        return json.loads(self.text, object_hook=_printable if "\\ud" in self.text else None)

    @property
    def run_id(self) -> str:
        return self.record["run_id"]

    @property
    def format(self) -> int:
        """The warehouse's format version at the time."""
        return self.record.get("format", 1)

    @property
    def hashes(self) -> list[str]:
        """Those that the next record may follow. The trail ends in the last."""
        return [each.hash for each in (*self.records, self.duplicate) if each]

    @property
    def records(self) -> tuple["Entry", ...]:
        """Each accounts for rows of its own."""
        return self.rivals or (self,)

    @property
    def is_void(self) -> bool:
        """Two threads both finished it, so its tables hold the rows of both, and are not used."""
        return sum("gate_run_no" in each.record for each in self.rivals) > 1

    @property
    def is_intact(self) -> bool:
        return _hash(self.text) == self.hash

    @property
    def is_plan(self) -> bool:
        return (self.record["kind"], self.record["status"]) == ("plan", "done") and not self.is_void

    @property
    def is_approval(self) -> bool:
        return (self.record["kind"], self.record["status"]) == ("approve", "done")

    @property
    def is_gate(self) -> bool:
        return self.record.get("gate_run_no") == self.run_no


def _printable(facts: dict[str, Any]) -> dict[str, Any]:
    """Earlier releases recorded a reason even if it came in the wrong encoding."""
    return {name: escaped(it) if isinstance(it, str) else it for name, it in facts.items()}


def entries(warehouse: Warehouse) -> list[Entry]:
    """One for each run, in order."""
    found: list[Entry] = []
    for row in warehouse.rows("SELECT run_no, record AS text, hash FROM trail ORDER BY 1, rowid"):
        entry = Entry(**row)
        if found and _repeats(entry, found[-1]):
            found[-1] = replace(found[-1], duplicate=entry)
        elif found and _is_rival(entry, found[-1]):
            rivals = (*found[-1].records, entry)
            finished = max(rivals, key=lambda one: (one.is_gate, one.record["status"] == "done"))
            found[-1] = replace(finished, rivals=rivals)
        else:
            found.append(entry)
    return found


def add_entry(
    warehouse: Warehouse, run_no: int, facts: dict[str, Any], tables: Digests | None = None
) -> Entry:
    """End the trail with a record of `facts` and of every row that the run has written.

    `tables` are the run's `digests`, where they have been taken already.
    """
    earlier = entries(warehouse)
    if earlier and earlier[-1].run_no >= run_no:
        raise WarehouseError(Message("warehouse_fault.recorded_already", run_no=run_no))
    tables = tables or digests(warehouse, run_no)
    previous = earlier[-1].hashes[-1] if earlier else None
    own = {"run_no": run_no, "format": len(scripts()), "tables": tables, "previous": previous}
    text = json.dumps(facts | own, sort_keys=True, separators=(",", ":"))
    entry = Entry(run_no, text, _hash(text))
    warehouse.execute(
        "INSERT INTO trail VALUES ($run_no, $text, $hash)",
        run_no=run_no,
        text=text,
        hash=entry.hash,
    )
    return entry


def digests(warehouse: Warehouse, run_no: int) -> Digests:
    columns = digested_columns(warehouse)
    return {
        table: {"rows": rows, "columns": columns[table]}
        | {"sha256": digest(warehouse, table, run_no, columns[table])}
        for (table, _), rows in row_counts(warehouse, columns, run_no).items()
    }


def digested_columns(warehouse: Warehouse) -> dict[str, list[str]]:
    """By table. File contents count through their hashes, and analysts' own tables not at all."""
    found = warehouse.rows("""
        SELECT table_name, list(column_name ORDER BY column_index) AS names
        FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
        WHERE database_name = current_database() AND schema_name = 'main' AND data_type <> 'BLOB'
        GROUP BY table_name ORDER BY table_name
    """)
    own = own_tables().difference(_WITHOUT_DIGEST)
    return {row["table_name"]: row["names"][1:] for row in found if row["table_name"] in own}


def row_counts(
    warehouse: Warehouse, tables: Iterable[str], run_no: int | None = None
) -> dict[tuple[str, int], int]:
    """How many rows each table holds for each run, or for one."""
    where = "" if run_no is None else f"WHERE run_no = {run_no}"
    counts = " UNION ALL ".join(
        f"SELECT '{table}' AS name, run_no, count(*) AS n FROM {table} {where} GROUP BY run_no"
        for table in tables
    )
    found = warehouse.rows(f"{counts} ORDER BY ALL")
    return {(row["name"], row["run_no"]): row["n"] for row in found}


def digest(
    warehouse: Warehouse, table: str, run_no: int, columns: Sequence[str], part: range | None = None
) -> str:
    """The SHA-256 of a run's rows in order, each a JSON array of `columns` and a line feed.

    `part` takes only those of one of its `rivals`, counted in the order in which they were stored.
    """
    values = ", ".join(identifier(column) for column in columns)
    order = "position" if part is None else f"rowid LIMIT {len(part)} OFFSET {part.start}"
    lines = warehouse.batches(f"""
        SELECT encode(json_array({values}) || chr(10))
        FROM {identifier(table)} WHERE run_no = {run_no} ORDER BY {order}
    """)
    hasher = sha256()
    for chunk in _bytes_of(lines):
        hasher.update(chunk)
    return hasher.hexdigest()


def _repeats(entry: Entry, first: Entry) -> bool:
    if entry.run_no != first.run_no or first.duplicate or not (entry.is_intact and first.is_intact):
        return False
    return (
        entry.record["previous"] == first.hash
        and entry.record["status"] in ("failed", "interrupted")
        and all(entry.record[key] == first.record[key] for key in ("run_id", "tables"))
    )


def _is_rival(entry: Entry, first: Entry) -> bool:
    if entry.run_no != first.run_no or first.duplicate or not (entry.is_intact and first.is_intact):
        return False
    return (
        max(entry.format, first.format) <= _LAST_FORMAT_WITHOUT_LOCK
        and entry.record["previous"] not in first.hashes
        # Later runs rest on a verdict's rows, which must be those of one thread.
        and not (entry.is_gate and first.is_gate)
    )


def _bytes_of(batches: Any) -> Iterator[memoryview]:
    for batch in batches:
        lines = batch.column(0)
        _, offsets, data = lines.buffers()
        bounds = memoryview(offsets).cast("i")
        yield memoryview(data)[bounds[lines.offset] : bounds[lines.offset + len(lines)]]


def _hash(text: str) -> str:
    return sha256(text.encode()).hexdigest()
