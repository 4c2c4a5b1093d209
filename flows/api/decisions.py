"""An item's row of the decisions, which may stand under a name that the item no longer has."""

from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

from flows.api.workspace import Trail, Workspace

if TYPE_CHECKING:
    from tasks.editing.history import Edit

Name = tuple[str, str]


class _Names(NamedTuple):
    # Of each row's item, as a plan would take it.
    meant: list[Name]
    # None where the reports were not looked at.
    held: set[Name] | None


def decide(
    project: Workspace,
    equipment_type: str,
    item_id: str,
    action: str,
    reason: str,
    year: int | None = None,
    **columns: object,
) -> "Edit | None":
    """Put a row for the item into the decisions, in place of any that it has."""
    decision = {"action": action, "reason": reason, "year": year, **columns}
    return _save(project, (equipment_type, item_id), decision)


def undecide(project: Workspace, equipment_type: str, item_id: str) -> "Edit | None":
    """Take the item's row out of the decisions."""
    return _save(project, (equipment_type, item_id), None)


def decision_for(project: Workspace, equipment_type: str, item_id: str) -> dict[str, Any]:
    """The item's row of the decisions, which is empty if it has none. Money is in cents."""
    from schemas.table import records

    item, meant = _identified(project, (equipment_type, item_id))
    rows = records(project.inputs().reference.decisions)
    own = [row for row, name in zip(rows, meant, strict=True) if name == item]
    # As in a plan, a row under the present name goes before one under an old name.
    return min(own, key=lambda row: (row["equipment_type"], row["item_id"]) != item, default={})


def _save(project: Workspace, item: Name, decision: dict[str, object] | None) -> "Edit | None":
    from schemas.findings import FindingsError
    from tasks.editing.decisions import decide

    meant: list[Name] | None
    try:
        item, meant = _identified(project, item)
    except FindingsError:
        # No rename can be followed while the tables have errors, and this edit may mend one.
        meant = None
    return decide(project.files, item, decision, meant)


def _identified(project: Workspace, item: Name) -> tuple[Name, list[Name]]:
    """The present name of `item`, and of each row's. An old name in use again is its holder's."""
    from tasks.reading.words import name_key

    reference, (meant, held) = project.inputs().reference, _names(project)
    types, renames = reference.type_names, reference.renaming
    spellings = {name_key(name): name for name in (*renames.old_types, *types)}
    kind = item[0] if item[0] in types else spellings.get(name_key(item[0]), item[0])
    kind, item_id = renames.present_name(kind, item[1], inf if kind in types else 0)
    if held is not None and (kind, item_id) not in held:
        kind, item_id = renames.present_name(kind, item_id, 0)
    return (kind, item_id or item[1]), meant


def _names(project: Workspace) -> _Names:
    from tasks.identity.decisions import items_meant, names_in
    from tasks.planning import as_reported
    from tasks.project.recording import last_gate

    inputs = project.inputs()
    decisions = inputs.reference.decisions
    gate = None if decisions.empty else last_gate(project.entries())
    if gate is None or gate.record["report_year"] is None:
        return _Names(names_in(decisions), None)

    def read(trail: Trail) -> _Names:
        fleet = as_reported(trail.warehouse, gate.run_no, inputs, None)
        meant = items_meant(trail.warehouse, trail.entries, fleet).names
        return _Names(meant, set(names_in(fleet.held)))

    return project.from_warehouse("decided", read, project.stamp())
