"""Listing runs, and finding the one that a user names."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from krplan.errors import DataError, UsageError
from krplan.messages import Message, joined
from tasks.audit.showing import stored_grid, term
from tasks.texts.answer import Answer
from warehouse.trail import Entry

_LISTED = {
    "run": "run_id",
    "kind": "kind",
    "status": "status",
    "by": "user",
    "reports_of": "report_year",
    "remark": "remark",
}


@dataclass(frozen=True)
class Runs(Answer):
    """`table` has a row for each run. `trail_hash` is that of the last record."""

    table: pd.DataFrame
    trail_hash: str | None


def list_runs(entries: Sequence[Entry]) -> Runs:
    rows = [entry.record | {"remark": _remark(entry, entries)} for entry in entries]
    columns = ["run_no", "run_id", "kind", "status", "user", "started_at", "report_year", "remark"]
    # As objects, the remarks stay messages.
    table = pd.DataFrame(rows, columns=columns, dtype=object)
    table = table.astype({"run_no": "Int64", "report_year": "Int64"})
    if not entries:
        return Runs(table, None, blocks=[Message("runs.none")])
    end = entries[-1].hashes[-1]
    return Runs(table, end, blocks=[stored_grid(rows, _LISTED), Message("runs.end", hash=end)])


def find_run(entries: Sequence[Entry], name: str) -> Entry:
    """`name` is a run's id or its number."""
    for entry in entries:
        if name == entry.run_id or name.lstrip("0") == str(entry.run_no):
            return entry
    raise UsageError(Message("runs.unknown", name=name))


def find_plan(entries: Sequence[Entry], name: str | None) -> Entry:
    """The finished plan of that name, or that an approval of that name is of, or the last one."""
    if name is None:
        if plans := [entry for entry in entries if entry.is_plan]:
            return plans[-1]
        raise DataError(Message("runs.no_plan"))
    entry = find_run(entries, name)
    if entry.is_approval:
        return find_run(entries, str(entry.record["plan_run_no"]))
    if not entry.is_plan:
        raise UsageError(Message("runs.not_a_plan", run=entry.run_id))
    return entry


def require_verdict(entry: Entry) -> Entry:
    if entry.is_approval:
        plan = entry.record["plan_run_no"]
        raise UsageError(Message("runs.is_approval", run=entry.run_id, plan=plan))
    if "gate_run_no" not in entry.record:
        status = term(entry.record["status"])
        raise UsageError(Message("runs.no_verdict", run=entry.run_id, status=status))
    return entry


def _remark(entry: Entry, entries: Sequence[Entry]) -> str:
    record = entry.record
    parts: list[str] = []
    if entry.is_approval:
        parts.append(Message("runs.approves", run=record["plan_run_no"], variant=record["variant"]))
        if approver := record.get("approver"):
            parts.append(Message("runs.approver", name=approver))
        later = (each for each in entries if each.record.get("supersedes") == entry.run_no)
        parts += (Message("runs.superseded", run=each.run_no) for each in later)
    if new := record.get("counts", {}).get("new"):
        parts.append(Message("runs.new_files", files=new))
    if held := record.get("quarantined"):
        parts.append(Message("runs.quarantined", files=len(held)))
    if waivers := record.get("waivers"):
        parts.append(Message("runs.waivers", waivers=len(waivers)))
    if reason := record.get("reason"):
        parts.append(Message("runs.reason", reason=reason))
    if error := record.get("error"):
        parts.append(error.split(". ")[0])
    if entry.duplicate or entry.rivals:
        parts.append(Message("runs.twice"))
    return joined(parts, ", ")
