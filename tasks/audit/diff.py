"""`diff`: what differs between two runs, in what they rest on and in what they gave."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from krplan.errors import DataError
from krplan.messages import Message, joined
from schemas.settings import SETTINGS_FILE
from schemas.strict import dotted
from tasks.audit.diff_results import result_changes
from tasks.audit.runs import find_plan, find_run, require_verdict
from tasks.audit.showing import grid, shown, term
from tasks.project.recording import report_hashes
from tasks.project.versions import version_changes
from tasks.texts.answer import Answer
from tasks.texts.blocks import Block, capped
from warehouse import results, verdicts
from warehouse.connection import Row, Warehouse
from warehouse.trail import Entry

_MOST = 20


@dataclass(frozen=True)
class Diff(Answer):
    """`changed` tells whether the runs differ in each of `data`, `settings` and `code`."""

    old: str
    new: str
    changed: dict[str, bool]


def pick_pair(entries: Sequence[Entry], old: str | None, new: str | None) -> tuple[Entry, Entry]:
    """By default the last plan, and the one before it."""
    newer = find_run(entries, new) if new else find_plan(entries, None)
    earlier = [entry for entry in entries if entry.is_plan and entry.run_no < newer.run_no]
    if old is None and not earlier:
        raise DataError(Message("diff.one_plan"))
    return require_verdict(find_run(entries, old) if old else earlier[-1]), require_verdict(newer)


def diff(warehouse: Warehouse, old: Entry, new: Entry) -> Diff:
    versions = version_changes(old.record["versions"], new.record["versions"])
    causes: dict[str, list[Block]] = {
        "data": list(_data_changes(warehouse, old, new)),
        "settings": list(_settings_changes(old, new)),
        "code": [Message("diff.versions", changes=versions)] if versions else [],
    }
    changed = {name: bool(found) for name, found in causes.items()}
    states = [Message(f"diff.{'changed' if changed[n] else 'same'}.{n}") for n in changed]
    blocks: list[Block] = [Message("diff.from_to", old=old.run_id, new=new.run_id, states=states)]
    blocks += (block for found in causes.values() for block in found)
    if old.is_plan and new.is_plan:
        blocks += result_changes(warehouse, old, new)
    return Diff(old.run_id, new.run_id, changed, blocks=blocks)


def _data_changes(warehouse: Warehouse, old: Entry, new: Entry) -> Iterator[Block]:
    bases = [(entry.record["gate_run_no"], entry.record["report_year"]) for entry in (old, new)]
    if bases[0][1] != bases[1][1]:
        yield Message("diff.report_year", now=bases[1][1], was=bases[0][1])
    files = [
        {*report_hashes(warehouse, *basis), *entry.record["inputs"].items()}
        for basis, entry in zip(bases, (old, new), strict=True)
    ]
    if rows := _file_changes(*files):
        yield Message("diff.files")
        yield from capped(grid(("file", "change"), rows), _MOST)
    if bases[0] != bases[1]:
        yield from _row_changes(verdicts.changed_rows(warehouse, *bases, most=_MOST))
    if old.is_plan and new.is_plan:
        yield from _type_changes(warehouse, old, new)
        yield from _waivers_of("diff.new_waiver", new, but_not=old)
        yield from _waivers_of("diff.ended_waiver", old, but_not=new)


def _waivers_of(key: str, plan: Entry, but_not: Entry) -> Iterator[str]:
    for waiver in plan.record["waivers"]:
        if waiver not in but_not.record["waivers"]:
            who, when, why = (waiver[name] for name in ("accepted_by", "accepted_at", "reason"))
            yield Message(key, who=who, when=when, why=why)


def _file_changes(old: set[tuple[str, str]], new: set[tuple[str, str]]) -> list[tuple[str, str]]:
    gone, come = ({path for path, _ in files} for files in (old - new, new - old))
    return [
        (path, term("changed" if path in gone & come else "new" if path in come else "unused"))
        for path in sorted((gone | come) - {SETTINGS_FILE})
    ]


def _row_changes(rows: list[Row]) -> Iterator[Block]:
    if not rows:
        return
    yield Message("diff.rows", **{kind: rows[0][kind] for kind in ("added", "removed", "changed")})
    yield grid(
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
        yield Message("diff.types", types=len(names))
        rows = [(name, _changes(before.get(name), after.get(name))) for name in names]
        yield from capped(grid(("type", "change"), rows), _MOST)


def _changes(before: Row | None, after: Row | None) -> str:
    if before is None or after is None:
        return term("added" if before is None else "removed")
    changes = (
        Message("diff.value", column=column, was=shown(before[column]), now=shown(value))
        for column, value in after.items()
        if before[column] != value and column not in ("file", "sheet", "row")
    )
    return joined(changes, "; ")


def _settings_changes(old: Entry, new: Entry) -> Iterator[Block]:
    before, after = (dict(dotted(entry.record["settings"])) for entry in (old, new))
    keys = [key for key in sorted({*before, *after}) if before.get(key) != after.get(key)]
    if keys:
        yield Message("diff.settings")
        rows = [(key, shown(before.get(key)), shown(after.get(key))) for key in keys]
        yield grid(("key", "was", "now"), rows)
