"""Twins among the rows of unknown types. The warehouse has none, so their files are read again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise

from schemas.table import records
from schemas.vocabulary import LAST_YEAR
from tasks.gate.precedence import Subject
from tasks.gate.twins import Twins, find_twins
from tasks.grouping import grouped
from tasks.project.files import Inputs
from tasks.project.finding_identity import Filed
from tasks.project.recording import stored_sources
from tasks.reading.reports import read_reports
from tasks.reading.words import name_key
from warehouse.connection import Row, Warehouse
from warehouse.intake import FileState, Report

_SEEN = [
    *("sheet", "row", "unit_id", "report_year", "equipment_type", "item_id", "status"),
    *("commissioned_year", "last_kr_year", "kr_count"),
]


def twins_of_unknown_types(
    warehouse: Warehouse,
    files: Mapping[int, FileState],
    reports: Iterable[Report],
    found: Iterable[Filed],
    inputs: Inputs,
) -> list[Twins]:
    """From each two reports of a unit between which an unknown type comes or goes."""
    holders = {report.subject: report.file_id for report in reports}
    unknown: dict[Subject, set[str]] = defaultdict(set)
    for file_id, raised in found:
        one = raised.finding
        if one.rule == "unknown_type" and file_id and one.unit_id and one.report_year and one.value:
            holders[one.unit_id, one.report_year] = file_id
            unknown[one.unit_id, one.report_year].add(one.value)
    names = [*inputs.reference.type_names, *sorted(set().union(*unknown.values()))]

    @cache
    def read(file_id: int) -> dict[Subject, list[Row]]:
        rows = _rows(warehouse, files[file_id], inputs, names)
        return grouped(rows, lambda row: (row["unit_id"], row["report_year"]))

    twins = []
    for pair in pairwise(sorted(holders)):
        if pair[0][0] == pair[1][0] and unknown[pair[0]] != unknown[pair[1]]:
            before, after = (read(holders[subject]).get(subject, []) for subject in pair)
            held = [row for row in before if row["status"] != "written_off"]
            sides = (*_only_in(held, after, is_new=False), *_only_in(after, before, is_new=True))
            twins += find_twins([row | {"year": pair[1][1]} for row in sides])
    return twins


def _rows(warehouse: Warehouse, file: FileState, inputs: Inputs, names: Sequence[str]) -> list[Row]:
    arrived_under = {"report_year": file.default_year, "unit_id": file.default_unit_id}
    defaults = inputs.settings.defaults.model_copy(update=arrived_under)
    settings = inputs.settings.model_copy(update={"defaults": defaults})
    sources = stored_sources(warehouse, {file.path: file.sha256})
    # Not by the clock: a verdict must be the same when it is replayed.
    reading = read_reports(sources, settings, names, LAST_YEAR, inputs.reference.renaming)
    return records(reading.rows[_SEEN].assign(file_id=file.file_id))


def _only_in(rows: Iterable[Row], others: Iterable[Row], *, is_new: bool) -> Iterator[Row]:
    taken = {(row["equipment_type"], row["item_id"]) for row in others}
    for row in rows:
        if (row["equipment_type"], row["item_id"]) not in taken:
            yield row | {"is_new": is_new, "id_key": name_key(row["item_id"]).lstrip("0")}
