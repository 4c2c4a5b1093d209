"""A planted fault for each rule that compares reports, found at its row."""

import pytest

from schemas.rules import RULES
from tests.projects import item

PAIR = [item("1"), item("2")]
REPAIRED = item("2", last_kr_year=2022, kr_count=1)
MANY = [item(str(number)) for number in range(1, 11)]

# The reports, as (unit, year, items), and the findings, as (file, row, column, value).
FAULTS = {
    "item_in_two_units": (
        [("A", 2025, PAIR), ("B", 2025, [item("2"), item("3")])],
        [("reports/A-2025.csv", "3", "item_id", "2"), ("reports/B-2025.csv", "2", "item_id", "2")],
    ),
    "commissioning_changed": (
        [("A", 2024, PAIR), ("A", 2025, [item("1"), item("2", 2016)])],
        [("reports/A-2025.csv", "3", "commissioned_year", "2016")],
    ),
    "kr_disappeared": (
        [("A", 2024, [item("1"), REPAIRED]), ("A", 2025, PAIR)],
        [("reports/A-2025.csv", "3", "last_kr_year", "")],
    ),
    "item_vanished": (
        [("A", 2024, PAIR), ("A", 2025, [item("1")])],
        [("reports/A-2024.csv", "3", "item_id", "2")],
    ),
    "item_returned": (
        [("A", 2024, [item("1"), item("2", status="written_off")]), ("A", 2025, PAIR)],
        [("reports/A-2025.csv", "3", "status", "in_service")],
    ),
    "unit_missing": (
        [("A", 2024, PAIR), ("B", 2024, [item("3")]), ("A", 2025, PAIR)],
        [("", "", "unit_id", "B")],
    ),
    "unit_size_jump": (
        [("A", 2024, PAIR), ("A", 2025, MANY)],
        [("reports/A-2025.csv", "", "unit_id", "10")],
    ),
}


def places(office, rule):
    found = office.findings()
    assert {finding["rule"] for finding in found} <= {rule}
    return [(each["file"], each["row"], each["column"], each["value"]) for each in found]


def plant(office, reports):
    for unit, year, items in reports:
        office.report(unit, year, items)


@pytest.mark.parametrize("rule", FAULTS)
def test_a_planted_fault_is_found_at_its_row(office, rule):
    reports, expected = FAULTS[rule]
    plant(office, reports)
    result = office.run("ingest")
    assert places(office, rule) == expected
    assert result.status == (1 if RULES[rule].severity == "error" else 0)


@pytest.mark.parametrize(("level", "status", "found"), [("warning", 0, 1), ("off", 0, 0)])
def test_an_error_can_be_made_milder(office, level, status, found):
    plant(office, FAULTS["commissioning_changed"][0])
    assert office.run("ingest").status == 1
    office.write("krplan.toml", f'[gate.rules]\ncommissioning_changed = "{level}"')
    assert (office.run("ingest").status, len(office.findings())) == (status, found)
    assert len(office.accepted()) == 4


def test_a_warning_can_be_made_an_error(office):
    plant(office, FAULTS["unit_missing"][0])
    office.write("krplan.toml", '[gate.rules]\nunit_missing = "error"')
    assert office.run("ingest").status == 1
    assert office.run("plan").status == 1


def test_transfers_write_offs_and_a_disbanded_unit_are_in_order(office):
    gone = item("3", status="written_off")
    plant(office, [("A", 2023, PAIR), ("B", 2023, [item("3"), item("4")])])
    plant(office, [("A", 2024, [item("1"), REPAIRED, item("4")]), ("B", 2024, [gone])])
    plant(office, [("A", 2025, [item("1"), REPAIRED, item("4")])])
    office.succeed("ingest")
    assert office.findings() == []


def test_one_id_may_serve_two_types(office):
    plant(office, [("A", 2025, [item("1")]), ("B", 2025, [item("1", equipment_type="crane")])])
    office.succeed("ingest")
    assert len(office.accepted()) == 2


def test_a_late_report_is_held_against_the_later_ones(office):
    office.report("A", 2025, PAIR)
    office.succeed("ingest")
    office.report("A", 2024, [item("1"), item("2", 2014)])
    assert office.run("ingest").status == 1
    [finding] = office.findings()
    assert "reports/A-2024.csv, row 3" in finding["message"]


def test_under_a_waiver_an_item_in_two_units_stays_with_the_one_that_received_it(office):
    plant(office, [("A", 2024, PAIR), ("B", 2024, [item("3")])])
    plant(office, [("A", 2025, PAIR), ("B", 2025, [item("2"), item("3")])])
    office.succeed("ingest", "--accept", "transfer not yet struck off")
    latest = [row for row in office.accepted() if row[1] == 2025]
    assert latest == [("A", 2025, "1"), ("B", 2025, "2"), ("B", 2025, "3")]
