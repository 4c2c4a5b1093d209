import json
from xml.etree import ElementTree

import pytest

from tasks.studies.model import MODELS
from tests.projects import Office, krplan, read_csv

FROM_PROJECT = 'model = "fleet-states"\nequipment_type = "pump"\nyears = 2\nrates.activation = 0\n'


@pytest.fixture
def study(tmp_path):
    """Runs the file that `--example` prints, with at most one change."""

    def run(name, *options, change=("", "")):
        file = tmp_path / "study.toml"
        file.write_text(krplan("study", name, "--example").out.replace(*change), encoding="utf-8")
        return krplan("study", name, file, *options)

    return run


def parsed(result):
    assert (result.status, result.err) == (0, "")
    return json.loads(result.out)


def column(result, table, name):
    return [row[name] for row in result["tables"][table]]


def test_the_development_example(study):
    result = parsed(study("development", "--json"))
    values = result["values"]
    assert round(values["in_service_probability"], 4) == 0.9801
    assert round(values["mean_time_to_service"], 3) == 4.663
    assert round(values["mean_time_without_end"], 3) == 4.684
    readiness, shares = (column(result, "growth", name) for name in ("readiness", "cost_share"))
    assert readiness == pytest.approx([0.2101, 0.7817, 0.9306, 0.9808], abs=5e-5)
    assert shares == pytest.approx([0.2355, 0.3779, 0.1919, 0.1948], abs=5e-5)


def test_the_service_life_example(study):
    values = parsed(study("service-life", "--json"))["values"]
    given = study("service-life", "--json", change=("# repair_interval", "repair_interval"))
    assert round(values["repair_interval"], 3) == 8.381
    assert round(values["economic_life"], 3) == 12.271
    assert round(parsed(given)["values"]["economic_life"], 3) == 9.982


def test_the_fleet_states_example(study):
    result = parsed(study("fleet-states", "--json"))
    last = result["tables"]["projection"][10]
    stocks = [last[name] for name in ("stored", "faulty", "active", "written_off", "modernising")]
    assert stocks == pytest.approx([24.0726, 23.6199, 35.4082, 9.0519, 17.8474], abs=5e-5)
    assert result["values"]["all_items"] == 110
    assert min(column(result, "programme", "serviceability")) == pytest.approx(0.85)


def test_the_repair_shop_example(study):
    stated = parsed(study("repair-shop", "--json"))
    printed = parsed(study("repair-shop", "--json", change=("printed = false", "printed = true")))
    assert column(stated, "shop_states", "probability") == pytest.approx(
        [0.28986, 0.05797, 0.60870, 0.04348], abs=5e-6
    )
    assert column(printed, "shop_states", "probability") == pytest.approx(
        [time / 87.4 for time in (10, 24.2, 0.784 * 2 * (30 + 2), 0.216 * 2 * (5 + 2))]
    )


def test_the_repair_kit_example(study):
    result = parsed(study("repair-kit", "--json"))
    assert result["values"] == pytest.approx(
        {"window": 2.2314, "time_limit": 0.9691, "kit_cost": 33, "mean_repair_time": 0.95}, abs=5e-5
    )
    assert column(result, "kit_contents", "part") == ["A", "b"]


def test_the_text_has_the_values_and_the_tables(study):
    lines = [line.split() for line in study("service-life").out.splitlines()]
    assert ["Economic", "life,", "years", "12.2712"] in lines
    assert ["1", "42,255.46", "1,000,000"] in lines


@pytest.mark.parametrize("name", MODELS)
def test_out_gets_the_tables_the_json_and_the_charts(study, tmp_path, name):
    out = tmp_path / "new" / "folder"
    printed = json.loads(study(name, "--json", "--out", out).out)
    assert json.loads((out / "study.json").read_text(encoding="utf-8")) == printed
    for table, rows in printed["tables"].items():
        written = read_csv(out / f"{table}.csv")
        assert [list(row) for row in written] == [list(row) for row in rows]
        last = list(rows[0])[-1]
        assert [float(row[last]) for row in written] == [row[last] for row in rows]
    assert {ElementTree.parse(file).getroot().tag[-3:] for file in out.glob("*.svg")} == {"svg"}


def test_no_solution_is_status_1_with_the_reason(study):
    result = study("repair-kit", "--json", change=("mean = 10", "mean = 1"))
    assert result.status == 1
    assert "study.toml: The limit of 0.09691 on mean repair time cannot be met" in result.err
    assert json.loads(result.out)["tables"]["cost_by_time"][0] == {"time_limit": 0.5, "cost": 100}


def test_a_file_of_another_model_is_refused(study):
    result = study("repair-kit", change=('"repair-kit"', '"repair-shop"'))
    assert (result.status, result.out) == (2, "")
    assert "Run: krplan study repair-shop FILE" in result.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["repairkit", "--example"], "did you mean 'repair-kit'?"),
        (["repair-kit"], "Name a study file"),
        (["repair-kit", "--example", "--json"], "--example only prints an input"),
        (["repair-kit", "absent.toml"], "absent.toml cannot be read"),
        (["repair-kit", __file__, "--out", __file__], "--out must name a folder"),
    ],
)
def test_a_wrong_call_is_status_2(arguments, message):
    result = krplan("study", *arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_a_named_type_without_a_project_is_pointed_out(study):
    result = study("repair-kit", change=("# equipment_type", "equipment_type"))
    assert result.status == 0
    assert "add --project DIR" in result.err


def test_a_project_gives_the_command_and_the_plan_the_same_result(tmp_path):
    office = Office.with_history(tmp_path)
    file = office.write("studies/pumps.toml", FROM_PROJECT)
    office.succeed("ingest")
    call = ("study", "fleet-states", file, "--project", tmp_path)
    result = parsed(krplan(*call, "--json"))
    assert result["from_warehouse"]["start.active"] == 36
    assert result["from_warehouse"]["costs.repair"] == 1000.1
    assert "Taken from the warehouse" in krplan(*call).out
    assert "must not lie in" in krplan(*call, "--out", tmp_path / "reports" / "x").err

    office.succeed("plan")
    ((stored,),) = office.sql("SELECT result FROM studies")
    assert json.loads(stored) == result | {"file": "studies/pumps.toml"}
    assert "Fleet states: pump" in (office.last_output / "report.html").read_text(encoding="utf-8")
