"""Files that replace earlier reports, perhaps by mistake."""

from tests.projects import item

TEN = [item(str(number)) for number in range(10)]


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
