"""Report files and what was read from them, as they stood after a given run."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from warehouse.connection import Row, Warehouse
from warehouse.statements import statement

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class ReportFile:
    """One version of the file at one path."""

    file_id: int
    path: str
    sha256: str
    # When its bytes first came. Later arrivals supersede earlier ones; a move is no arrival.
    arrival_run_no: int
    # The [defaults] that it arrived under, so that next year's cannot relabel it.
    default_year: int | None
    default_unit_id: str | None


@dataclass(frozen=True)
class FileState(ReportFile):
    in_folder: bool
    withdrawn: bool
    ever_accepted: bool
    reading_run_no: int
    first_year: int | None

    @property
    def counts(self) -> bool:
        """Taking a file out of the folder retracts it only if the gate never let it in."""
        return not self.withdrawn and (self.in_folder or self.ever_accepted)


class Report(NamedTuple):
    """One unit's rows for one year in one file."""

    file_id: int
    reading_run_no: int
    unit_id: str
    report_year: int

    @property
    def subject(self) -> tuple[str, int]:
        return self.unit_id, self.report_year


def file_states(warehouse: Warehouse, run_no: int) -> list[FileState]:
    """Every file up to and including the run, but `ever_accepted` only by gates before it."""
    return [FileState(**row) for row in warehouse.rows(statement("file_states"), run_no=run_no)]


def report_sizes(warehouse: Warehouse, files: Sequence[FileState]) -> dict[Report, int]:
    """The reports of the files' last readings, each with its number of items."""
    readings = {(file.file_id, file.reading_run_no) for file in files}
    found = warehouse.rows("""
        SELECT file_id, run_no AS reading_run_no, unit_id, report_year, items
        FROM parsed_reports ORDER BY run_no, position
    """)
    return {
        Report(*(row[name] for name in Report._fields)): row["items"]
        for row in found
        if (row["file_id"], row["reading_run_no"]) in readings
    }


class ItemRow(NamedTuple):
    """What tells a report's row from another. `digest` is of all its values."""

    equipment_type: str
    item_id: str
    id_key: str
    commissioned_year: int
    last_kr_year: int | None
    digest: int

    @property
    def name(self) -> tuple[str, str]:
        return self.equipment_type, self.item_id


def report_items(warehouse: Warehouse, reports: Collection[Report]) -> dict[Report, list[ItemRow]]:
    found = defaultdict(list)
    for report, row in _select(warehouse, reports, "*"):
        found[report].append(ItemRow(**row))
    return found


def report_digests(warehouse: Warehouse, reports: Collection[Report]) -> dict[Report, int]:
    """Equal for reports with the same rows, in any order."""
    selected = _select(warehouse, reports, f"{', '.join(Report._fields)}, sum(digest) AS sum")
    return {report: row["sum"] for report, row in selected}


def without_held_items(warehouse: Warehouse, reports: Collection[Report]) -> set[Report]:
    """Those of `reports` whose rows are all written off."""
    if not reports:
        return set()
    with warehouse.given("chosen", as_table(reports)):
        return {Report(**row) for row in warehouse.rows(statement("without_held_items"))}


def _select(
    warehouse: Warehouse, reports: Collection[Report], what: str
) -> list[tuple[Report, Row]]:
    if not reports:
        return []
    with warehouse.given("chosen", as_table(reports)):
        rows = warehouse.rows(f"SELECT {what} FROM ({statement('report_items')}) GROUP BY ALL")
    return [(Report(*map(row.pop, Report._fields)), row) for row in rows]


def as_table(reports: Iterable[Report]) -> "pa.Table":
    import pyarrow as pa

    types = (pa.int32(), pa.int32(), pa.string(), pa.int32())
    schema = pa.schema(zip(Report._fields, types, strict=True))
    return pa.Table.from_pylist([report._asdict() for report in reports], schema)


def share_an_item(warehouse: Warehouse, one: FileState, other: FileState) -> bool:
    """Also where an id has lost its zeros, if the year of commissioning is the same."""
    files = {"one": one.file_id, "one_run": one.reading_run_no}
    files |= {"other": other.file_id, "other_run": other.reading_run_no}
    return bool(warehouse.rows(statement("shared_item"), **files))


def parse_findings(warehouse: Warehouse, files: Sequence[FileState]) -> list[Row]:
    """Those of the files' last readings, as they are stored."""
    return _of_last_readings(warehouse, files, "parse_findings")


def parsed_orders(warehouse: Warehouse, files: Sequence[FileState]) -> list[Row]:
    """The items on order in the files' last readings."""
    return _of_last_readings(warehouse, files, "parsed_orders")


def _of_last_readings(warehouse: Warehouse, files: Sequence[FileState], table: str) -> list[Row]:
    readings = {(file.file_id, file.reading_run_no) for file in files}
    rows = warehouse.rows(f"SELECT * EXCLUDE (position) FROM {table} ORDER BY file_id, position")
    return [row for row in rows if (row["file_id"], row.pop("run_no")) in readings]


def files_read_differently(
    warehouse: Warehouse, files: Sequence[FileState], rows: "pa.Table"
) -> set[int]:
    """Which of `files` have other rows in `rows` than in their last reading."""
    with warehouse.given("reread", rows):
        found = warehouse.rows(
            statement("read_differently"),
            file_ids=[file.file_id for file in files],
            run_nos=[file.reading_run_no for file in files],
        )
    return {row["file_id"] for row in found}
