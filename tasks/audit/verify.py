"""`verify`: the hash chain, the digests, and every run recomputed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa

from krplan.batches import in_turn
from krplan.messages import Message, joined
from tasks.audit import published
from tasks.audit.integrity import Breach, broken_links, find_breaches
from tasks.audit.mismatch import mismatches
from tasks.audit.replay import FUNDING_TABLES, can_replay, met_time_limit, replay
from tasks.audit.runs import find_run
from tasks.audit.showing import indented, term
from tasks.planning import Compute
from tasks.project.interrupts import stop_if_interrupted
from tasks.project.plan_digest import SHORT, plan_digest
from tasks.project.versions import version_changes, versions
from tasks.texts.answer import Answer
from tasks.texts.blocks import Paragraph
from warehouse import trail, views
from warehouse.connection import Warehouse
from warehouse.trail import Entry


@dataclass(frozen=True)
class Verification(Answer):
    """`failures` are alterations. `notices` are differences that have an innocent cause."""

    checked: int
    recomputed: int
    failures: list[str]
    notices: list[str]
    trail_hash: str | None

    @property
    def ok(self) -> bool:
        return not self.failures


def verify(
    warehouse: Warehouse,
    compute: Compute,
    out: Path,
    only_run: str | None = None,
    expected_hash: str | None = None,
    # Not any `Mapper`: the work needs the open warehouse, and leaves its results in `auditor`.
    each: Callable[..., list[None]] = in_turn,
) -> Verification:
    entries = trail.entries(warehouse)
    intact = [entry for entry in entries if entry.is_intact]
    breaches = find_breaches(warehouse, entries)
    # Where the trail itself is broken, the run that was asked for may be the one that is lost.
    links_hold = not any(broken_links(entries))
    chosen = [find_run(intact, only_run)] if only_run and links_hold else intact
    # Before a replay makes temporary views of its own.
    changed_views = [*views.altered(warehouse), *views.masks(warehouse)]
    auditor = _Auditor(warehouse, compute, intact, breaches)
    each("Recomputing runs", auditor.recompute, list(filter(can_replay, chosen)))

    failures: list[str] = [
        indented([breach.message, *auditor.evidence.get((breach.run_no, breach.table), [])])
        for breach in breaches
    ]
    failures += auditor.failures
    failures += (Message("verify.foreign_view", name=name) for name in changed_views)
    failures += (
        Message("verify.cut", folder=line) for line in published.unknown_runs(out, entries)
    )
    notices = [*auditor.notices, *_recorded_twice(entries)]
    notices += published.without_manifest(out, entries)
    for file, change in published.changed_files(out, entries):
        # People polish the documents before they hand them in; the tables are the record.
        (failures if file.suffix == ".csv" else notices).append(change)
    if expected_hash and not any(_has_hash(entry, expected_hash.lower()) for entry in entries):
        failures.append(Message("verify.no_hash", hash=expected_hash))
    return _verification(entries, auditor.recomputed, failures, notices)


def _recorded_twice(entries: Sequence[Entry]) -> Iterator[str]:
    for entry in entries:
        if entry.duplicate:
            status = term(entry.duplicate.record["status"])
            twice = Message("verify.twice", run=entry.run_no, status=status)
            yield joined([twice, Message("verify.export_files")]) if entry.is_plan else twice
        elif entry.is_void:
            yield Message("verify.rivals_void", run=entry.run_no)
        elif entry.rivals:
            yield Message("verify.rivals", run=entry.run_no, status=term(entry.record["status"]))


def _verification(
    entries: Sequence[Entry], recomputed: int, failures: list[str], notices: list[str]
) -> Verification:
    end = entries[-1].hashes[-1] if entries else None
    tally = Message("verify.tally", runs=len(entries), recomputed=recomputed)
    if failures:
        verdict = Message("verify.not_verified", tally=tally, failures=len(failures))
    else:
        ending = Message("runs.end", hash=end) if end else ""
        verdict = joined([Message("verify.verified", tally=tally), ending], "\n")
    blocks = [
        *(Paragraph(Message("verify.failure", what=each), "alert") for each in failures),
        *(Paragraph(Message("verify.notice", what=each)) for each in notices),
        Paragraph(verdict),
    ]
    return Verification(len(entries), recomputed, failures, notices, end, blocks=blocks)


@dataclass
class _Auditor:
    warehouse: Warehouse
    compute: Compute
    entries: Sequence[Entry]
    breaches: Sequence[Breach]
    recomputed: int = 0
    failures: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    # The rows behind a digest that does not match, by run and table.
    evidence: dict[tuple[int | None, str | None], list[str]] = field(default_factory=dict)

    def recompute(self, entry: Entry) -> None:
        earlier = [each for each in self.entries if each.run_no < entry.run_no]
        try:
            tables = replay(self.warehouse, self.compute, earlier, entry)
            differing = self._compare(entry, tables)
        except MemoryError:
            raise
        except Exception as error:
            stop_if_interrupted()
            # Altered data can break the code in any way, and the other runs are still to check.
            self._judge(entry, [Message("verify.stops", kind=type(error).__name__, error=error)])
            return
        self.recomputed += 1
        if differing.keys() & FUNDING_TABLES and met_time_limit(self.warehouse, entry, tables):
            differing = {
                name: rows for name, rows in differing.items() if name not in FUNDING_TABLES
            }
            self.notices.append(Message("verify.time_limit", run=entry.run_no))
        if differing:
            firsts = ((name, rows[0]) for name, rows in differing.items())
            self._judge(entry, [Message("verify.table", table=t, row=row) for t, row in firsts])

    def _compare(self, entry: Entry, tables: dict[str, pa.Table]) -> dict[str, list[str]]:
        """The differences in the tables whose digests match."""
        broken = {breach.table for breach in self.breaches if breach.run_no == entry.run_no}
        exact = entry.record["versions"] == versions()
        differing = {}
        for name, table in tables.items():
            rows = mismatches(
                self.warehouse, name, entry.run_no, table, exact=exact and name in broken
            )
            if name in broken:
                self.evidence[entry.run_no, name] = rows
            elif rows:
                differing[name] = rows
        return differing

    def _judge(self, entry: Entry, lines: list[str]) -> None:
        run = entry.run_no
        if any((breach.run_no or 0) <= run for breach in self.breaches):
            self.notices.append(Message("verify.rests_on_altered", run=run))
        elif changes := version_changes(entry.record["versions"], versions()):
            cause = Message("verify.other_versions", run=run, changes=changes)
            self.notices.append(indented([cause, *lines]))
        else:
            self.failures.append(indented([Message("verify.differs", run=run), *lines]))


def _has_hash(entry: Entry, text: str) -> bool:
    """That of its record, or that on a plan's documents: whole, or as a footer shows it."""
    on_documents = [plan_digest(entry.record)] if entry.is_intact and entry.is_plan else []
    return any(text in (each, each[:SHORT]) for each in (*entry.hashes, *on_documents))
