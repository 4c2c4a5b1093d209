"""From reports to tables, through the commands."""

import json
import shutil
import subprocess
import sys
from collections import Counter
from decimal import Decimal

import pytest

from tasks.demo import write_demo
from tests.outside_data import outside_data
from tests.projects import COMMAND, Office, item, krplan, read_csv

# The names that users' scripts rely on. Columns may be added, but these stay.
COLUMNS = {
    "parameters": "strategy equipment_type scale shape events censored note",
    "items": "strategy unit_id item_id equipment_type due_year work",
    "volumes": "strategy year equipment_type count low high backlog overdue obsolete cost",
    "totals": "strategy year count low high backlog overdue obsolete cost cost_low cost_high",
    "units": "strategy year unit_id equipment_type count cost",
    "proposal": "variant unit_id item_id equipment_type due_year year work contractor cost reason",
    "backtest": "strategy origin_year year equipment_type forecast low high actual",
}
DOCUMENTS = ("manifest.json", "plan.xlsx", "report.html", "note.docx", "cards.docx")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("demo"))
    write_demo(office.folder)
    office.succeed("ingest")
    office.succeed("plan")
    return office


def sums(rows, *keys):
    totals = Counter()
    for row in rows:
        totals[tuple(row[key] for key in keys)] += Decimal(row["cost"] or 0)
    return totals


@pytest.mark.xdist_group("demo")
def test_the_demo_has_no_errors_writes_every_file_and_verifies(demo):
    assert [finding for finding in demo.findings() if finding["severity"] == "error"] == []
    for name, columns in COLUMNS.items():
        assert set(columns.split()) <= set(read_csv(demo.last_output / f"{name}.csv")[0])
    assert all((demo.last_output / name).stat().st_size for name in DOCUMENTS)
    assert demo.sql("SELECT count(DISTINCT model) FROM studies") == [(5,)]
    assert demo.succeed("verify").out.startswith("Verified: 2 runs checked, 2 recomputed.")


@pytest.mark.xdist_group("demo")
def test_totals_agree_to_the_kopeck_between_the_tables_and_with_the_warehouse(demo):
    def table(name):
        return read_csv(demo.last_output / f"{name}.csv")

    totals = sums(table("totals"), "strategy", "year")
    for name in ("units", "volumes", "totals"):
        assert sums(table(name), "strategy", "year") == totals
        stored = demo.sql(f"SELECT strategy, year::TEXT, sum(cost) FROM {name} GROUP BY ALL")
        assert {(strategy, year): cost for strategy, year, cost in stored} == totals
    assert sums(table("period_totals"), "strategy") == sums(table("totals"), "strategy")
    variants = sums(table("variants"), "variant")
    assert sums(table("proposal"), "variant") == sums(table("variant_years"), "variant") == variants
    stored = demo.sql("SELECT variant, sum(cost) FROM proposal GROUP BY ALL")
    assert {(variant,): cost for variant, cost in stored} == variants


def test_a_real_fleet_gets_every_table_for_types_without_a_kr_too(tmp_path):
    office = Office(shutil.copytree(outside_data("madison-buses"), tmp_path / "buses"))
    office.succeed("ingest")
    office.succeed("plan", "--out", tmp_path / "plan")
    types = {
        row["equipment_type"] for row in read_csv(office.folder / "reference/equipment_types.csv")
    }
    for name in ("parameters", "items", "volumes", "units"):
        listed = {
            (row["strategy"], row["equipment_type"])
            for row in read_csv(tmp_path / f"plan/{name}.csv")
        }
        assert len(listed) == 3 * len(types)
    risk = [row for row in read_csv(tmp_path / "plan/parameters.csv") if row["strategy"] == "risk"]
    assert sum(row["events"] == "0" and bool(row["note"]) for row in risk) == 3


def test_one_year_of_reports_is_enough_for_a_plan_but_not_for_a_back_test(office):
    office.report("A", 2025, [item("1", 2018), item("2", 2019), item("3", status="awaiting_kr")])
    office.succeed("ingest")
    assert "KRs in 2026 1 1 " in " ".join(office.succeed("plan").out.split())
    norm = [row for row in read_csv(office.last_output / "totals.csv") if row["strategy"] == "norm"]
    assert [(row["count"], row["backlog"], row["cost"]) for row in norm] == [
        ("1", "1", "1000.10"),
        ("1", "0", "1000.10"),
        ("0", "0", "0.00"),
    ]
    assert "two years in a row" in office.run("backtest").err


def test_a_plan_from_an_earlier_year_does_not_see_later_reports(
    planned, tmp_path, without_documents
):
    planned.succeed("plan", "--year", 2023, "--out", tmp_path / "with")
    earlier = Office.with_history(tmp_path / "earlier")
    shutil.copy(planned.folder / "krplan.toml", earlier.folder)
    for file in earlier.folder.glob("reports/*-202[45].csv"):
        file.unlink()
    earlier.succeed("ingest")
    earlier.succeed("plan")
    for table in earlier.last_output.glob("*.csv"):
        assert table.read_bytes() == (tmp_path / "with" / table.name).read_bytes()


def test_the_next_years_review_holds_the_earlier_plan(planned, without_documents):
    planned.edit("krplan.toml", "2026 =", "2025 = 30_000\n2026 =")
    planned.succeed("plan", "--year", 2024)
    proposal = read_csv(planned.last_output / "proposal.csv")
    planned.succeed("plan")
    funded = [row for row in proposal if (row["variant"], row["year"]) == ("programme", "2025")]
    past = [row for row in read_csv(planned.last_output / "past_work.csv") if row["year"] == "2025"]
    assert sum(int(row["planned"] or 0) for row in past) == len(funded) > 0


def test_the_manifest_names_what_the_plan_rests_on(planned_original):
    manifest = json.loads((planned_original.last_output / "manifest.json").read_text())
    assert manifest["run_id"] == planned_original.last_output.name
    assert (manifest["seed"], manifest["period"]) == (1, [2026, 2027, 2028])
    assert len(manifest["reports"]) == 10
    assert set(manifest["inputs"]) == {"krplan.toml", "reference/equipment_types.csv"}
    assert {"krplan", "code", "scipy", "duckdb"} <= set(manifest["versions"])


def test_backtest_prints_the_scores_and_writes_the_plans_table(planned, tmp_path):
    assert "last_year" in planned.succeed("backtest", "--out", tmp_path / "scored").out
    table = (tmp_path / "scored" / "backtest.csv").read_bytes()
    assert table == (planned.last_output / "backtest.csv").read_bytes()


def test_plan_needs_no_prefect_and_minds_no_stray_module(planned, tmp_path):
    for name in ("tasks", "flows", "schemas"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('stray')")
    program = shutil.which("krplan", path=sys.prefix + "/bin")
    result = subprocess.run(
        [sys.executable, "-X", "importtime", program, "plan", planned.folder],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0
    assert " pandas" in result.stderr
    assert " prefect" not in result.stderr


def test_help_loads_no_heavy_library():
    command = [COMMAND[0], "-X", "importtime", *COMMAND[1:], "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert not {"numpy", "pandas", "pydantic", "duckdb", "prefect"} & set(imported)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (("--year", 2030), "Choose from: 2021"),
        (("--out", "{}/reports/plan"), "must not lie in"),
        (("--out", "{}/krplan.toml"), "is a file"),
        (("--yaer", 2024), "--year"),
    ],
)
def test_a_wrong_call_exits_2_with_a_remedy(planned, options, remedy):
    result = planned.run("plan", *(str(each).format(planned.folder) for each in options))
    assert (result.status, remedy in result.err) == (2, True), result.err


def test_a_folder_that_is_not_ready_says_what_to_do(office, tmp_path):
    assert "krplan init" in krplan("ingest", tmp_path / "nowhere").err
    assert "Run `krplan ingest` first" in office.run("plan").err
    office.succeed("ingest")
    assert "no reports to plan from" in office.run("plan").err
    office.write("krplan.toml", "[plan]\nstratgy = 'norm'")
    result = office.run("plan")
    assert (result.status, "did you mean 'strategy'?" in result.err) == (2, True)
