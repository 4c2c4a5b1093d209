"""Quarantine, waivers, corrections and conflicts."""

import getpass
import json

from tests.projects import Office, item, read_csv

PAIR = [item("1"), item("2")]
FAULTY = [item("3"), item("4", "soon"), item("5", status="melted")]


def rules(office):
    return [finding["rule"] for finding in office.findings()]


def test_a_file_with_errors_is_quarantined_whole_and_the_others_load(office):
    office.report("A", 2025, PAIR)
    office.report("B", 2025, FAULTY)
    result = office.run("ingest")
    assert result.status == 1
    assert "reports/B-2025.csv, row 3, column commissioned_year" in result.err
    assert "reports/B-2025.csv, row 4, column status" in result.err
    assert office.accepted() == [("A", 2025, "1"), ("A", 2025, "2")]
    assert [file.suffix for file in (office.folder / "findings").glob("B*")] == [".xlsx"]


def test_open_errors_block_the_plan_and_that_goes_on_record(office):
    office.report("A", 2025, PAIR)
    office.report("B", 2025, FAULTY)
    office.run("ingest")
    result = office.run("plan")
    assert (result.status, result.out) == (1, "")
    assert "2 open errors block the plan" in result.err
    assert not (office.folder / "out").exists()
    assert office.statuses() == [("ingest", "blocked"), ("plan", "blocked")]
    assert len(office.findings()) == 2


def test_errors_of_a_later_year_do_not_block_an_earlier_plan(office, without_documents):
    office.report("A", 2024, PAIR)
    office.report("A", 2025, [*PAIR, *FAULTY])
    office.run("ingest")
    office.succeed("plan", "--year", 2024)
    assert office.run("plan").status == 1


def test_a_file_that_cannot_be_read_at_all_blocks_every_plan(office):
    office.report("A", 2024, PAIR)
    (office.folder / "reports" / "scan.xlsx").write_bytes(b"PK\x03\x04 cut short")
    office.run("ingest")
    assert office.run("plan", "--year", 2024).status == 1


def test_accept_loads_the_good_rows_and_shows_who_when_and_why(office):
    office.report("A", 2025, PAIR)
    office.report("B", 2025, FAULTY)
    office.run("ingest")
    result = office.succeed("plan", "--accept", "B cannot be reached")
    assert [row[2] for row in office.accepted()] == ["1", "2", "3"]
    assert f"2 errors accepted by {getpass.getuser()}" in result.out
    waivers = read_csv(office.last_output / "waivers.csv")
    assert [(each["reason"], each["row"]) for each in waivers] == [
        ("B cannot be reached", "3"),
        ("B cannot be reached", "4"),
    ]
    [waiver] = json.loads((office.last_output / "manifest.json").read_text())["waivers"]
    assert waiver["accepted_at"] == waivers[0]["accepted_at"]
    assert "B cannot be reached" in (office.last_output / "report.html").read_text()
    assert office.succeed("verify").out.startswith("Verified")


def test_a_waiver_holds_for_its_faults_and_for_no_new_one(office):
    office.report("B", 2025, FAULTY)
    office.succeed("ingest", "--accept", "known")
    office.report("A", 2025, PAIR)
    office.succeed("ingest")
    office.report("C", 2025, [item("9", "someday")])
    assert office.run("ingest").status == 1
    assert [finding["file"] for finding in office.findings()] == ["reports/C-2025.csv"]


def test_accept_needs_a_reason(office):
    assert office.run("ingest", "--accept", " ").status == 2


def test_a_correction_closes_the_errors_and_the_old_file_stays_on_record(office):
    faulty = office.report("B", 2025, FAULTY).read_bytes()
    office.run("ingest")
    corrected = office.report("B", 2025, [item("3"), item("4")]).read_bytes()
    office.succeed("ingest")
    assert office.findings() == []
    stored = office.sql("SELECT content FROM files JOIN contents USING (sha256) ORDER BY file_id")
    assert stored == [(faulty,), (corrected,)]
    assert list((office.folder / "findings").glob("*.xlsx")) == []


def test_a_later_file_under_another_name_supersedes_and_says_so(office):
    office.report("A", 2025, PAIR)
    office.succeed("ingest")
    office.report("A", 2025, [item("1", 2016)], name="A-corrected.csv")
    office.succeed("ingest")
    assert office.accepted("item_id, commissioned_year") == [("1", 2016)]
    [finding] = office.findings()
    assert (finding["rule"], finding["file"]) == ("report_superseded", "reports/A-2025.csv")


def test_moving_a_superseded_file_does_not_bring_it_back(office):
    old = office.report("A", 2025, PAIR)
    office.succeed("ingest")
    office.report("A", 2025, [item("1", 2016)], name="A-corrected.csv")
    office.succeed("ingest")
    old.rename(old.with_name("archived.csv"))
    office.succeed("ingest")
    assert office.accepted("item_id, commissioned_year") == [("1", 2016)]


def test_a_faulty_correction_leaves_the_old_report_in_place_and_blocks(office):
    office.report("B", 2025, PAIR)
    office.succeed("ingest")
    office.report("B", 2025, FAULTY)
    assert office.run("ingest").status == 1
    assert [row[2] for row in office.accepted()] == ["1", "2"]


def test_going_back_to_the_earlier_version_of_a_file_is_a_correction_too(office):
    for items in (PAIR, [item("1", 2016)], PAIR):
        office.report("A", 2025, items)
        office.succeed("ingest")
    assert office.accepted("item_id, commissioned_year") == [("1", 2015), ("2", 2015)]


def test_two_conflicting_files_in_one_batch_are_a_finding_until_one_goes(office):
    office.report("A", 2025, PAIR)
    rival = office.report("A", 2025, [item("1", 2016)], name="other.csv")
    assert office.run("ingest").status == 1
    assert (rules(office), office.accepted()) == (["conflicting_reports"] * 2, [])
    rival.unlink()
    office.succeed("ingest")
    assert len(office.accepted()) == 2


def test_an_accepted_conflict_leaves_out_the_rows_that_disagree(office):
    office.report("A", 2025, PAIR)
    office.report("A", 2025, [item("1", 2016), item("2"), item("3")], name="other.csv")
    office.succeed("ingest", "--accept", "two halves")
    assert [row[2] for row in office.accepted()] == ["2", "3"]


def test_copies_of_one_report_count_once(office):
    office.report("A", 2025, PAIR)
    office.report("A", 2025, PAIR[::-1], name="copy.csv")
    office.succeed("ingest")
    assert (len(office.accepted()), office.findings()) == (2, [])


def test_the_order_of_arrival_does_not_matter_for_different_reports(planned_original, tmp_path):
    office = Office.empty(tmp_path / "project")
    for file in sorted((planned_original.folder / "reports").iterdir(), key=lambda f: f.name[::-1])[
        ::-1
    ]:
        office.write(f"reports/{file.name}", file.read_text())
        if file.name.startswith("A"):
            office.succeed("ingest")
    columns = "* EXCLUDE (run_no, position, file_id)"
    assert office.accepted(columns) == planned_original.accepted(columns)


def test_a_waiver_that_leaves_nothing_of_the_latest_year_does_not_move_the_period(office):
    office.report("A", 2024, PAIR)
    office.report("A", 2025, [item("1", "soon")])
    office.run("ingest")
    result = office.run("plan", "--accept", "deadline")
    assert (result.status, "--year 2024" in result.err) == (1, True)
