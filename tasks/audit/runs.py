"""Listing runs, and finding the one that a user names."""

from collections.abc import Iterator, Sequence

from krplan.errors import DataError, UsageError
from tasks.texts.plain_text import Block, Grid, counted
from warehouse.trail import Entry


def list_runs(entries: Sequence[Entry]) -> Iterator[Block]:
    if not entries:
        yield "There are no runs yet."
        return
    facts = ("run_id", "kind", "status", "user", "report_year")
    yield Grid(
        ("run", "kind", "status", "by", "reports of", "remark"),
        [(*map(entry.record.get, facts), _remark(entry, entries)) for entry in entries],
    )
    yield f"The trail ends in {entries[-1].hashes[-1]}"


def find_run(entries: Sequence[Entry], name: str) -> Entry:
    """`name` is a run's id or its number."""
    for entry in entries:
        if name == entry.run_id or name.lstrip("0") == str(entry.run_no):
            return entry
    raise UsageError(f"There is no run {name}. `krplan runs` lists them.")


def find_plan(entries: Sequence[Entry], name: str | None) -> Entry:
    """The finished plan of that name, or that an approval of that name is of, or the last one."""
    if name is None:
        if plans := [entry for entry in entries if entry.is_plan]:
            return plans[-1]
        raise DataError("There is no plan yet. Make one with `krplan plan`.")
    entry = find_run(entries, name)
    if entry.is_approval:
        return find_run(entries, str(entry.record["plan_run_no"]))
    if not entry.is_plan:
        raise UsageError(
            f"Run {entry.run_id} is not a finished plan. `krplan runs` shows which are."
        )
    return entry


def require_verdict(entry: Entry) -> Entry:
    if entry.is_approval:
        plan = entry.record["plan_run_no"]
        raise UsageError(f"Run {entry.run_id} is the approval of run {plan}. Name that one.")
    if "gate_run_no" not in entry.record:
        raise UsageError(
            f"Run {entry.run_id} ended as {entry.record['status']}, before it used any reports. "
            "Choose another from `krplan runs`."
        )
    return entry


def _remark(entry: Entry, entries: Sequence[Entry]) -> str:
    record = entry.record
    parts = []
    if entry.is_approval:
        parts.append(f"run {record['plan_run_no']}, variant '{record['variant']}'")
        later = (each for each in entries if each.record.get("supersedes") == entry.run_no)
        parts += (f"superseded by run {each.run_no}" for each in later)
    if new := record.get("counts", {}).get("new"):
        parts.append(counted(new, "new file"))
    if held := record.get("quarantined"):
        parts.append(f"{len(held):,} in quarantine")
    if waivers := record.get("waivers"):
        parts.append(f"under {counted(len(waivers), 'waiver')}")
    if reason := record.get("reason"):
        parts.append(f'"{reason}"')
    if error := record.get("error"):
        parts.append(error.split(". ")[0])
    if entry.duplicate:
        parts.append("recorded twice")
    return ", ".join(parts)
