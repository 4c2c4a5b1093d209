"""`diff`: what differs between two runs, in what they rest on and in what they gave."""

from collections.abc import Iterator, Sequence

from krplan.errors import DataError
from schemas.settings import SETTINGS_FILE
from schemas.strict import dotted
from tasks.audit.diff_results import result_changes
from tasks.audit.mismatch import shown
from tasks.audit.runs import find_plan, find_run, require_verdict
from tasks.project.recording import report_hashes
from tasks.project.versions import version_changes
from tasks.texts.plain_text import Block, Grid, capped, counted
from warehouse import results, verdicts
from warehouse.connection import Row, Warehouse
from warehouse.trail import Entry

_MOST = 20


def pick_pair(entries: Sequence[Entry], old: str | None, new: str | None) -> tuple[Entry, Entry]:
    """By default the last plan, and the one before it."""
    newer = find_run(entries, new) if new else find_plan(entries, None)
    earlier = [entry for entry in entries if entry.is_plan and entry.run_no < newer.run_no]
    if old is None and not earlier:
        raise DataError("There is only one plan. Make another, or name two runs of `krplan runs`.")
    return require_verdict(find_run(entries, old) if old else earlier[-1]), require_verdict(newer)


def diff(warehouse: Warehouse, old: Entry, new: Entry) -> Iterator[Block]:
    versions = ", ".join(version_changes(old.record["versions"], new.record["versions"]))
    causes: dict[str, list[Block]] = {
        "data": list(_data_changes(warehouse, old, new)),
        "settings": list(_settings_changes(old, new)),
        "code": [f"Versions: {versions}."] if versions else [],
    }
    states = (f"{name} {'changed' if found else 'the same'}" for name, found in causes.items())
    yield f"From run {old.run_id} to run {new.run_id}: {', '.join(states)}."
    for blocks in causes.values():
        yield from blocks
    if old.is_plan and new.is_plan:
        yield from result_changes(warehouse, old, new)


def _data_changes(warehouse: Warehouse, old: Entry, new: Entry) -> Iterator[Block]:
    bases = [(entry.record["gate_run_no"], entry.record["report_year"]) for entry in (old, new)]
    if bases[0][1] != bases[1][1]:
        yield f"The latest reports are those of {bases[1][1]}, and were those of {bases[0][1]}."
    files = [
        {*report_hashes(warehouse, *basis), *entry.record["inputs"].items()}
        for basis, entry in zip(bases, (old, new), strict=True)
    ]
    if rows := _file_changes(*files):
        yield "Files:"
        yield from capped(Grid(("file", "change"), rows), _MOST)
    if bases[0] != bases[1]:
        yield from _row_changes(verdicts.changed_rows(warehouse, *bases, most=_MOST))
    if old.is_plan and new.is_plan:
        yield from _type_changes(warehouse, old, new)
        yield from _waivers_of("New", new, but_not=old)
        yield from _waivers_of("Ended", old, but_not=new)


def _waivers_of(label: str, plan: Entry, but_not: Entry) -> Iterator[str]:
    for waiver in plan.record["waivers"]:
        if waiver not in but_not.record["waivers"]:
            who, when, why = (waiver[key] for key in ("accepted_by", "accepted_at", "reason"))
            yield f"{label} waiver, by {who} at {when}: {why}"


def _file_changes(old: set[tuple[str, str]], new: set[tuple[str, str]]) -> list[tuple[str, str]]:
    gone, come = ({path for path, _ in files} for files in (old - new, new - old))
    return [
        (path, "changed" if path in gone & come else "new" if path in come else "no longer used")
        for path in sorted((gone | come) - {SETTINGS_FILE})
    ]


def _row_changes(rows: list[Row]) -> Iterator[Block]:
    if not rows:
        return
    tally = ", ".join(f"{rows[0][kind]:,} {kind}" for kind in ("added", "removed", "changed"))
    yield f"Accepted rows: {tally}. The first of them:"
    yield Grid(
        ("type", "item", "year", "change", "file", "row"),
        [
            (
                *(row[column] for column in ("equipment_type", "item_id", "report_year")),
                _changes(row["was"], row["now"]),
                *((row["now"] or row["was"])[column] for column in ("file", "row")),
            )
            for row in rows
        ],
    )


def _type_changes(warehouse: Warehouse, old: Entry, new: Entry) -> Iterator[Block]:
    before, after = (
        {row["equipment_type"]: row for row in results.stored(warehouse, "equipment_types", no)}
        for no in (old.run_no, new.run_no)
    )
    names = [name for name in sorted({*before, *after}) if before.get(name) != after.get(name)]
    if names:
        yield f"Reference values of {counted(len(names), 'type')}:"
        rows = [(name, _changes(before.get(name), after.get(name))) for name in names]
        yield from capped(Grid(("type", "change"), rows), _MOST)


def _changes(before: Row | None, after: Row | None) -> str:
    if before is None or after is None:
        return "added" if before is None else "removed"
    return "; ".join(
        f"{column} {shown(before[column])} → {shown(value)}"
        for column, value in after.items()
        if before[column] != value and column not in ("file", "sheet", "row")
    )


def _settings_changes(old: Entry, new: Entry) -> Iterator[Block]:
    before, after = (dict(dotted(entry.record["settings"])) for entry in (old, new))
    keys = [key for key in sorted({*before, *after}) if before.get(key) != after.get(key)]
    if keys:
        yield "Settings:"
        rows = [(key, shown(before.get(key)), shown(after.get(key))) for key in keys]
        yield Grid(("key", "was", "now"), rows)
