import pytest

from tasks.project import versions
from tests.projects import read_csv

pytestmark = pytest.mark.usefixtures("without_documents")


def diff_after_new_plan(office):
    office.succeed("ingest")
    office.succeed("plan")
    return office.succeed("diff").out


def test_a_plain_rerun_differs_in_nothing(planned):
    said = diff_after_new_plan(planned)
    assert "data the same, settings the same, code the same." in said
    assert said.endswith("The results are the same.\n")


def test_a_changed_setting_is_named_with_the_cost_that_it_moved(planned):
    before = read_csv(planned.last_output / "totals.csv")[-1]["cost"]
    planned.edit("krplan.toml", "0.05", "0.2")
    said = diff_after_new_plan(planned)
    after = read_csv(planned.last_output / "totals.csv")[-1]["cost"]
    assert "data the same, settings changed, code the same." in said
    assert ["prices.inflation", "0.05", "0.2"] in [line.split() for line in said.splitlines()]
    assert f"{before} → {after}" in said.replace(",", "")


def test_a_corrected_row_and_a_new_price_are_named(planned):
    planned.edit("reports/B-2025.csv", "in_service", "awaiting_kr")
    planned.edit("reference/equipment_types.csv", "25000", "26000")
    said = diff_after_new_plan(planned)
    assert "data changed, settings the same, code the same." in said
    assert "Accepted rows: 0 added, 0 removed, 1 changed." in said
    assert "pump B00 2025 status in_service → awaiting_kr reports/B-2025.csv 2" in " ".join(
        said.split()
    )
    assert "kr_cost 25000.00 → 26000.00" in said


def test_another_version_and_another_year_are_named(planned, monkeypatch):
    monkeypatch.setitem(versions.versions(), "scipy", "99")
    planned.succeed("plan", "--year", 2024)
    said = planned.succeed("diff", 2, "0003").out
    assert "data changed, settings the same, code changed." in said
    assert "0 added, 48 removed, 0 changed" in said


def test_it_needs_two_runs_that_exist(planned_original):
    assert "only one plan" in planned_original.run("diff").err
    assert planned_original.run("diff", 2, 7).status == 2
