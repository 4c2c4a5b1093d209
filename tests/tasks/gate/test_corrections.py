"""Files that replace earlier reports, perhaps by mistake."""

import pytest

from tests.projects import item

TEN = [item(str(number)) for number in range(10)]


def pumps(form="{:04}", numbers=range(1, 7), **columns):
    return [item(form.format(number), 2005 + number, **columns) for number in numbers]


def rules(office):
    return [finding["rule"] for finding in office.findings()]


def ingested(office, unit, year, items, name="report.csv"):
    office.report(unit, year, items, name)
    return office.run("ingest")


def test_an_addendum_does_not_replace_the_whole_report_unless_that_is_accepted(office):
    ingested(office, "A", 2025, TEN)
    result = ingested(office, "A", 2025, [item("late")], "addendum.csv")
    assert (result.status, len(office.accepted())) == (1, 10)
    assert "addendum.csv: Its 1 item(s) would replace all 10" in result.err
    office.succeed("ingest", "--accept", "the rest was sold")
    assert ingested(office, "B", 2025, [item("B1")], "b.csv").status == 0
    assert len(office.accepted()) == 2
    office.succeed("verify")


def test_another_units_file_of_the_same_name_erases_nothing(office):
    ingested(office, "A", 2025, TEN)
    assert ingested(office, "B", 2025, [item("B1")]).status == 0
    assert office.accepted("DISTINCT unit_id") == [("A",), ("B",)]


def test_a_year_corrected_in_place_blocks_until_the_slip_is_withdrawn(office):
    ingested(office, "A", 2025, TEN)
    result = ingested(office, "A", 2024, TEN)
    assert (result.status, "--year 2025" in result.err) == (1, True)
    office.succeed("withdraw", "report.csv", "--year", 2025, "--reason", "a slip")
    assert office.accepted("DISTINCT report_year") == [(2024,)]
    assert (office.folder / "reports" / "report.csv").exists()


def test_a_new_warning_is_printed_once_and_then_counted(office):
    ingested(office, "A", 2025, TEN)
    assert "is superseded by" in ingested(office, "A", 2025, TEN[1:], "corrected.csv").err
    later = ingested(office, "B", 2025, [item("B1")], "b.csv")
    assert later.err == "1 open warning: 1 report_superseded.\n"


def test_a_unit_mended_in_a_spreadsheet_that_drops_zeros_is_not_doubled(office):
    ingested(office, "Nrth", 2025, pumps())
    assert ingested(office, "North", 2025, pumps("{}")).status == 0
    assert office.accepted("unit_id") == [("North",)] * 6


def test_a_doubled_unit_under_a_new_file_name_is_a_finding(office):
    ingested(office, "Nrth", 2025, pumps("p-{:02}"))
    ingested(office, "North", 2025, pumps("Р{}"), "mended.csv")
    assert rules(office) == ["item_doubled"] * 6


def test_a_unit_saved_over_with_other_ids_blocks_until_the_old_one_is_withdrawn(office):
    ingested(office, "Nrth", 2025, pumps())
    result = ingested(office, "North", 2025, pumps("INV{}"))
    assert (result.status, '--unit "Nrth"' in result.err) == (1, True)
    office.succeed("withdraw", "report.csv", "--unit", "Nrth", "--reason", "a slip")
    assert office.accepted("unit_id") == [("North",)] * 6


@pytest.mark.parametrize(
    ("second", "name", "rule"),
    [
        (pumps(numbers=range(7, 13)), "part 2.csv", "correction_doubtful"),
        (pumps(numbers=range(6, 13)), "part 2.csv", "correction_doubtful"),
        (pumps(numbers=range(7, 13)), "report.csv", "correction_loses"),
        (pumps(numbers=[1]), "report.csv", "correction_loses"),
        (pumps("{}"), "report.csv", None),
        (pumps("INV{}"), "report.csv", None),
        (pumps(equipment_type="crane"), "report.csv", None),
    ],
)
def test_a_replacement_of_other_items_is_doubted_and_one_of_the_same_is_not(
    office, second, name, rule
):
    ingested(office, "A", 2025, pumps())
    ingested(office, "A", 2025, second, name)
    assert set(rules(office)) - {"report_superseded"} == ({rule} if rule else set())


@pytest.mark.parametrize(
    ("name", "rule"), [("fix.csv", "correction_doubtful"), ("report.csv", "correction_loses")]
)
def test_a_file_made_from_the_original_does_not_undo_a_correction_unseen(office, name, rule):
    ingested(office, "A", 2025, pumps())
    ingested(office, "A", 2025, [*pumps()[:5], *pumps(numbers=[6], status="awaiting_kr")], name)
    result = ingested(office, "A", 2025, [*pumps(), item("late")])
    assert rule in rules(office)
    assert "for 1 item(s) such as pump 0006" in result.err
