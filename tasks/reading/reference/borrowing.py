"""Norms and prices for the types that give none: from the family, or else from [defaults]."""

from collections.abc import Sequence
from statistics import median
from typing import Any

from krplan.messages import Message, first_few
from krplan.money import to_cents
from schemas.reference import REFERENCE_TABLES, ReferenceColumn, column_name
from schemas.settings import Defaults
from tasks.grouping import grouped
from tasks.reading.faults import InputError, Log
from tasks.reading.reference.rows import Entry
from tasks.reading.words import name_key

_MOST_NAMED = 5


def borrow_blanks(
    types: Sequence[Entry], defaults: Defaults, log: Log, *, invoiced: bool
) -> dict[str, dict[str, str]]:
    """Fills in the blanks. Gives, by column and type, where each value came from.

    In a project that is `invoiced` a price may stay blank, and the plan says which it borrowed.
    """
    columns = REFERENCE_TABLES["equipment_types"].columns.values()
    named = [entry for entry in types if entry.values.get("equipment_type")]
    return {
        column.name: _borrow(
            named,
            column,
            getattr(defaults, column.name),
            None if invoiced and column.kind == "money" else log,
        )
        for column in columns
        if column.blank == "borrowed"
    }


def _borrow(
    types: Sequence[Entry], column: ReferenceColumn, default: Any, log: Log | None
) -> dict[str, str]:
    name = column.name
    if default is not None and column.kind == "money":
        default = to_cents(default)
    of_family = _family_values(types, column)
    sources: dict[str, list[Entry]] = {"family": [], "defaults": []}
    # A cell that could not be read has no key, and a finding of its own.
    for entry in (each for each in types if each.values.get(name, "") is None):
        if (family := _family(entry)) in of_family:
            entry.values[name] = of_family[family]
            sources["family"].append(entry)
        elif default is not None:
            entry.values[name] = default
            sources["defaults"].append(entry)
        elif log:
            message = Message("reading.borrowed.nowhere", column=column_name(name), key=name)
            log.add(InputError("missing_value", message), **entry.place(name))
    for source, entries in sources.items():
        if entries and log:
            names = first_few((each.values["equipment_type"] for each in entries), _MOST_NAMED)
            said = {"column": column_name(name), "count": len(entries), "names": names}
            fault = InputError("value_borrowed", Message(f"reading.borrowed.{source}", **said))
            log.add(fault, **entries[0].place(name))
    return {each.values["equipment_type"]: source for source in sources for each in sources[source]}


def _family_values(types: Sequence[Entry], column: ReferenceColumn) -> dict[str, float]:
    """That of the row which bears the family's name, or else the median of the family's types."""
    giving = [entry for entry in types if entry.values.get(column.name) is not None]
    values = {
        family: median(entry.values[column.name] for entry in members)
        for family, members in grouped(giving, _family).items()
    }
    values |= {name_key(each.values["equipment_type"]): each.values[column.name] for each in giving}
    values.pop("", None)
    return {key: round(value) if column.kind == "money" else value for key, value in values.items()}


def _family(entry: Entry) -> str:
    return name_key(entry.values.get("family") or "")
