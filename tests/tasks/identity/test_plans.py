"""An earlier plan finds its items, whatever has happened to their names since."""

import pytest

from krplan import Project
from tasks.budget.earlier import earlier_plans
from tasks.planning import fleet_at
from tasks.project.recording import inputs_of
from tests.projects import TYPES, Office, item
from warehouse import trail
from warehouse.connection import open_warehouse

RENAMES = "old_type,new_type,old_item_id,new_item_id,year\n"
DECISIONS = "equipment_type,item_id,action,year,reason\n"
NORM = '[plan]\nstrategy = "norm"\nsimulations = 200\n'
# By the norm of 8 years, 01 is due in 2025, 02 in 2026 and 03 in 2027; 04 is not.
BORN = {"01": 2017, "02": 2018, "03": 2019, "04": 2023}


def pumps(kind="pump", **ids):
    """`i01="7"` gives item 01 another id, and `i01=None` leaves it out."""
    named = {ids.get(f"i{id_}", id_): year for id_, year in BORN.items()}
    return [item(id_, year, equipment_type=kind) for id_, year in named.items() if id_]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    office = Office.empty(tmp_path_factory.mktemp("identity") / "project")
    office.write("krplan.toml", NORM)
    office.write("reference/decisions.csv", DECISIONS + "pump,04,exclude,,to be sold\n")
    # A rename that will prove wrong: the reports' x2 is not 02.
    office.write("reference/renames.csv", RENAMES + "pump,pump,x2,02,\n")
    office.report("A", 2024, pumps(i02="x2"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tasks.publish.plan.write_documents", lambda *_: None)
        office.succeed("ingest")
        office.succeed("plan")
    return office


@pytest.fixture
def office(original, tmp_path):
    return original.copy(tmp_path / "project")


def loaded(office):
    """The fleet, and the due years that the plan of 2024 hands on, by present name."""
    office.succeed("ingest")
    with open_warehouse(office.folder / "warehouse.duckdb") as warehouse:
        runs = trail.entries(warehouse)
        fleet = fleet_at(warehouse, runs[-1].run_no, inputs_of(warehouse, runs[-1]), None)
        need = earlier_plans(warehouse, runs, fleet).carried
    return fleet, {f"{row.equipment_type} {row.item_id}": row.due_year for row in need.itertuples()}


def need_of(kind, *ids):
    return {f"{kind} {id_}": year for id_, year in zip(ids, (2025, 2026, 2027), strict=True)}


def decided(fleet):
    return [f"{row.equipment_type} {row.item_id}" for row in fleet.reference.decisions.itertuples()]


@pytest.mark.parametrize(
    ("kind", "renames", "ids"),
    [
        ("Pump", "pump,pump,x2,02,\n", ("01", "02", "03")),
        ("PUMP-", "", ("01", "x2", "03")),
        ("P-100", "Pump,P-100,,,\npump,pump,x2,2,\n", ("01", "2", "03")),
        ("pump", "pump,pump,01,03,2025\npump,pump,03,01,2025\n", ("03", "x2", "01")),
        ("pump", "pump,pump,01,02,\n", ("02", "x2", "03")),
    ],
    ids=[
        "respelt",
        "rename taken back",
        "renamed as spelt otherwise",
        "swapped",
        "other item meant",
    ],
)
def test_the_need_follows_the_rows_that_the_plan_saw(office, kind, renames, ids):
    office.write("reference/equipment_types.csv", TYPES.replace("pump", kind))
    office.write("reference/renames.csv", RENAMES + renames)
    office.report("A", 2025, pumps(kind, i01=ids[0], i02=ids[1], i03=ids[2]))
    fleet, need = loaded(office)
    assert need == need_of(kind, *ids)
    assert (decided(fleet), fleet.findings) == ([f"{kind} 04"], ())


def test_a_corrected_report_may_mend_the_zeros_and_the_type(office):
    office.write("reference/equipment_types.csv", TYPES.replace("pump", "feeder"))
    office.write("reference/decisions.csv", DECISIONS)
    office.write("reference/renames.csv", RENAMES)
    for year in (2024, 2025):
        office.report("A", year, pumps("feeder", i01="1", i02="2", i03="3"))
    assert loaded(office)[1] == need_of("feeder", "1", "2", "3")


def test_the_rows_of_a_withdrawn_file_are_read_under_the_present_renames(office):
    office.succeed("withdraw", "A-2024.csv", "--reason", "a draft")
    office.write("reference/renames.csv", RENAMES + "pump,pump,01,03,2025\npump,pump,03,01,2025\n")
    office.report("A", 2025, pumps(i01="03", i02="x2", i03="01"))
    assert loaded(office)[1] == need_of("pump", "03", "x2", "01")


HANDOVER = RENAMES + "pump,pump,x2,02,\npump,pump,04,09,2025\npump,pump,03,04,2025\n"


@pytest.mark.parametrize(
    ("rows", "meant", "warned"),
    [
        ("pump,04,exclude,,to be sold\n", ["pump 09"], True),
        ("pump,09,exclude,,to be sold\n", ["pump 09"], False),
        ("pump,04,exclude,,worn out\n", ["pump 04"], False),
        (
            "pump,04,exclude,,to be sold\npump,09,exclude,,to be sold\n",
            ["pump 04", "pump 09"],
            False,
        ),
        ("pump,04,exclude,,to be sold\npump,09,fix,2027,kept after all\n", ["pump 09"], True),
        ("pump,03,fix,2027,by order\n", ["pump 04"], False),
    ],
    ids=[
        "left as it was",
        "brought up to date",
        "a new decision",
        "both",
        "superseded",
        "a name out of use",
    ],
)
def test_a_decision_stays_with_its_item_when_its_id_passes_on(office, rows, meant, warned):
    office.write("reference/renames.csv", HANDOVER)
    office.write("reference/decisions.csv", DECISIONS + rows)
    office.report("A", 2025, pumps(i03="04", i04="09"))
    fleet, _ = loaded(office)
    assert decided(fleet) == meant
    assert [each.rule for each in fleet.findings] == ["name_reused"] * warned


def rows_of(project):
    return [",".join(row[:3]) for row in project.read_table("decisions").rows]


@pytest.mark.parametrize(
    ("renames", "now"), [("pump,pump,04,09,\n", ("pump", "09")), ("old,pump,,,\n", ("pump", "04"))]
)
def test_a_row_under_an_old_name_is_replaced_and_lifted(tmp_path, renames, now):
    office = Office.empty(tmp_path / "project")
    office.write("reference/renames.csv", RENAMES + renames)
    project, old = Project(office.folder), (renames.partition(",")[0], "04")
    for name in (now, old):
        office.write("reference/decisions.csv", DECISIONS + f"{old[0]},04,exclude,,to be sold\n")
        project.decide(*name, "fix", "kept", 2027)
        assert rows_of(project) == [",".join([*now, "fix"])]
        project.undo()
        project.undecide(*name)
        assert rows_of(project) == []


def test_an_edit_finds_the_row_of_an_item_whose_id_has_passed_on(office):
    office.write("reference/renames.csv", HANDOVER)
    office.report("A", 2025, pumps(i03="04", i04="09"))
    office.succeed("ingest")
    project = Project(office.folder)
    assert project.decision_for("pump", "09")["reason"] == "to be sold"
    assert (project.decision_for("pump", "04"), project.undecide("pump", "04")) == ({}, None)
    project.decide("pump", "04", "fix", "by order", 2027)
    assert rows_of(project) == ["pump,09,exclude", "pump,04,fix"]
    project.undo()
    project.undecide("pump", "09")
    assert rows_of(project) == []


def test_a_decision_does_not_pass_to_a_new_item_under_the_old_id(office):
    office.report("A", 2025, [*pumps(i04=None), item("04", 2025)])
    fleet, _ = loaded(office)
    [finding] = fleet.findings
    assert (decided(fleet), finding.value, "not applied" in finding.message) == (
        [],
        "pump 04",
        True,
    )
