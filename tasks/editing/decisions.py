"""The planner's decision on one item, as a row of reference/decisions."""

from collections.abc import Mapping, Sequence

from krplan.messages import Message
from tasks.editing.history import Edit
from tasks.editing.tables import read_table, save_table
from tasks.project.files import ProjectFolder
from tasks.reading.words import name_key

Name = tuple[str, str]

_ITEM = ("equipment_type", "item_id")


def decide(
    project: ProjectFolder,
    item: Name,
    decision: Mapping[str, object] | None,
    meant: Sequence[Name] | None = None,
) -> Edit | None:
    """`decision` is by column, and takes the place of any earlier one. None takes that back.

    `meant` has the present name of each row's item. Without it the rows are taken as typed.
    """
    table = read_table(project, "decisions")
    at = {column.name: place for place, column in enumerate(table.columns) if column.name}
    typed = [(row[at["equipment_type"]], row[at["item_id"]]) for row in table.rows]
    meant = typed if meant is None else meant
    own = [index for index, name in enumerate(meant) if _key(name) == _key(item)]
    rows = {index: row for index, row in enumerate(table.rows) if index not in own}
    added = []
    if decision is not None:
        # Another item's row under this name, its former one, moves to its present name.
        others, taken = {_key(typed[index]): index for index in rows}, item
        while (index := others.pop(_key(taken), None)) is not None:
            taken = meant[index]
            rows[index] = table.changed_row(rows[index], dict(zip(_ITEM, taken, strict=True)))
        # The user's own columns stay as they are.
        values = {**dict.fromkeys(at), **dict(zip(_ITEM, item, strict=True)), **decision}
        if own:
            earlier = min(own, key=lambda index: _key(typed[index]) != _key(item))
            rows[earlier] = table.changed_row(table.rows[earlier], values)
        else:
            added.append((None, table.changed_row(table.new_row(), values)))
    key = "editing.decision_removed" if decision is None else "editing.decided"
    summary = Message(key, equipment_type=item[0], item_id=item[1])
    return save_table(project, "decisions", [*sorted(rows.items()), *added], table.version, summary)


def _key(name: Name) -> Name:
    return name_key(name[0]), name_key(name[1])
