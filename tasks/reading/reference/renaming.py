"""The table of renames, and its use on the other reference tables."""

from collections.abc import Sequence
from math import inf

from krplan.messages import Message
from schemas.renames import CircularRenameError, Rename, Renames
from tasks.reading.faults import InputError, Log
from tasks.reading.reference.rows import Entry
from tasks.reading.words import name_key, quoted

_NAMES = ("equipment_type", "item_id")


def read_renames(entries: Sequence[Entry], type_names: Sequence[str], log: Log) -> Renames:
    """Spells the types of `entries` as equipment_types does, and checks where each row leads."""
    spellings = {name_key(name): name for name in type_names}
    whole = [entry for entry in entries if set(Rename._fields) <= set(entry.values)]
    for entry in whole:
        for column in ("old_type", "new_type"):
            if (typed := entry.values[column]) not in type_names:
                entry.values[column] = spellings.setdefault(name_key(typed), typed)
    renames = Renames(Rename(**entry.values) for entry in whole)
    for entry, row in zip(whole, renames.rows, strict=True):
        if row.new_item_id and not row.old_item_id:
            message = Message("reading.renames.no_old_id")
            log.add(InputError("missing_value", message), **entry.place("old_item_id"))
            return Renames()
        try:
            kind, _ = renames.present_name(row.old_type, row.old_item_id, (row.year or 1) - 1)
        except CircularRenameError:
            message = Message("reading.renames.circle")
            log.add(InputError("duplicate_reference", message), **entry.place("new_type"))
            return Renames()
        if kind not in type_names:
            message = Message("reading.renames.unknown_type", name=quoted(kind))
            log.add(InputError("unknown_type", message), **entry.place("new_type"))
    return renames


def rename_entries(entries: Sequence[Entry], renames: Renames, type_names: Sequence[str]) -> None:
    """Give rows their present names. An old name that is in use again means today's type."""
    for values in (entry.values for entry in entries if entry.values.get("equipment_type")):
        if (successor := values.get("replaced_by")) and successor not in type_names:
            values["replaced_by"] = renames.present_name(successor, None, 0)[0]
        kind, item_id = (values.get(name) for name in _NAMES)
        present = renames.present_name(str(kind), item_id, inf if kind in type_names else 0)
        values.update(
            {name: new for name, new in zip(_NAMES, present, strict=True) if name in values}
        )
