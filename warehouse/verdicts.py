"""What the gate decided: findings, waivers and accepted rows."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from schemas.findings import Finding
from warehouse.connection import Row, Warehouse
from warehouse.intake import Report
from warehouse.results import stored
from warehouse.statements import statement

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class Raised:
    """A finding as the gate holds it."""

    finding: Finding
    # What a waiver names: it stays the same for as long as the same fault stands.
    finding_id: str
    # The first report year whose plan it touches; None for every plan.
    affects_from_year: int | None

    def affects(self, year: int | None) -> bool:
        return year is None or self.affects_from_year is None or self.affects_from_year <= year

    def as_row(self) -> Row:
        own = {"finding_id": self.finding_id, "affects_from_year": self.affects_from_year}
        return own | self.finding.as_row()


def raised(warehouse: Warehouse, run_no: int) -> list[Raised]:
    return [
        Raised(Finding.from_row(row), row["finding_id"], row["affects_from_year"])
        for row in stored(warehouse, "findings", run_no)
    ]


def waivers(warehouse: Warehouse, run_no: int) -> dict[str, int]:
    """The run that accepted each waived finding, up to and including `run_no`."""
    found = warehouse.rows(f"SELECT finding_id, run_no FROM waivers WHERE run_no <= {run_no}")
    return {row["finding_id"]: row["run_no"] for row in found}


def waive(warehouse: Warehouse, run_no: int, finding_ids: Iterable[str]) -> None:
    warehouse.append("waivers", run_no, [{"finding_id": each} for each in sorted(finding_ids)])


def accepted_reports(warehouse: Warehouse, gate_run_no: int) -> list[Report]:
    return [Report(**row) for row in stored(warehouse, "accepted_reports", gate_run_no)]


def accepted_rows(warehouse: Warehouse, gate_run_no: int, year: int) -> "pa.RecordBatchReader":
    """Up to and including report year `year`, sorted by type, item and year."""
    return warehouse.batches(f"""
        SELECT * EXCLUDE (run_no, position, file_id, file, sheet, "row")
        FROM accepted_rows_at({gate_run_no}) WHERE report_year <= {year}
        ORDER BY equipment_type, item_id, report_year
    """)


def sightings(
    warehouse: Warehouse,
    gate_run_no: int,
    years: range,
    equipment_type: str | None,
    item_id: str | None,
) -> list[Row]:
    """The accepted rows of a type, of an item id, or of both, each with the hash of its file."""
    return warehouse.rows(
        """
        SELECT accepted.*, files.sha256
        FROM accepted_rows_at($gate) AS accepted JOIN files USING (file_id)
        WHERE report_year >= $start AND report_year < $stop
            AND equipment_type = coalesce($type, equipment_type)
            AND item_id = coalesce($item, item_id)
        ORDER BY item_id, report_year
        """,
        gate=gate_run_no,
        start=years.start,
        stop=years.stop,
        type=equipment_type,
        item=item_id,
    )


def changed_rows(
    warehouse: Warehouse, old: tuple[int, int], new: tuple[int, int], *, most: int
) -> list[Row]:
    """`old` and `new` are each a gate run and the last report year to see."""
    bounds = dict(zip(("old_gate", "old_year", "new_gate", "new_year"), (*old, *new), strict=True))
    return warehouse.rows(statement("changed_rows"), most=most, **bounds)


def latest_rows(warehouse: Warehouse, gate_run_no: int, year: int) -> "pa.Table":
    """What a list of the items shows of that year's accepted rows."""
    return warehouse.batches(f"""
        SELECT item_id, equipment_type, unit_id, status, commissioned_year, last_kr_year
        FROM accepted_rows_at({gate_run_no}) WHERE report_year = {year}
        ORDER BY equipment_type, length(item_id), item_id
    """).read_all()
