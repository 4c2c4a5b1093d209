"""The tables of reference/."""

from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from itertools import product
from math import inf
from pathlib import PurePosixPath

import pandas as pd

from krplan.messages import Message
from schemas.findings import Finding, FindingsError
from schemas.inputs import REFERENCE_MODELS, Reference
from schemas.reference import REFERENCE_TABLES, ReferenceTable, column_name
from schemas.settings import Settings
from schemas.source import Source
from tasks.grouping import grouped
from tasks.reading.faults import InputError, Log
from tasks.reading.reference.borrowing import borrow_blanks
from tasks.reading.reference.renaming import read_renames, rename_entries
from tasks.reading.reference.rows import Entry, read_entries
from tasks.reading.sheet import row_place
from tasks.reading.values.names import known_types
from tasks.reading.words import fold, header_key, name_key


def read_reference(
    sources: Sequence[Source], settings: Settings
) -> tuple[Reference, list[Finding]]:
    """The tables and the warnings about them. Raises `FindingsError` with all the errors."""
    log = Log(settings.gate)
    entries = _tables(sources, settings, log)
    types = entries.get("equipment_types", [])
    if not types:
        _report_no_types(sources, log)
    _check_modernisation(types, log)
    type_names = [name for entry in types if (name := entry.values.get("equipment_type"))]
    renames = read_renames(entries.get("renames", []) if type_names else [], type_names, log)
    # A type that is renamed whole has no items left, even if its row was kept.
    gone = {name for name in type_names if renames.present_name(name, None, inf)[0] != name}
    types[:] = [entry for entry in types if entry.values.get("equipment_type") not in gone]
    for name, own in entries.items():
        table = REFERENCE_TABLES[name]
        if type_names:
            _match_types(own, table, [*type_names, *renames.old_types], log)
        # An event's name is read as of its year, once the reports are known.
        if renames.rows and name != "kr_log":
            rename_entries(own, renames, type_names)
        _unify_spellings(own, table)
        _check_duplicates(own, table.key, log)
        _check_plausibility(own, table, log)
    borrowed = borrow_blanks(types, settings.defaults, log, invoiced=_is_invoiced(entries))
    if spending := entries.get("actual_spending"):
        spending[:] = _summed(spending)
        _check_spending(spending, log)
    _check_replacement(types, log)
    _check_decisions(entries.get("decisions", []), types, log)

    findings = sorted(log.findings, key=lambda each: (each.file, each.sheet or "", each.row or 0))
    if errors := [finding for finding in findings if finding.is_error]:
        raise FindingsError(Message("reading.reference.errors", count=len(errors)), errors)
    types.sort(key=lambda entry: entry.values["equipment_type"])
    frames = {name: _frame(name, own) for name, own in entries.items()}
    return Reference(**frames, borrowed=borrowed), findings


def table_named(file: str) -> str | None:
    """The table that a file of reference/ holds, by its name."""
    return _file_names().get(_file_key(file))


def _file_key(file: str) -> str:
    # Windows hides extensions, which gives "contractors.csv.csv".
    return header_key(PurePosixPath(file).stem.removesuffix(".csv"))


def _file_names() -> dict[str, str]:
    tables = REFERENCE_TABLES.items()
    return {header_key(each): name for name, table in tables for each in (name, *table.other_names)}


def _tables(sources: Sequence[Source], settings: Settings, log: Log) -> dict[str, list[Entry]]:
    """A file with only a header, as `krplan init` writes it, gives way to one with rows."""
    tables: dict[str, list[Entry]] = {}
    for source in sorted(sources, key=lambda each: table_named(each.name) != "kr_log"):
        name, invoiced = table_named(source.name), _is_invoiced(tables)
        entries = read_entries(name, source, settings, log, invoiced=invoiced) if name else []
        if name and entries and (first := tables.setdefault(name, entries)) is not entries:
            message = Message("reading.reference.two_files", file=first[0].file, table=name)
            log.add(InputError("duplicate_reference", message), file=source.name)
    for source in sources:
        if not table_named(source.name):
            lacking = {key: name for key, name in _file_names().items() if name not in tables}
            near = get_close_matches(_file_key(source.name), lacking, n=1, cutoff=0.75)
            log.add(_stray(source, lacking[near[0]] if near else None), file=source.name)
    return tables


def _is_invoiced(tables: dict[str, list[Entry]]) -> bool:
    rows = (entry.values for entry in tables.get("kr_log", []))
    return any(row.get("event") == "kr" and (row.get("cost") or 0) > 0 for row in rows)


def _stray(source: Source, meant: str | None) -> InputError:
    if meant:
        name = meant + PurePosixPath(source.name).suffix
        message = Message("reading.reference.misnamed", name=name)
        return InputError("misnamed_reference", message)
    message = Message("reading.reference.stray", tables=list(REFERENCE_TABLES))
    return InputError("reference_ignored", message)


def _report_no_types(sources: Sequence[Source], log: Log) -> None:
    source = next((each for each in sources if table_named(each.name) == "equipment_types"), None)
    if source and any(each.file == source.name and each.is_error for each in log.findings):
        return
    message = Message("reading.reference.types_empty" if source else "reading.reference.no_types")
    file = source.name if source else "reference/equipment_types.csv"
    log.add(InputError("missing_reference", message), file=file)


def _check_modernisation(types: Sequence[Entry], log: Log) -> None:
    for entry in types:
        year = entry.values.get("modernisation_from_year", 0)
        cost = entry.values.get("modernisation_cost", 0)
        if year and cost is None:
            column = "modernisation_cost"
            message = Message("reading.reference.no_modernisation_cost", year=year)
        elif cost and year is None:
            column = "modernisation_from_year"
            message = Message("reading.reference.no_modernisation_year")
        else:
            continue
        fault = InputError("modernisation_incomplete", message)
        log.add(fault, **entry.place(column))


def _check_plausibility(entries: Sequence[Entry], table: ReferenceTable, log: Log) -> None:
    for entry, column in product(entries, (each for each in table.columns.values() if each.usual)):
        value, (least, most) = entry.values.get(column.name), column.usual
        if value is not None and not least <= value <= most:
            message = Message(
                "reading.reference.unusual",
                column=column_name(column.name),
                value=value,
                least=least,
                most=most,
                advice=Message(f"advice.{column.name}"),
            )
            log.add(InputError("implausible_value", message), **entry.place(column.name))


def _check_replacement(types: Sequence[Entry], log: Log) -> None:
    for entry in types:
        if entry.values.get("replaced_by") and entry.values.get("replacement_cost", 0) is None:
            fault = InputError("replacement_incomplete", Message("replacing.no_price"))
            log.add(fault, **entry.place("replacement_cost"))


def _check_decisions(entries: Sequence[Entry], types: Sequence[Entry], log: Log) -> None:
    prices = {e.values.get("equipment_type"): e.values.get("replacement_cost", 0) for e in types}
    for entry in entries:
        action, name = entry.values.get("action"), entry.values.get("equipment_type")
        if action in ("fix", "replace") and entry.values.get("year", 0) is None:
            key = "reading.reference.fix_needs_year" if action == "fix" else "replacing.needs_year"
            log.add(InputError("missing_value", Message(key)), **entry.place("year"))
        if action == "quote" and entry.values.get("cost", 0) is None:
            log.add(
                InputError("missing_value", Message("pricing.quote_needs_cost")),
                **entry.place("cost"),
            )
        if action == "replace" and prices.get(name, 0) is None:
            message = Message("replacing.needs_price", name=name)
            log.add(InputError("missing_value", message), **entry.place("action"))


def _summed(spending: Sequence[Entry]) -> list[Entry]:
    """One row for each year and type, in the place of its first."""
    whole = [each for each in spending if {"year", "spent", "equipment_type"} <= set(each.values)]
    parts = grouped(whole, lambda each: (each.values["year"], each.values["equipment_type"]))
    for own in parts.values():
        own[0].values["spent"] = sum(each.values["spent"] for each in own)
    return [own[0] for own in parts.values()]


def _check_spending(whole: Sequence[Entry], log: Log) -> None:
    by_types: Counter[int] = Counter()
    for entry in whole:
        if entry.values["equipment_type"]:
            by_types[entry.values["year"]] += entry.values["spent"]
    for entry in whole:
        year, total = entry.values["year"], entry.values["spent"]
        if not entry.values["equipment_type"] and by_types[year] > total:
            message = Message(
                "reading.reference.spending",
                year=year,
                parts=by_types[year] / 100,
                total=total / 100,
            )
            place = entry.place("spent") | {"value": f"{total / 100:.2f}"}
            log.add(InputError("total_disagrees", message), **place)


def _match_types(
    entries: Sequence[Entry], table: ReferenceTable, type_names: Sequence[str], log: Log
) -> None:
    parse = cache(known_types(type_names).parse)
    for entry, column in product(entries, table.of_kind("type")):
        if typed := entry.values.get(column):
            try:
                entry.values[column] = parse(typed) or typed
            except InputError as fault:
                log.add(fault, **entry.place(column))


def _unify_spellings(entries: Sequence[Entry], table: ReferenceTable) -> None:
    """Names that differ only in case or look-alike letters are spelled as they first are."""
    for column in table.of_kind("name", "label"):
        first: dict[str, str] = {}
        for entry in entries:
            if name := entry.values.get(column):
                entry.values[column] = first.setdefault(fold(name), name)


def _check_duplicates(entries: Sequence[Entry], columns: Sequence[str], log: Log) -> None:
    def key(entry: Entry) -> tuple[object, ...]:
        values = (entry.values[column] for column in columns)
        return tuple(name_key(each) if isinstance(each, str) else each for each in values)

    keyed = (each for each in entries if columns and set(columns) <= each.values.keys())
    for first, *later in grouped(keyed, key).values():
        for entry in later:
            what = ", ".join(str(value) for each in columns if (value := entry.values[each]))
            place = row_place(first.row, first.sheet if first.sheet != entry.sheet else None)
            message = Message("reading.reference.twice", what=what, place=place)
            log.add(InputError("duplicate_reference", message), **entry.place(columns[-1]))


def _frame(name: str, entries: Sequence[Entry]) -> pd.DataFrame:
    # As objects, or a column with blanks would pass through floats and lose cents.
    rows = pd.DataFrame([vars(entry) | entry.values for entry in entries], dtype=object)
    return REFERENCE_MODELS[name].build(rows)
