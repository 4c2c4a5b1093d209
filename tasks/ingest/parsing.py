"""Report files to the rows of the warehouse, in batches that can run anywhere."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

import pyarrow as pa
import pyarrow.compute as pc

from krplan.batches import Mapper, in_turn
from schemas.inputs import Reference
from schemas.reports import ReportRows
from schemas.settings import Settings
from schemas.source import Source
from schemas.table import records
from tasks.project.files import Inputs
from tasks.reading.reports import read_reports
from warehouse.connection import Row
from warehouse.intake import ReportFile

# Enough to spread the fixed cost of a batch, and little enough to send to a worker.
_BATCH_BYTES = 8_000_000
# A workbook takes some 30 times as long to read as CSV of its size, so for a cluster, whose workers
# should finish together, a batch is also limited in files.
_FILES_FOR_A_WORKER = 100

Batch = Sequence[tuple[ReportFile, bytes]]


@dataclass(frozen=True)
class Parsed:
    readings: list[Row]
    rows: pa.Table
    findings: list[Row]
    orders: list[Row]

    def only(self, file_ids: set[int]) -> "Parsed":
        wanted = pc.is_in(self.rows["file_id"], pa.array(file_ids, pa.int64()))
        return Parsed(
            [row for row in self.readings if row["file_id"] in file_ids],
            self.rows.filter(wanted),
            [row for row in self.findings if row["file_id"] in file_ids],
            [row for row in self.orders if row["file_id"] in file_ids],
        )

    def tables(self) -> dict[str, pa.Table | list[Row]]:
        keys = ["file_id", "unit_id", "report_year"]
        reports = self.rows.group_by(keys, use_threads=False).aggregate([([], "count_all")])
        return {
            "readings": self.readings,
            "parsed_rows": self.rows,
            "parsed_reports": reports.rename_columns({"count_all": "items"}).sort_by(
                [(key, "ascending") for key in keys]
            ),
            "parse_findings": self.findings,
            "parsed_orders": self.orders,
        }


def parse(
    files: Batch,
    inputs: Inputs,
    this_year: int,
    mapper: Mapper = in_turn,
    *,
    on_cluster: bool = False,
) -> Parsed:
    """The result is in the order of `files`, which must not be empty."""
    work = partial(_parse_batch, inputs.settings, inputs.reference, this_year)
    batches = list(_batches(files, _FILES_FOR_A_WORKER if on_cluster else len(files)))
    parts = list(mapper("Reading reports", work, batches))
    return Parsed(
        [row for part in parts for row in part.readings],
        pa.concat_tables(part.rows for part in parts),
        [row for part in parts for row in part.findings],
        [row for part in parts for row in part.orders],
    )


def _batches(files: Batch, most_files: int) -> Iterator[Batch]:
    """A batch shares its defaults, and holds no two versions of one path."""
    for _, alike in groupby(files, lambda pair: (pair[0].default_year, pair[0].default_unit_id)):
        batch: dict[str, tuple[ReportFile, bytes]] = {}
        size = 0
        for file, content in alike:
            if size > _BATCH_BYTES or len(batch) == most_files or file.path in batch:
                yield list(batch.values())
                batch, size = {}, 0
            batch[file.path] = file, content
            size += len(content)
        yield list(batch.values())


def _parse_batch(settings: Settings, reference: Reference, this_year: int, batch: Batch) -> Parsed:
    first = batch[0][0]
    defaults = settings.defaults.model_copy(
        update={"report_year": first.default_year, "unit_id": first.default_unit_id}
    )
    reading = read_reports(
        [Source(file.path, content) for file, content in batch],
        settings.model_copy(update={"defaults": defaults}),
        reference.type_names,
        this_year,
        reference.renaming,
        reference.meter_units,
    )
    ids = {file.path: file.file_id for file, _ in batch}
    rows = ReportRows.to_arrow(reading.rows)
    places = pc.index_in(rows["file"], pa.array(list(ids), rows["file"].type))
    findings = [{"file_id": ids[each.file or ""], **each.as_row()} for each in reading.findings]
    return Parsed(
        [{"file_id": id_, "first_year": reading.years.get(path)} for path, id_ in ids.items()],
        rows.drop_columns("file").append_column("file_id", pa.array(ids.values()).take(places)),
        sorted(findings, key=lambda row: row["file_id"]),
        [{"file_id": ids[row.pop("file")], **row} for row in records(reading.orders)],
    )
