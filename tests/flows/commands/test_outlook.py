"""The outlook in a project: its questions, its documents, and the course from year to year."""

import pytest

from krplan import Project
from krplan.errors import UsageError
from tests.projects import Office, item, read_csv

TYPES = (
    "equipment_type,norm_years,kr_cost,service_life_years,replacement_cost\npump,10,100,40,9000\n"
)
SETTINGS = '[plan]\nstrategy = "norm"\n[budgets.programme]\n2026 = 300\n2027 = 300\n2028 = 300\n'


def pumps():
    """Three fall due each year from 2026 on, and six wait."""
    waiting = [item(f"w{n}", 2014, status="awaiting_kr") for n in range(6)]
    return [item(f"{n:02}", 2016 + n % 10) for n in range(30)] + waiting


@pytest.fixture(scope="module")
def steady(tmp_path_factory):
    office = Office.empty(tmp_path_factory.mktemp("steady") / "project")
    office.write("reference/equipment_types.csv", TYPES)
    office.write("krplan.toml", SETTINGS)
    office.report("A", 2025, pumps())
    office.succeed("ingest")
    return office


def test_the_inverse_questions(steady):
    project = Project(steady.folder)
    answer = project.outlook(clear_in=2, serviceable=0.5, cut=0.5, cut_years=4)
    # To clear it, 5.5 and two years' 3. Half of 36 may wait, so the queue may grow by 1.2 a year.
    assert answer.money == pytest.approx({"hold": 300, "clear": 575, "serviceable": 180}, abs=1)
    assert answer.cut == pytest.approx(
        {
            "withheld": 600,
            "saved": 600,
            "backlog": 600,
            "years_waited": 1.5 + 3 + 4.5 + 7 * 6,
            "least_serviceable_share": 24 / 36,
            "least_serviceable_share_uncut": 30 / 36,
        },
        abs=1e-5,
    )
    for tried in (project.outlook(budget=450), project.outlook(share=1.5)):
        waiting = tried.table().query("variant == 'tried'")["waiting"]
        assert waiting.tolist()[:5] == [4.5, 3, 1.5, 0, 0]
    assert project.runs()["kind"].tolist() == ["ingest"]


@pytest.mark.parametrize(
    "asked",
    [{"years": 41}, {"clear_in": 2.5}, {"cut": 20}, {"budget": float("nan")}, {"share": "1"}],
)
def test_a_question_out_of_range_is_refused(steady, asked):
    with pytest.raises(UsageError, match="cannot be"):
        Project(steady.folder).outlook(**asked)


def test_the_command_answers_in_the_projects_language(steady, tmp_path):
    office = steady.copy(tmp_path / "project")
    office.write("krplan.toml", f'language = "ru"\n{SETTINGS}')
    said = office.succeed("outlook", "--clear-in", "2", "--cut", "0.5", "--years", "20").out
    assert "устранить очередь на КР к концу 2027 года" in said
    assert "2045" in said


def test_a_what_if_reaches_the_outlook(steady):
    lean = {"budgets": {"programme": {2028: 200}}, "outlook": {"years": 5}}
    rows = Project(steady.folder).whatif({"lean": lean}).table("whatif").query("proposed")
    assert rows[["outlook_year", "outlook_waiting"]].to_numpy().tolist() == [[2035, 6], [2030, 9]]


def test_items_on_order_are_delivered_in_their_year(steady, tmp_path):
    office = steady.copy(tmp_path / "project")
    office.report("A", 2025, [*pumps(), item("new", 2027, status="on_order")])
    office.succeed("ingest")
    rows = Project(office.folder).outlook().table().query("variant == 'required'")
    assert rows["held"].tolist()[:3] == [36, 37, 37]


def test_the_next_plan_says_where_it_has_left_the_approved_course(
    steady, tmp_path, without_documents
):
    office = steady.copy(tmp_path / "project")
    project = Project(office.folder)
    project.plan()
    project.approve()
    assert not project.plan().table("course")["off_course"].any()
    # None of the three KRs of 2026 was done.
    rows = [
        row | {"status": "awaiting_kr"} if row["commissioned_year"] == 2016 else row
        for row in pumps()
    ]
    office.report("A", 2026, rows)
    project.ingest()
    plan = project.plan()
    reported = plan.table("course").query("reported").set_index("measure")
    assert reported[["was", "now", "off_course"]].T.to_dict("list") == {
        "held": [36, 36, False],
        "kr_done": [3, 0, True],
        "waiting": [6, 9, True],
    }
    [finding] = [
        row for row in read_csv(plan.folder / "findings.csv") if row["rule"] == "off_course"
    ]
    assert "KRs done in 2026: 0 against 3, most of all for pump." in finding["message"]
    assert project.verify().ok


def test_a_long_period_says_first_what_it_leaves_to_the_outlook(office):
    office.write(
        "reference/equipment_types.csv", "equipment_type,norm_years,kr_cost\npump,5,1000\n"
    )
    office.write("krplan.toml", '[plan]\nstrategy = "norm"\nyears = 15\n')
    office.report("A", 2025, [item(str(n), 2021 + n % 5) for n in range(20)])
    office.succeed("ingest")
    said = "About 40 further KRs, costing 40,000"
    assert said in office.succeed("plan").out
    page = (office.last_output / "report.html").read_text(encoding="utf-8")
    assert page.index(said) < page.index("<details")


def test_the_studies_take_the_same_inputs(steady, tmp_path):
    office = steady.copy(tmp_path / "project")
    office.write(
        "reference/deliveries.csv", "equipment_type,year,count\npump,2027,5\npump,2027,15\n"
    )
    rates = (
        "failure_in_storage = 0\nfailure_in_use = 0.1\nrepair = 1\nwrite_off = 0\nactivation = 1"
    )
    study = office.write(
        "s.toml", f'model = "fleet-states"\nequipment_type = "pump"\n[rates]\n{rates}'
    )
    office.succeed("ingest")
    taken = Project(office.folder).study("fleet-states", study).result.from_warehouse
    assert [taken[key] for key in ("years", "rates.purchases", "costs.purchase")] == [10, 2, 9000]
