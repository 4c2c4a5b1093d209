"""Whether the trail's records, and the rows whose digests they hold, are as they were written."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from krplan.messages import Message
from warehouse import contents, trail
from warehouse.connection import Warehouse
from warehouse.trail import Entry


@dataclass(frozen=True)
class Breach:
    run_no: int | None
    what: str
    table: str | None = None

    @property
    def message(self) -> str:
        if self.run_no is None:
            return self.what
        return Message("breach.of_run", run=self.run_no, what=self.what)


def find_breaches(warehouse: Warehouse, entries: Sequence[Entry]) -> list[Breach]:
    return [*broken_links(entries), *altered_rows(warehouse, entries), *_altered_files(warehouse)]


def broken_links(entries: Sequence[Entry]) -> Iterator[Breach]:
    before = None
    for entry in entries:
        expected_no = before.run_no + 1 if before else 1
        follows = before.hashes if before else [None]
        if entry.run_no > expected_no:
            yield Breach(expected_no, Message("breach.missing"))
        if not entry.is_intact:
            yield Breach(entry.run_no, Message("breach.altered"))
        elif entry.run_no < expected_no or any(
            each.record["run_no"] != entry.run_no for each in entry.records
        ):
            yield Breach(entry.run_no, Message("breach.misplaced"))
        elif entry.run_no == expected_no and any(
            each.record["previous"] not in follows for each in entry.records
        ):
            yield Breach(entry.run_no - 1, Message("breach.not_followed"))
        before = entry


def altered_rows(
    warehouse: Warehouse, entries: Sequence[Entry], only_run_no: int | None = None
) -> Iterator[Breach]:
    """Of the runs whose records are intact."""
    columns = trail.digested_columns(warehouse)
    counts = trail.row_counts(warehouse, columns, only_run_no)
    for entry in entries:
        if not entry.is_intact:
            counts = {key: rows for key, rows in counts.items() if key[1] != entry.run_no}
            continue
        for table in dict.fromkeys(
            name for each in entry.records for name in each.record["tables"]
        ):
            rows = counts.pop((table, entry.run_no), 0)
            if breach := _altered_table(warehouse, entry, table, rows, columns.get(table, ())):
                yield breach
    for (table, run_no), rows in counts.items():
        yield Breach(run_no, Message("breach.surplus", table=table, rows=rows), table)


def _altered_table(
    warehouse: Warehouse, entry: Entry, table: str, rows: int, columns: Sequence[str]
) -> Breach | None:
    digests = [
        each.record["tables"][table] for each in entry.records if table in each.record["tables"]
    ]
    if lost := [name for kept in digests for name in kept["columns"] if name not in columns]:
        return Breach(entry.run_no, Message("breach.column", table=table, column=lost[0]))
    if rows != (written := sum(kept["rows"] for kept in digests)):
        what = Message("breach.row_count", table=table, rows=rows, written=written)
        return Breach(entry.run_no, what, table)
    start = 0
    for kept in digests:
        part = range(start, start + kept["rows"]) if len(digests) > 1 else None
        if trail.digest(warehouse, table, entry.run_no, kept["columns"], part) != kept["sha256"]:
            return Breach(entry.run_no, Message("breach.rows", table=table), table)
        start += kept["rows"]
    return None


def _altered_files(warehouse: Warehouse) -> Iterator[Breach]:
    for run_no, sha256, name in contents.altered(warehouse):
        yield Breach(run_no, Message("breach.bytes", file=name or sha256), "contents")
