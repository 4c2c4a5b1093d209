import subprocess
import sys
from hashlib import sha256
from zipfile import ZipFile

from tests.projects import TYPES, item

PAIR = [item("007"), item("2")]


def test_the_bytes_and_the_rows_are_kept_for_plain_sql(office):
    content = office.report("A", 2025, PAIR, name="2025/north/a.csv").read_bytes()
    office.succeed("ingest")
    assert office.sql("SELECT path, sha256, content FROM files JOIN contents USING (sha256)") == [
        ("reports/2025/north/a.csv", sha256(content).hexdigest(), content)
    ]
    assert office.accepted('item_id, "row"') == [("007", 2), ("2", 3)]


def test_ingesting_the_same_files_again_changes_not_a_byte(office):
    office.report("A", 2025, PAIR)
    office.succeed("ingest")
    before = (office.folder / "warehouse.duckdb").read_bytes()
    assert office.succeed("ingest").out.startswith("Nothing new.")
    assert (office.folder / "warehouse.duckdb").read_bytes() == before


def test_an_ingest_with_nothing_new_loads_no_heavy_library(office):
    office.report("A", 2025, PAIR)
    office.succeed("ingest")
    script = (
        "import atexit, sys; from flows.cli import main; "
        "atexit.register(lambda: print({'pandas', 'prefect', 'scipy'} & set(sys.modules))); main()"
    )
    command = [sys.executable, "-c", script, "ingest", office.folder]
    assert subprocess.check_output(command, text=True).endswith("set()\n")


def test_accepted_reports_outlive_their_files(office):
    file = office.report("A", 2025, PAIR)
    office.succeed("ingest")
    file.unlink()
    assert "1 file gone" in office.succeed("ingest").out
    assert len(office.accepted()) == 2


def test_a_file_saved_over_each_year_keeps_its_earlier_years(office):
    for year in (2024, 2025):
        office.report("A", year, PAIR, name="current.csv")
        office.succeed("ingest")
    assert office.accepted("DISTINCT report_year") == [(2024,), (2025,)]


def test_a_mistyped_unit_is_corrected_in_place(office):
    for unit in ("Nroth", "North"):
        office.report(unit, 2025, PAIR, name="north.csv")
        office.succeed("ingest")
    assert office.accepted("DISTINCT unit_id") == [("North",)]


def test_adding_a_type_to_the_reference_lets_its_file_in(office):
    office.report("A", 2025, [item("1", equipment_type="loader")])
    assert office.run("ingest").status == 1
    office.write("reference/equipment_types.csv", TYPES + "loader,9,500\n")
    assert "1 file read anew" in office.succeed("ingest").out
    assert office.accepted("equipment_type") == [("loader",)]
    office.succeed("verify")


def test_dropping_a_type_from_the_reference_blocks_the_plan(office):
    office.report("A", 2025, [item("1"), item("2", equipment_type="crane")])
    office.succeed("ingest")
    office.edit("reference/equipment_types.csv", "crane,10,25000\n", "")
    result = office.run("plan")
    assert result.status == 1
    assert "reports/A-2025.csv, row 3" in result.err


def test_next_years_default_does_not_relabel_a_stored_file(office):
    table = "unit_id,item_id,equipment_type,commissioned_year\nA,1,pump,2015\n"
    for year in (2024, 2025):
        office.write("krplan.toml", f"[defaults]\nreport_year = {year}")
        office.write(
            f"reports/{'first' if year == 2024 else 'second'}.csv", table + "\n" * (year - 2024)
        )
        office.succeed("ingest")
    assert office.accepted("report_year, file") == [
        (2024, "reports/first.csv"),
        (2025, "reports/second.csv"),
    ]


def test_a_default_given_after_the_error_lets_the_file_in(office):
    office.write(
        "reports/a.csv", "unit_id,item_id,equipment_type,commissioned_year\nA,1,pump,2015\n"
    )
    assert office.run("ingest").status == 1
    office.write("krplan.toml", "[defaults]\nreport_year = 2025")
    office.succeed("ingest")
    assert office.accepted() == [("A", 2025, "1")]


def test_a_bad_reference_table_is_refused_on_record_until_it_is_mended(office):
    office.report("A", 2025, PAIR)
    office.succeed("ingest")
    office.edit("reference/equipment_types.csv", "25000", "dear")
    result = office.run("ingest")
    assert result.status == 1
    assert "reference/equipment_types.csv, row 3, column kr_cost" in result.err
    assert [finding["value"] for finding in office.findings()] == ["dear"]
    office.write("reference/equipment_types.csv", TYPES)
    office.succeed("ingest")
    assert office.findings() == []
    assert [status for _, status in office.statuses()] == ["done", "refused", "done"]


def test_withdraw_takes_back_a_file_and_brings_back_what_it_superseded(office):
    office.report("A", 2025, PAIR)
    office.succeed("ingest")
    wrong = office.report("A", 2025, [item("9")], name="wrong.csv")
    office.succeed("ingest")
    wrong.unlink()
    office.succeed("withdraw", "wrong.csv", "--reason", "a draft")
    office.succeed("ingest")
    assert [row[2] for row in office.accepted()] == ["007", "2"]
    assert "was withdrawn" in office.run("withdraw", "wrong.csv", "--reason", "again").err
    assert '"a draft"' in office.succeed("runs").out
    office.succeed("verify")


def test_a_withdrawn_file_is_set_aside_until_the_user_puts_it_back(office):
    office.report("A", 2025, PAIR)
    office.report("B", 2025, [item("9")])
    office.succeed("ingest")
    office.succeed("withdraw", "B-2025.csv", "--reason", "another fleet's")
    office.succeed("ingest")
    assert office.accepted("DISTINCT unit_id") == [("A",)]
    [set_aside] = (office.folder / "withdrawn").iterdir()
    set_aside.rename(office.folder / "reports" / "B-2025.csv")
    office.succeed("ingest")
    assert office.accepted("DISTINCT unit_id") == [("A",), ("B",)]


def test_withdraw_names_the_nearest_file(office):
    office.report("A", 2025, PAIR)
    office.succeed("ingest")
    result = office.run("withdraw", "reports/A-2052.csv", "--reason", "typo")
    assert (result.status, "did you mean 'reports/A-2025.csv'?" in result.err) == (2, True)


def test_users_text_stays_text_in_sql_and_in_file_names(office):
    unit = "../x'); DROP TABLE trail; --"
    office.report(unit, 2025, [item("1"), item("2", "soon")], name='o\'brien; "a".csv')
    assert office.run("ingest").status == 1
    assert len(list((office.folder / "findings").glob("*.xlsx"))) == 1
    office.succeed("ingest", "--accept", "it's '; fine")
    assert office.accepted() == [(unit, 2025, "1")]
    assert office.sql("SELECT reason FROM runs WHERE run_no = 2") == [("it's '; fine",)]


def test_the_members_of_an_archive_are_reports_and_a_withdrawn_one_stays_out(office):
    with ZipFile(office.folder / "reports" / "all.zip", "w") as archive:
        for unit in "AB":
            file = office.report(unit, 2025, [item(f"{unit}1")])
            archive.write(file, file.name)
            file.unlink()
    office.succeed("ingest")
    assert office.sql("SELECT min(path) FROM files") == [("reports/all.zip/A-2025.csv",)]
    office.succeed("withdraw", "B-2025.csv", "--reason", "a draft")
    assert office.succeed("ingest").out.startswith("Nothing new.")
    assert office.accepted("item_id") == [("A1",)]
    office.succeed("verify")


def test_stored_files_are_read_again_when_input_settings_change(office):
    office.report("A", 2025, [item("1", last_kr_year="unknown")])
    assert office.run("ingest").status == 1
    office.write("krplan.toml", '[input]\nblank_words = ["unknown"]\n')
    office.succeed("ingest")
    assert office.accepted("item_id, last_kr_year") == [("1", None)]
