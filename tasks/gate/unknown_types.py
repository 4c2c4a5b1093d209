"""Twins among the rows of unknown types. The warehouse has none, so their files are read again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import pairwise

from schemas.table import records
from tasks.gate.precedence import Subject
from tasks.gate.twins import Twins, find_twins
from tasks.grouping import grouped
from tasks.ingest.stored import read_stored
from tasks.project.files import Inputs
from tasks.project.finding_identity import Filed
from tasks.reading.words import name_key
from warehouse.connection import Row, Warehouse
from warehouse.intake import FileState, Report

_SEEN = [
    *("file_id", "sheet", "row", "unit_id", "report_year", "equipment_type", "item_id", "status"),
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
    names = sorted(set().union(*unknown.values()))

    @cache
    def read(file_id: int) -> dict[Subject, list[Row]]:
        rows = records(read_stored(warehouse, files[file_id], inputs, names)[_SEEN])
        return grouped(rows, lambda row: (row["unit_id"], row["report_year"]))

    twins: list[Twins] = []
    for pair in pairwise(sorted(holders)):
        if pair[0][0] == pair[1][0] and unknown[pair[0]] != unknown[pair[1]]:
            before, after = (read(holders[subject]).get(subject, []) for subject in pair)
            held = [row for row in before if row["status"] != "written_off"]
            sides = (*_only_in(held, after, is_new=False), *_only_in(after, before, is_new=True))
            # A name that both reports use has not changed: the other spelling is a slip.
            kept = set.intersection(
                *({row["equipment_type"] for row in each} for each in (held, after))
            )
            found_twins = find_twins([row | {"year": pair[1][1]} for row in sides])
            twins += (each for each in found_twins if each[0]["equipment_type"] not in kept)
    return twins


def _only_in(rows: Iterable[Row], others: Iterable[Row], *, is_new: bool) -> Iterator[Row]:
    taken = {(row["equipment_type"], row["item_id"]) for row in others}
    for row in rows:
        if (row["equipment_type"], row["item_id"]) not in taken:
            yield row | {"is_new": is_new, "id_key": name_key(row["item_id"]).lstrip("0")}
