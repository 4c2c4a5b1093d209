"""The figures that differ between two plans."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from krplan.messages import Message
from schemas.results import RESULT_TABLES
from tasks.audit.showing import cell, grid, term
from tasks.identity.plans import PresentNames
from tasks.texts.blocks import Block, capped
from tasks.texts.wording import Numeral, figure
from warehouse import identity, results, trail
from warehouse.connection import Row, Warehouse
from warehouse.trail import Entry

_MOST = 15


@dataclass(frozen=True)
class _Comparison:
    """Rows are listed in the table's order, or by the size of the move in `ranked_by`."""

    table: str
    keys: Sequence[str]
    values: Sequence[str]
    ranked_by: str | None = None


_COMPARISONS = (
    _Comparison("totals", ("strategy", "year"), ("count", "backlog", "overdue", "cost")),
    _Comparison(
        "volumes",
        ("strategy", "year", "equipment_type"),
        ("count", "cost"),
        "count",
    ),
    _Comparison(
        "parameters", ("strategy", "equipment_type"), ("scale", "shape", "events"), "scale"
    ),
    _Comparison("variants", ("variant",), ("need", "done", "unfunded", "cost")),
)


def result_changes(warehouse: Warehouse, old: Entry, new: Entry) -> Iterator[Block]:
    digests = [entry.record["tables"] for entry in (old, new)]
    differing = [name for name in RESULT_TABLES if digests[0].get(name) != digests[1].get(name)]
    if not differing:
        yield Message("diff.same_results")
        return
    for comparison in _COMPARISONS:
        yield from _compare(warehouse, old, new, comparison)
    first, last = sorted((old, new), key=lambda entry: entry.run_no)
    runs = [entry for entry in trail.entries(warehouse) if entry.run_no < last.run_no]
    names = PresentNames(warehouse, runs).changed(first)
    if moved := identity.moved_items(warehouse, first.run_no, last.run_no, names):
        tally = [
            Message("diff.items_under", items=items, strategy=term(strategy))
            for strategy, items in moved.items()
        ]
        yield Message("diff.due_year_moved", tally=tally)
    yield Message("diff.tables", tables=differing)


def _compare(warehouse: Warehouse, old: Entry, new: Entry, what: _Comparison) -> Iterator[Block]:
    before, after = (
        {
            tuple(cell(row, key) for key in what.keys): {name: row[name] for name in what.values}
            for row in results.stored(warehouse, what.table, entry.run_no)
        }
        for entry in (old, new)
    )
    pairs = {key: (before.get(key, {}), after.get(key, {})) for key in sorted({*before, *after})}
    changed = [(key, was, now) for key, (was, now) in pairs.items() if was != now]
    if name := what.ranked_by:
        both = [each for each in changed if None not in (each[1].get(name), each[2].get(name))]
        changed = sorted(both, key=lambda each: -abs(each[2][name] - each[1][name]))
    if changed:
        yield Message(f"diff.title.{what.table}")
        rows = [(*key, *(_move(was, now, v) for v in what.values)) for key, was, now in changed]
        moves = grid((*what.keys, *what.values), rows)
        yield from capped(moves, _MOST) if name else [moves]


def _move(was: Row, now: Row, column: str) -> Numeral:
    old, new = (_rounded(row.get(column)) for row in (was, now))
    return Numeral(new if old == new else Message("diff.move", was=old, now=new))


def _rounded(value: object) -> str:
    return figure(round(value, 3) if isinstance(value, float) else value) or term("nothing")
