"""A waiver covers what was shown, and what is shown is grouped by cause."""

import openpyxl
import pytest

from schemas.findings import Finding
from tasks.gate.causes import cause_lines
from tasks.gate.findings_table import findings_table
from tasks.history import completed
from tasks.project.finding_identity import raise_finding
from tests.fleets import fleet
from tests.projects import item


def test_errors_behind_a_quarantine_are_listed_before_the_waiver(office):
    office.report("A", 2025, [item("1", last_kr_year=2027, kr_count=1), item("2")])
    office.report("B", 2025, [item("2"), item("3")])
    office.run("ingest")
    listed = sorted(each["rule"] for each in office.findings())
    assert listed == ["item_in_two_units", "item_in_two_units", "kr_after_report"]
    assert office.accepted("DISTINCT unit_id") == [("B",)]
    accepted = office.succeed("ingest", "--accept", "one planned KR").out
    assert "3 errors accepted" in accepted
    assert accepted.count("[item_in_two_units]") == 2
    office.succeed("verify")


def test_an_error_that_came_after_the_listing_needs_its_own_waiver(office):
    office.report("A", 2025, [item("1", "soon"), item("2")])
    office.run("ingest")
    office.report("A", 2025, [item("1", "soon"), item("2"), item("3")])
    office.report("B", 2025, [item("B1", status="lost"), item("B2")])
    result = office.run("ingest", "--accept", "A cannot be reached")
    assert (result.status, "1 error accepted" in result.out) == (1, True)
    assert [each["rule"] for each in office.findings()] == ["unknown_status"]
    office.succeed("ingest", "--accept", "nor can B")


def test_one_fault_in_5000_rows_is_one_problem_and_hides_no_other():
    def error(rule, column, row, value):
        place = {"file": f"{row % 2}.csv", "row": row, "column": column, "value": value}
        return Finding(severity="error", rule=rule, message="Mend it.", **place)

    many = [error("unknown_status", "status", row, "stored") for row in range(2, 5002)]
    assert list(cause_lines([*many, error("missing_value", "item_id", 9000, None)])) == [
        "5,000 errors in column status: Unknown status [unknown_status]\n"
        "  in 0.csv (2,500), 1.csv (2,500)\n"
        "  values: 'stored' (5,000)\n"
        "  the first, 0.csv, row 2, column status: Mend it.",
        "error: 0.csv, row 9000, column item_id: Mend it. [missing_value]",
    ]


def test_a_finding_of_no_file_keeps_the_id_that_the_releases_waived_it_under():
    rows = [{"item_id": str(n), "commissioned_year": 2010} for n in range(8)]
    log = [{"equipment_type": "pump", "item_id": str(n), "year": 2020} for n in range(8)]
    [stale] = (each for each in completed(fleet(rows, kr_log=log)).findings if each.is_error)
    assert raise_finding(stale).finding_id == "07d1e64604aee0d6ab67"


def test_a_stored_finding_is_worded_in_the_projects_language_and_its_waiver_outlasts_a_change(
    office,
):
    office.write("krplan.toml", 'language = "ru"')
    office.report("A", 2025, [item("1", last_kr_year=2027, kr_count=1), item("2")])
    russian, english = (
        "КР 2027 года позже отчётного 2025 года.",
        "The KR of 2027 is after the report",
    )
    assert f"строка 2, столбец «Год последнего КР»: {russian}" in office.run("ingest").err
    assert office.findings()[0]["message"].startswith(russian)
    listing = openpyxl.load_workbook(office.folder / "findings/A-findings.xlsx").worksheets[0]
    assert any(str(cell).startswith(russian) for cell in list(listing.values)[-1])
    assert office.sql("SELECT message FROM findings")[0][0].startswith(english)
    office.succeed("ingest", "--accept", "по телефону")
    office.write("krplan.toml", "")
    office.succeed("ingest")


@pytest.mark.parametrize("data", [None, '{"key": "no.longer", "values": {}}'])
def test_a_finding_that_this_version_cannot_word_keeps_its_text(data):
    row = vars(Finding(severity="error", rule="no_table", message="As it was.", sheet="1"))
    stored = Finding.from_row(row | {"message_data": data})
    assert findings_table([stored], "ru")["message"].to_pylist() == ["Sheet 1: As it was."]
