import doctest
import os
import signal
import subprocess
import sys
import threading
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

import krplan
from flows.runner import Runner
from krplan.funding.decisions import DecidedPlanner
from tasks.project.folders import file_hash
from tests.projects import item

pytestmark = pytest.mark.usefixtures("without_documents")
LEAN = {"lean": {"budgets": {"programme": {2027: 100}}}}
ROOT = Path(__file__).parents[3]


def contents(folder):
    return {file: file_hash(file) for file in folder.rglob("*") if file.is_file()}


@pytest.fixture
def steps(monkeypatch):
    counts, usual = Counter(), Runner.run

    def counted(runner, step, *args, **kwargs):
        counts[step.name] += 1
        return usual(runner, step, *args, **kwargs)

    monkeypatch.setattr(Runner, "run", counted)
    return counts


def test_the_manual_leads_from_a_folder_to_an_approved_plan(planned, monkeypatch):
    monkeypatch.chdir(planned.folder.parent)
    planned.folder.rename("fleet")
    page = str(ROOT / "docs" / "project.md")
    outcome = doctest.testfile(page, False, encoding="utf-8", optionflags=doctest.ELLIPSIS)
    assert outcome.attempted and not outcome.failed


def test_a_plans_tables_have_the_rows_of_its_files_and_the_process_is_left_alone(
    planned, monkeypatch
):
    with monkeypatch.context() as patch:
        for module, name in ((signal, "signal"), (os, "chdir"), (os, "dup2")):
            patch.setattr(module, name, lambda *_, name=name: pytest.fail(name))
        plan = krplan.Project(planned.folder).plan()
    for file in plan.folder.glob("*.csv"):
        table, written = plan.table(file.stem), pd.read_csv(file)
        assert (list(table), len(table)) == (list(written), len(written))
        for name in table.select_dtypes("number").dropna(axis=1):
            assert table[name].tolist() == written[name].tolist()
    with pytest.raises(krplan.KrplanError, match="did you mean 'proposal'"):
        plan.table("proposals")


def test_a_what_if_starts_from_the_plan_notices_the_folder_and_writes_nothing(planned, steps):
    def required_cost():
        before = contents(planned.folder)
        table = project.whatif(LEAN).table("whatif").set_index(["scenario", "variant"])
        assert contents(planned.folder) == before
        assert table.loc[("lean", "programme"), "budget"] == 60_100
        return table.loc[("current", "required"), "cost"]

    project = krplan.Project(planned.folder)
    variants = project.plan().table("variants").set_index("variant")
    steps.clear()
    assert required_cost() == variants.loc["required", "cost"]
    assert set(steps) == {"earlier_plans", "replacement", "budget", "prospect"}
    planned.edit(
        "reference/equipment_types.csv", "1000.10\ncrane,10,25000", "2000.20\ncrane,10,50000"
    )
    assert required_cost() == pytest.approx(2 * variants.loc["required", "cost"], abs=1)


def test_a_further_budget_reuses_the_other_variants_and_gives_the_same(planned, monkeypatch):
    fresh = krplan.Project(planned.folder).whatif(LEAN).table()
    project = krplan.Project(planned.folder)
    project.whatif({"leaner": {"budgets": {"programme": {2026: 100, 2027: 100}}}})
    monkeypatch.delattr(DecidedPlanner, "required")
    monkeypatch.delattr(DecidedPlanner, "minimum")
    pd.testing.assert_frame_equal(project.whatif(LEAN).table(), fresh)


def test_it_sees_what_a_command_has_done_meanwhile(planned):
    project = krplan.Project(planned.folder)
    assert len(project.runs()) == 2 and "error" not in set(project.findings()["severity"])
    planned.report("C", 2025, [item("C1", "soon")])
    planned.run("ingest")
    assert project.runs()["status"].tolist() == ["done", "done", "blocked"]
    assert project.findings().loc[0, ["file", "row"]].tolist() == ["reports/C-2025.csv", 2]


def test_a_second_job_is_refused_in_a_thread_and_in_a_command(planned):
    refusals = []

    def others():
        for job in ("plan", "ingest", "approve", "runs"):
            with pytest.raises(krplan.ProjectBusy) as refusal:
                getattr(krplan.Project(planned.folder), job)()
            refusals.append(refusal.value)
        refusals.append(planned.run("plan").err)

    def meanwhile(progress):
        if progress.step == "fit":
            thread = threading.Thread(target=others)
            thread.start()
            thread.join()

    project = krplan.Project(planned.folder)
    project.plan(progress=meanwhile)
    assert len(refusals) == 5 and "in use by another job" in refusals[-1]
    assert planned.statuses()[2:] == [("plan", "done")]
    assert project.verify(run=1).ok


def test_a_job_waits_for_a_reader(planned):
    project, done = krplan.Project(planned.folder), []
    with project.reading():
        job = threading.Thread(target=lambda: done.append(project.ingest()))
        job.start()
        job.join(0.2)
        assert not done
    job.join()
    assert done[0].ok


def test_a_cancelled_plan_leaves_a_record_and_nothing_else(planned):
    project, seen = krplan.Project(planned.folder), []
    with pytest.raises(krplan.Cancelled):
        project.plan(progress=seen.append, cancel=lambda: seen[-1].step == "budget")
    assert seen[-1].label.worded("ru") == "Распределение бюджета"
    assert any(each.total and each.done == each.total for each in seen)
    assert planned.statuses()[2:] == [("plan", "interrupted")]
    assert len(list(planned.folder.glob("out/*"))) == 1
    assert project.verify(run=1).ok


def test_the_log_names_the_steps_and_no_cell(planned):
    planned.report("C", 2025, [item("SECRET-1", "secret year")])
    result = planned.run("ingest", "--verbose")
    log = "\n".join(line for line in result.err.splitlines() if line[:2] == "20")
    assert "gate: done in" in log and "duckdb" in log
    assert "secret" in result.err and "secret" not in log.lower()


def test_commands_speak_the_projects_language_even_of_its_faulty_settings(planned):
    planned.write("krplan.toml", 'language = "ru"\n')
    assert "принятых отчётов" in planned.succeed("ingest").out
    planned.write("krplan.toml", 'language = "ru"\n[plan]\nyeers = 3')
    assert "возможно" in planned.run("plan").err.lower()


@pytest.mark.parametrize("own", ["tasks.py", "flows/__init__.py"])
def test_a_users_own_module_that_hides_ours_is_named(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).touch()
    result = subprocess.run(
        [sys.executable, "-c", "from krplan import Project"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert f"{own} hides krplan's own package" in result.stderr


def test_the_list_of_items_has_the_last_kr_of_the_log_before_any_plan(office):
    office.report("A", 2025, [item("1", 2005, kr_count=""), item("2", 2020, kr_count="")])
    office.write("reference/kr_log.csv", "item_id,year\n1,2012\n1,2021\n")
    project = krplan.Project(office.folder)
    project.ingest()
    assert project.items()["last_kr_year"].tolist() == [2021, pd.NA]
    assert [row["year"] for row in project.logged_work("pump", "1")] == [2012, 2021]
