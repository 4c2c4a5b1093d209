"""The items on order that go with a gate's verdict."""

from warehouse import intake, verdicts
from warehouse.connection import Row, Warehouse


def accepted_orders(warehouse: Warehouse, gate_run_no: int, year: int) -> list[Row]:
    """Those of the accepted reports of `year`, and of files in the folder that hold only orders."""
    files = [file for file in intake.file_states(warehouse, gate_run_no) if file.counts]
    if not (orders := intake.parsed_orders(warehouse, files)):
        return []
    accepted = {
        (each.file_id, each.unit_id)
        for each in verdicts.accepted_reports(warehouse, gate_run_no)
        if each.report_year == year
    }
    reported = {
        (each.file_id, each.unit_id)
        for each in intake.report_sizes(warehouse, files)
        if each.report_year == year
    }
    # Of copies of one file, a single one counts.
    in_folder = set({file.sha256: file.file_id for file in files if file.in_folder}.values())

    def counts(order: Row) -> bool:
        report = order["file_id"], order["unit_id"]
        return report in accepted if report in reported else order["file_id"] in in_folder

    return [order for order in orders if order["report_year"] == year and counts(order)]
