"""What an earlier plan rested on does not change without a word."""

import pytest

from tasks.project.files import ProjectFolder
from tasks.project.recording import Run
from tasks.publish.log_losses import log_shortened
from tests.projects import TYPES, Office, item, read_csv
from warehouse.connection import open_warehouse

NORM = '[plan]\nstrategy = "norm"\nsimulations = 200\n'
LOG = "item_id,year,event\n" + "".join(f"L{n},{2016 + n},kr\n" for n in range(6))
# By the norm of 8 years, pumps 1 and 2 and the crane are due in 2023. The others had their KRs.
ROWS = [item("1", 2015), item("2", 2015), item("3", 2013, equipment_type="crane")]
ROWS = [row | {"kr_count": ""} for row in (*ROWS, *(item(f"L{n}", 2010) for n in range(6)))]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    office = Office.empty(tmp_path_factory.mktemp("followed") / "project")
    office.write("krplan.toml", NORM)
    office.write("reference/kr_log.csv", LOG)
    office.report("A", 2022, ROWS)
    office.report("B", 2022, [item("B1", 2016)])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tasks.publish.plan.write_documents", lambda *_: None)
        office.succeed("ingest")
        office.succeed("plan")
    return office


@pytest.fixture
def office(original, tmp_path):
    return original.copy(tmp_path / "project")


def plan(office, year, rows=ROWS):
    """The values of the plan's findings, by rule."""
    office.report("A", year, rows)
    office.succeed("ingest")
    office.succeed("plan")
    found = {}
    for row in read_csv(office.last_output / "findings.csv"):
        found.setdefault(row["rule"], []).append(row["value"])
    return found


def test_a_plan_on_withdrawn_reports_is_approved_only_with_a_reason(office, monkeypatch):
    monkeypatch.setattr("tasks.audit.approve.write_recorded_files", lambda *_: None)
    office.succeed("withdraw", "B-2022.csv", "--reason", "not our fleet")
    refused = office.run("approve")
    assert (refused.status, "reports/B-2022.csv" in refused.err) == (1, True)
    office.report("C", 2022, [item("C1", 2022)])
    office.succeed("ingest")
    warned = office.succeed("approve", "--reason", "handed in on 3 March").err
    assert "withdrawn: reports/B-2022.csv" in warned
    assert "came after it: reports/C-2022.csv" in warned


def test_a_year_in_which_everything_has_moved(office):
    """Unit B's report is withdrawn, pump 2 has vanished, the log is empty and the money is new."""
    office.succeed("withdraw", "B-2022.csv", "--reason", "not our fleet")
    office.write("reference/kr_log.csv", "item_id,year\n")
    rules = '[gate.rules]\nitem_vanished = "off"\n'
    office.write("krplan.toml", f'{NORM}{rules}[prices]\ncurrency = "EUR"\ninflation = 0.1\n')
    found = plan(office, 2023, [row for row in ROWS if row["item_id"] != "2"])
    assert (found["plan_on_withdrawn"], found["log_shortened"]) == (["run 2"], ["6 → 0"])
    assert found["planned_item_missing"] == ["pump 2", "B"]
    assert (found["currency_changed"], "price_base_moved" in found) == (["RUB → EUR"], False)
    out = office.last_output
    assert {row["was_cost"] for row in read_csv(out / "changes.csv")} == {""}
    assert read_csv(out / "change_years.csv") == []
    past = {(row["planned"], row["planned_cost"]) for row in read_csv(out / "past_work.csv")}
    assert past - {("", "")} == {("1", ""), ("2", "")}
    assert "in another currency (RUB)" in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("file", "content", "lost"),
    [
        ("reference/kr_log.csv", "item_id,year\nL5,2021\nL0,2022\n", ["6 → 1"]),
        ("reference/kr_log.csv", "item_id,year\n", ["6 → 0"]),
        ("krplan.toml", NORM + '[events]\nother = ["kr"]\n', ["6 → 0"]),
        ("reference/kr_log.csv", LOG.replace("L0,2016,kr\n", "").replace("2017", "2018"), []),
    ],
    ids=["its last year only", "emptied", "read otherwise", "kept up"],
)
def test_a_log_that_has_lost_its_events_is_a_finding(office, file, content, lost):
    office.write(file, content)
    project = ProjectFolder(office.folder)
    with open_warehouse(project.warehouse) as warehouse:
        found = log_shortened(Run(project, warehouse, "plan", project.inputs()), 2022)
        assert [each.value for each in found] == lost


def test_what_an_exclusion_or_obsolescence_took_out_returns_with_its_end(office, without_documents):
    types = (
        "equipment_type,norm_years,kr_cost,obsolete_from_year\npump,8,1000,\ncrane,10,9000,2023\n"
    )
    office.write("reference/equipment_types.csv", types)
    office.write(
        "reference/decisions.csv", "equipment_type,item_id,action,reason\npump,1,exclude,sold\n"
    )

    def need():
        proposal = read_csv(office.last_output / "proposal.csv")
        return {row["item_id"] for row in proposal} & {"1", "2", "3"}

    plan(office, 2023)
    assert need() == {"2"}
    office.write("reference/equipment_types.csv", TYPES)
    (office.folder / "reference/decisions.csv").unlink()
    plan(office, 2024)
    assert need() == {"1", "2", "3"}
