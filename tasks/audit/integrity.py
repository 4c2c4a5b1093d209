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
        elif entry.run_no < expected_no or entry.record["run_no"] != entry.run_no:
            yield Breach(entry.run_no, Message("breach.misplaced"))
        elif entry.run_no == expected_no and entry.record["previous"] not in follows:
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
        for table, kept in entry.record["tables"].items():
            rows = counts.pop((table, entry.run_no), 0)
            if lost := [name for name in kept["columns"] if name not in columns.get(table, ())]:
                yield Breach(entry.run_no, Message("breach.column", table=table, column=lost[0]))
            elif rows != kept["rows"]:
                what = Message("breach.row_count", table=table, rows=rows, written=kept["rows"])
                yield Breach(entry.run_no, what, table)
            elif trail.digest(warehouse, table, entry.run_no, kept["columns"]) != kept["sha256"]:
                yield Breach(entry.run_no, Message("breach.rows", table=table), table)
    for (table, run_no), rows in counts.items():
        yield Breach(run_no, Message("breach.surplus", table=table, rows=rows), table)


def _altered_files(warehouse: Warehouse) -> Iterator[Breach]:
    for run_no, sha256, name in contents.altered(warehouse):
        yield Breach(run_no, Message("breach.bytes", file=name or sha256), "contents")
