"""How today's results differ from those that a released warehouse holds."""

import tomllib

from pytest import approx

from flows.annual import compute
from tasks.audit.replay import can_replay, replay
from warehouse import results, trail
from warehouse.connection import open_warehouse


def declared_for(released):
    file = released.with_name(released.name.replace(".duckdb.gz", ".changes.toml"))
    return tomllib.loads(file.read_text("utf-8")).get("change", []) if file.exists() else []


def undeclared_changes(path, declared):
    """A line for each table of each run that differs in more than was declared."""
    with open_warehouse(path) as warehouse:
        entries = trail.entries(warehouse)
        for entry in filter(can_replay, entries):
            earlier = entries[: entry.run_no - 1]
            for name, table in replay(warehouse, compute, earlier, entry).items():
                stored = results.stored(warehouse, name, entry.run_no)
                then, now = (_pinned(rows, name, declared) for rows in (stored, table.to_pylist()))
                if moved := _moved(then, now):
                    yield f"run {entry.run_no}, {name}: {moved}"


def _pinned(rows, table, declared):
    """`rows` without what may change."""
    for change in declared:
        assert change["why"]
        free = change["columns"].get(table, ())
        where = {k: v if isinstance(v, list) else [v] for k, v in change.get("where", {}).items()}
        rows = [
            {key: value for key, value in row.items() if not (meant and key in free)}
            for row in rows
            for meant in [free and all(row[key] in values for key, values in where.items())]
            if not (meant and free == "rows")
        ]
    return rows


def _moved(then, now):
    """The first change in each column."""
    if len(then) != len(now):
        return f"{len(then)} rows became {len(now)}"
    found = {}
    for old, new in zip(then, now, strict=True):
        for column, value in new.items():
            if old.get(column) != (
                approx(value, 1e-6, 1e-6) if isinstance(value, float) else value
            ):
                whose = old.get("strategy") or old.get("variant") or ""
                found.setdefault(f"{whose} {column}".strip(), f"{old.get(column)} → {value}")
    return found
