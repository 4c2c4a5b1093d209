"""The planner's decision on one item, as a row of reference/decisions."""

from collections.abc import Mapping

from krplan.messages import Message
from tasks.editing.history import Edit
from tasks.editing.tables import read_table, save_table
from tasks.project.files import ProjectFolder
from tasks.reading.words import name_key


def decide(
    project: ProjectFolder, equipment_type: str, item_id: str, decision: Mapping[str, object] | None
) -> Edit | None:
    """`decision` is by column, and takes the place of any earlier one. None takes that back."""
    table, item = read_table(project, "decisions"), (equipment_type, item_id)
    at = {column.name: place for place, column in enumerate(table.columns) if column.name}
    keys = [
        [name_key(row[at[name]]) for name in ("equipment_type", "item_id")] for row in table.rows
    ]
    wanted = list(map(name_key, item))
    earlier = keys.index(wanted) if wanted in keys else None
    rows: list[tuple[int | None, list[str]]] = list(enumerate(table.rows))
    if decision is None:
        rows = [row for row, key in zip(rows, keys, strict=True) if key != wanted]
    else:
        # The user's own columns stay as they are.
        values = dict.fromkeys(at) | {"equipment_type": equipment_type, "item_id": item_id}
        if earlier is None:
            rows.append((None, table.changed_row(table.new_row(), {**values, **decision})))
        else:
            rows[earlier] = earlier, table.changed_row(table.rows[earlier], {**values, **decision})
    key = "editing.decision_removed" if decision is None else "editing.decided"
    summary = Message(key, equipment_type=equipment_type, item_id=item_id)
    return save_table(project, "decisions", rows, table.version, summary)
