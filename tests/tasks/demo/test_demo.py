import pytest

from krplan.errors import UsageError
from schemas.source import Source
from tasks.budget import fund
from tasks.demo import write_demo
from tasks.demo.equipment import EQUIPMENT
from tasks.studies import run_studies
from tests.fleets import demo_fleet
from tests.tasks.forecasting.plans import of, planned


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    write_demo(folder)
    return folder


@pytest.fixture(scope="module")
def forecast():
    return planned(demo_fleet())


def test_writing_again_mends_an_interrupted_demo_byte_for_byte(folder):
    before = contents(folder)
    workbook = next(folder.glob("reports/2025/*.xlsx"))
    workbook.write_bytes(before[workbook][:100])
    (folder / "krplan.toml").unlink()
    write_demo(folder)
    assert contents(folder) == before


@pytest.mark.parametrize("name", ["krplan.toml", "reports/mine.csv", "studies/mine.toml"])
def test_a_real_project_is_left_alone(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(b"mine")
    with pytest.raises(UsageError, match="nothing was written"):
        write_demo(tmp_path)
    assert contents(tmp_path) == {tmp_path / name: b"mine"}


def test_the_fleet_has_all_that_a_real_one_has(forecast):
    rows = demo_fleet().rows
    assert rows[["unit_id", "equipment_type", "report_year"]].nunique().tolist() == [30, 12, 13]
    assert set(rows["status"]) == {"in_service", "awaiting_kr", "in_kr", "written_off"}
    assert rows.groupby(["equipment_type", "item_id"])["unit_id"].nunique().max() > 1
    assert set(demo_fleet().held.groupby(["unit_id", "platoon"]).size()) == {1, 2, 4}
    assert set(forecast.items["state"]) == {"due", "later", "backlog", "overdue", "obsolete"}
    assert set(forecast.prices["work"]) == {"kr", "kr_modernisation", "none"}
    assert of(forecast.parameters, "risk")["note_keys"].str.contains("no_events").sum() == 1


def test_risk_finds_the_laws_that_the_fleet_was_made_with(forecast):
    fitted = of(forecast.parameters, "risk").query("events > 0")
    truth = [EQUIPMENT[name].scale for name in fitted["equipment_type"]]
    assert fitted["scale"].tolist() == pytest.approx(truth, rel=0.1)


def test_the_budget_binds_every_year(forecast):
    years = fund(demo_fleet(), forecast).variant_years.set_index(["variant", "year"])
    budget = years.loc["programme", "budget"]
    assert (years.loc["required", "cost"] > budget).all()
    assert (years.loc["programme", "cost"] > 0.95 * budget).all()


def test_every_study_is_solved_and_the_tied_ones_use_the_warehouse(folder, forecast):
    sources = [Source(path.name, path.read_bytes()) for path in folder.glob("studies/*")]
    results, findings = run_studies(sources, demo_fleet(), forecast)
    tied = [result for result in results if result.equipment_type]
    assert (len({result.model for result in results}), len(tied)) == (5, 3)
    assert all(result.from_warehouse and not result.overridden for result in tied)
    assert [finding.rule for finding in findings] == ["past_economic_life"]
