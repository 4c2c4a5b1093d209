"""Files that replace earlier reports, perhaps by mistake."""

from tests.projects import item

TEN = [item(str(number)) for number in range(10)]


def pumps(form, numbers=range(1, 7), **columns):
    return [item(form.format(number), 2005 + number, **columns) for number in numbers]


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


def test_what_a_correction_doubles_or_loses_is_a_finding(office):
    """Each unit is a case: its versions as (file, items), and the rules that it then breaks."""

    def waiting(form):
        return [*pumps(form)[:5], *pumps(form, [6], status="awaiting_kr")]

    def late(form):
        return pumps(form, [*range(1, 7), 9])

    doubtful, loses = {"correction_doubtful"}, {"correction_loses"}
    cases = {
        "part 2": ([(1, pumps("a{}")), (2, pumps("a{}", range(7, 13)))], doubtful),
        "overlap": ([(1, pumps("b{}")), (2, pumps("b{}", range(6, 13)))], doubtful),
        "saved over": ([(1, pumps("c{}")), (1, pumps("c{}", range(7, 13)))], loses),
        "cut short": ([(1, pumps("d{}")), (1, pumps("d{}", [1]))], loses),
        "zeros": ([(1, pumps("e{:03}")), (1, pumps("e{}"))], set()),
        "renumbered": ([(1, pumps("f{}")), (1, pumps("g{}"))], set()),
        "retyped": ([(1, pumps("h{}")), (1, pumps("h{}", equipment_type="crane"))], set()),
        "undone": ([(1, pumps("i{}")), (2, waiting("i{}")), (1, late("i{}"))], doubtful),
        "undone in place": ([(1, pumps("j{}")), (1, waiting("j{}")), (1, late("j{}"))], loses),
    }
    for turn in range(3):
        for unit, (versions, _) in cases.items():
            for file, items in versions[turn : turn + 1]:
                office.report(unit, 2025, items, f"{unit}-{file}.csv")
        said = office.run("ingest").err
    found = [each for each in office.findings() if each["rule"] != "report_superseded"]
    for unit, (_, rules) in cases.items():
        assert {each["rule"] for each in found if f"/{unit}-" in each["file"]} == rules, unit
    assert "for 1 item(s) such as pump i6" in said


def test_a_unit_whose_name_is_mended_is_not_doubled_unseen(office):
    for unit, form in {"Nrth": "{:04}", "Sth": "p-{:02}", "Est": "e{}"}.items():
        office.report(unit, 2025, pumps(form), f"{unit}.csv")
    office.succeed("ingest")
    office.report("North", 2025, pumps("{}"), "Nrth.csv")
    office.report("South", 2025, pumps("Р{}"), "mended.csv")
    office.report("East", 2025, pumps("INV{}"), "Est.csv")
    result = office.run("ingest")
    assert (result.status, '--unit "Est"' in result.err) == (1, True)
    assert result.err.count("[item_doubled]") == 6
    office.succeed("withdraw", "Est.csv", "--unit", "Est", "--reason", "a slip")
    assert office.accepted("DISTINCT unit_id") == [("East",), ("North",), ("South",), ("Sth",)]


def test_every_unit_of_a_file_that_is_saved_over_is_compared(office):
    def save(first, second, form):
        rows = [
            item(f"{form}{unit[0]}{n}", start + n, unit_id=unit)
            for unit, start in ((first, 2001), (second, 2011))
            for n in range(6)
        ]
        office.report(first, 2025, rows, "both.csv")
        return office.run("ingest")

    save("Nrth", "Sth", "old")
    refused = save("North", "South", "INV")
    assert ['--unit "Nrth"' in refused.err, '--unit "Sth"' in refused.err] == [True, True]
