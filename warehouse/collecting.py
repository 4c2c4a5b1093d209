"""What the units are expected to report on."""

from warehouse.connection import Row, Warehouse
from warehouse.statements import statement


def last_rows(warehouse: Warehouse, gate_run_no: int, since: int, year: int) -> list[Row]:
    """The held items of each unit's last report before `year`, if that is from `since` on."""
    query = f"{statement('last_rows')} ORDER BY unit_id, equipment_type, item_id"
    return warehouse.rows(query, gate=gate_run_no, since=since, year=year)


def owed(
    warehouse: Warehouse, gate_run_no: int, since: int, year: int
) -> dict[str, tuple[int, int]]:
    """By unit, the number of those items and the year of that report."""
    query = f"""
        SELECT unit_id, count(*) AS items, max(report_year) AS year
        FROM ({statement("last_rows")}) GROUP BY unit_id
    """
    rows = warehouse.rows(query, gate=gate_run_no, since=since, year=year)
    return {row["unit_id"]: (row["items"], row["year"]) for row in rows}
