"""Changing the reference tables and the settings in their own files.

A change keeps all else in the file, and gives an `Edit` to undo it by, or None if there was nothing
to change. It is refused if it makes a mistake, or if the file has left the `version` that was read.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from flows.api.workspace import Workspace

if TYPE_CHECKING:
    from tasks.editing.history import Edit
    from tasks.editing.settings_file import Changes, EditableSettings
    from tasks.editing.tables import CellFault, EditableTable, Rows


def read_table(project: Workspace, name: str) -> "EditableTable":
    """A reference table as it is typed: the user's own columns too, and any mistakes."""
    from tasks.editing.tables import read_table

    return read_table(project.files, name)


def check_table(project: Workspace, name: str, rows: "Rows | None" = None) -> list["CellFault"]:
    """The mistakes, by cell, in the table with these `rows` or as it is. Nothing is saved."""
    from tasks.editing.tables import check_table

    return check_table(project.files, name, rows)


def save_table(project: Workspace, name: str, rows: "Rows", version: str) -> "Edit | None":
    """Give all the rows, each as a pair: its index as it was read or None if new, and its cells."""
    from tasks.editing.tables import save_table

    return save_table(project.files, name, rows, version)


def change_prices(project: Workspace, prices: Mapping[str, object]) -> "Edit | None":
    """Set the `kr_cost` of these types in their table."""
    from tasks.reading.words import name_key

    table = read_table(project, "equipment_types")
    at = [column.name for column in table.columns].index("equipment_type")
    wanted = {name_key(name): price for name, price in prices.items()}
    rows = [
        table.changed_row(row, {"kr_cost": wanted[key]}) if key in wanted else row
        for row in table.rows
        for key in [name_key(row[at])]
    ]
    return save_table(project, table.name, list(enumerate(rows)), table.version)


def read_settings(project: Workspace) -> "EditableSettings":
    """What krplan.toml sets, even if it has mistakes. `settings` has the defaults too."""
    from tasks.editing.settings_file import read_settings

    return read_settings(project.files)


def check_settings(project: Workspace, changes: "Changes") -> dict[str, str]:
    """The mistakes that `change_settings` would refuse, by dotted key."""
    from tasks.editing.settings_file import check_settings

    return check_settings(project.files, changes)


def change_settings(
    project: Workspace, changes: "Changes", version: str | None = None
) -> "Edit | None":
    """Set values by key, as in {"plan.years": 5}. None puts a setting back to its default."""
    from tasks.editing.settings_file import change_settings

    return change_settings(project.files, changes, version)


def replace_settings(project: Workspace, text: str, version: str) -> "Edit | None":
    """Save the whole text of krplan.toml, as to mend a file that is not valid TOML."""
    from tasks.editing.settings_file import replace_settings

    return replace_settings(project.files, text, version)


def edits(project: Workspace) -> list["Edit"]:
    """Those that have not been undone, the latest first."""
    from tasks.editing.history import history

    return history(project.files)


def undo(project: Workspace, number: int | None = None) -> "Edit":
    """Take back the latest edit, or that of `number`, unless its file has changed since."""
    from tasks.editing.history import undo

    return undo(project.files, number)
