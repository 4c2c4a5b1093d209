"""What a what-if tells: the price of a saving, changes without effect, and a plan's checks."""

import pytest

import krplan
from krplan.errors import KrplanError, UsageError
from tests.projects import Office

HEADER = "report_year,unit_id,item_id,equipment_type,commissioned_year,usage_group\n"
# By the norm, four pumps at 1,000 and one crane at 3,000 fall due in each year from 2026 to 2030.
ROWS = [
    f"North,{kind}{year}-{n},{kind},{year},Training"
    for year in range(2016, 2021)
    for kind, count in (("Pump", 4), ("Crane", 1))
    for n in range(count)
]
SETTINGS = """
[plan]
strategy = "norm"
simulations = 200
[coefficients.usage_group]
training = 1.0
reserve = 1.0
[budgets.programme]
2026 = 7000
2027 = 7000
2028 = 7000
"""


def project_in(folder, **files):
    office = Office(folder)
    office.write("krplan.toml", SETTINGS)
    types = "equipment_type,norm_years,kr_cost\nPump,10,1000\nCrane,10,3000\n"
    office.write("reference/equipment_types.csv", types)
    office.write("reports/2025.csv", HEADER + "".join(f"2025,{row}\n" for row in ROWS))
    for name, content in files.items():
        office.write(name, content)
    project = krplan.Project(folder)
    project.ingest()
    return project


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return project_in(tmp_path_factory.mktemp("tried"))


def said(tried):
    return " ".join(str(tried).split())


def test_a_cut_shows_the_queue_that_it_hands_on_and_who_bears_it(project):
    tried = project.whatif({"lean": {"budgets": {"programme": {2028: 4000}}}})
    for sentence in (
        "The budget of “Programme” for 2028 is 4,000.00 RUB in place of 7,000.00 RUB.",
        "In 2026–2028 it spends 3,000 RUB less, and funds 1 fewer KR.",
        "grows from 0 RUB (0 items) to 3,000 RUB (1).",
        "At the end of 2028, 96.0% of the fleet is serviceable, against 100.0%.",
        "falls most on: Crane (+1).",
        "2028 7,000.00 4,000.00",
    ):
        assert sentence in said(tried)
    rows = tried.table().query("proposed")
    assert (rows["handed_on"].tolist(), rows["handed_on_cost"].tolist()) == ([0, 1], [0, 3000])
    assert tried.warnings == []


def test_unequal_periods_are_compared_where_they_overlap(project):
    budget = dict.fromkeys(range(2026, 2031), 4000)
    text = said(project.whatif({"cut": {"plan": {"years": 5}, "budgets": {"programme": budget}}}))
    assert "Period 2026–2028 2026–2030" in text
    assert "against the current −9,000.00 (2026–2028)" in text
    assert "against the current −3 (2026–2028)" in text


def test_a_group_may_be_spelt_as_in_the_reports(project):
    scenarios = {n: {"coefficients": {"usage_group": {n: 0.5}}} for n in ("training", "Training")}
    tried = project.whatif(scenarios)
    assert set(tried.table()["changes"].dropna()) == {"coefficients.usage_group.training = 0.5"}


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"budgets": {"programme": {2072: 1}}}, "programme.2072 has no effect on the plan"),
        ({"budgets": {"programe": {2027: 1}}}, "did you mean 'programme'?"),
        ({"coefficients": {"usage_group": {"trainig": 0.5}}}, "did you mean 'training'?"),
        ({"coefficients": {"usage_group": {"reserve": 0.5}}}, "no report names 'reserve'"),
        ({"coefficients": {"climate": {"harsh": 0.5}}}, "leave that column blank"),
        ({"plan": {"goal": "Less waiting"}}, "no effect on any figure"),
        ({"plan": {"years": 3}}, "changes nothing"),
    ],
)
def test_a_change_without_effect_is_a_warning(project, changes, warning):
    (found,) = project.whatif({"slip": changes}).warnings
    assert found.startswith("slip: ") and warning in found


def test_a_missing_rate_is_blamed_on_the_scenario(project):
    with pytest.raises(UsageError, match=r"^rates: prices\.inflation has no rate for 2027"):
        project.whatif({"rates": {"prices": {"inflation": {2026: 0.1}}}})


def test_what_stops_a_plan_stops_a_what_if_until_it_is_waived(tmp_path, without_documents):
    log = "item_id,year\n" + "".join(f"Pump2016-{n},{2017 + n % 2}\n" for n in range(4))
    settings = SETTINGS + "[history]\nlog_from_year = 2016\n[gate.rules]\nlog_stale = 'error'\n"
    project = project_in(tmp_path, **{"reference/kr_log.csv": log, "krplan.toml": settings})
    lean = {"lean": {"budgets": {"programme": {2028: 0}}}}
    with pytest.raises(KrplanError) as refusal:
        project.whatif(lean)
    assert [finding.rule for finding in refusal.value.findings] == ["log_stale"]
    project.plan(accept="The shop was closed")
    for opened in (project, krplan.Project(tmp_path)):
        (caveat,) = opened.whatif(lean).caveats
        assert caveat.endswith("Reason: The shop was closed")


def test_a_missing_unit_is_named_as_in_a_plan(tmp_path):
    earlier = "".join(f"2024,{row}\n" for row in [*ROWS, "South,S1,Pump,2020,Training"])
    project = project_in(tmp_path, **{"reports/2024.csv": HEADER + earlier})
    (caveat,) = project.whatif({"lean": {"budgets": {"programme": {2028: 0}}}}).caveats
    assert "South\xa0(1)" in caveat
