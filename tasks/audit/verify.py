"""`verify`: the hash chain, the digests, and every run recomputed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa

from krplan.batches import in_turn
from tasks.audit import published
from tasks.audit.integrity import Breach, broken_links, find_breaches
from tasks.audit.mismatch import mismatches
from tasks.audit.replay import FUNDING_TABLES, can_replay, met_time_limit, replay
from tasks.audit.runs import find_run
from tasks.planning import Compute
from tasks.project.interrupts import stop_if_interrupted
from tasks.project.plan_digest import SHORT, plan_digest
from tasks.project.versions import version_changes, versions
from warehouse import trail, views
from warehouse.connection import Warehouse
from warehouse.trail import Entry


@dataclass
class Verification:
    """`failures` are alterations. `notices` are differences that have an innocent cause."""

    recomputed: int = 0
    failures: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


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
    auditor = _Auditor(warehouse, compute, intact, breaches, Verification())
    each("Recomputing runs", auditor.recompute, list(filter(can_replay, chosen)))

    result = auditor.result
    result.failures[:0] = [
        _with_lines(str(breach), auditor.evidence.get((breach.run_no, breach.table), []))
        for breach in breaches
    ]
    result.failures += (
        f"The view or macro {name} is not krplan's own, so SQL that uses it may mislead. "
        "`krplan verify --restore-views` mends that, and changes no data."
        for name in changed_views
    )
    result.notices += (
        f"Run {entry.run_no} was recorded a second time, as {entry.duplicate.record['status']}, by "
        "an interrupt during its commit. The first record holds."
        + (" If its files are missing, `krplan export` writes them." if entry.is_plan else "")
        for entry in entries
        if entry.duplicate
    )
    result.failures += (
        f"{line} The trail was cut or rewritten, or the folder is from another warehouse. If an "
        f"older backup was restored, {published.SET_ASIDE}"
        for line in published.unknown_runs(out, entries)
    )
    for file, how in published.changed_files(out, entries):
        # People polish the documents before they hand them in; the tables are the record.
        kind = result.failures if file.suffix == ".csv" else result.notices
        kind.append(f"{file} was {how} after its run wrote it.")
    if expected_hash and not any(_has_hash(entry, expected_hash.lower()) for entry in entries):
        result.failures.append(f"No run has the hash {expected_hash}.")
    return result


@dataclass
class _Auditor:
    warehouse: Warehouse
    compute: Compute
    entries: Sequence[Entry]
    breaches: Sequence[Breach]
    result: Verification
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
            self._judge(entry, [f"it stops with {type(error).__name__}: {error}"])
            return
        self.result.recomputed += 1
        if differing.keys() & FUNDING_TABLES and met_time_limit(self.warehouse, entry, tables):
            differing = {
                name: rows for name, rows in differing.items() if name not in FUNDING_TABLES
            }
            self.result.notices.append(
                f"Run {entry.run_no}: the time limit stopped the solver, so its variants are "
                "checked by their digests only."
            )
        if differing:
            self._judge(entry, [f"table {name}, {rows[0]}" for name, rows in differing.items()])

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
        heading, result = f"Run {entry.run_no}", self.result
        if any((breach.run_no or 0) <= entry.run_no for breach in self.breaches):
            result.notices.append(f"{heading} does not recompute: it may rest on what was altered.")
        elif changes := version_changes(entry.record["versions"], versions()):
            cause = f"{heading} is unaltered, but other versions give other results"
            result.notices.append(_with_lines(f"{cause} ({', '.join(changes)}):", lines))
        else:
            cause = f"{heading} is not what the same versions compute from its inputs:"
            result.failures.append(_with_lines(cause, lines))


def _has_hash(entry: Entry, text: str) -> bool:
    """That of its record, or that on a plan's documents: whole, or as a footer shows it."""
    on_documents = [plan_digest(entry.record)] if entry.is_intact and entry.is_plan else []
    return any(text in (each, each[:SHORT]) for each in (*entry.hashes, *on_documents))


def _with_lines(heading: str, lines: Sequence[str]) -> str:
    return "\n  ".join([heading, *lines])
