"""Flow runs in this process, on one real server that stands for the user's own."""

import json
import os
import subprocess
import sys
from contextlib import nullcontext
from functools import partial
from itertools import pairwise
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest
from prefect.flows import load_flow_from_entrypoint

from flows import annual
from flows.orchestration import cluster, connection, engine
from flows.orchestration.connection import prefect_server
from flows.orchestration.launch import run_annual
from flows.runner import Step
from flows.session import Request
from krplan.errors import DataError, UsageError
from schemas.findings import FindingsError
from tests.flows.orchestration.support import (
    KRPLAN,
    PATIENCE_SECONDS,
    SECRET,
    STEPS,
    Api,
    die_once,
    eventually,
    plant_fault,
    stored_bytes,
    tables,
    write_project,
)
from tests.projects import krplan
from warehouse.errors import WarehouseBusyError

pytestmark = pytest.mark.xdist_group("prefect")


@pytest.fixture
def project(tmp_path, configured):
    return write_project(tmp_path / "project")


@pytest.fixture(scope="module")
def plain(tmp_path_factory, api, configured):
    project = write_project(tmp_path_factory.mktemp("plain"))
    return project, run_annual(Request(project)), api.runs("COMPLETED")[0]


def test_a_run_has_a_task_for_each_step_and_a_summary(server, api, plain):
    project, outcome, run = plain
    assert list(api.tasks(run).items()) == [(name, "COMPLETED") for name in STEPS]
    assert outcome.run_id in api.artifacts(run)["krplan-summary"]
    assert run["parameters"] == {"project": str(project), "year": None, "out": None}
    assert not list(server.home.glob("storage/*"))


def test_the_tasks_form_one_graph_from_ingest_to_publish(api, plain):
    edges = api.edges(plain[2])
    chain = ["ingest", "gate", "load", "fit", "forecast", "cost", "budget", "clearance", "publish"]
    assert edges >= set(pairwise(chain))
    assert {up for up, _ in edges} == set(STEPS) - {"publish"}
    assert {down for _, down in edges} == set(STEPS) - {"ingest"}


def test_a_blocked_gate_is_a_failed_run_with_its_findings(server, api, project):
    plant_fault(project)
    with pytest.raises(FindingsError) as blocked:
        run_annual(Request(project))
    assert any(finding.value == SECRET for finding in blocked.value.findings)
    run = api.runs("FAILED")[0]
    assert api.tasks(run) == {"ingest": "COMPLETED", "gate": "FAILED"}
    first = api.artifacts(run)["krplan-findings"][0]
    assert (first["severity"], first["row"], first["column"]) == ("error", 3, "equipment_type")
    assert SECRET.encode() not in stored_bytes(server.home)


def test_a_blocked_gate_exits_1_with_its_findings(server, project):
    plant_fault(project)
    done = krplan("run", project)
    assert (done.status, done.out) == (1, "")
    assert server.api_url in done.err
    assert "yard.csv, row 3" in done.err


def test_relative_paths_start_from_the_working_folder(project, monkeypatch, without_documents):
    monkeypatch.chdir(project.parent)
    outcome = run_annual(Request(Path("project"), year=2024, out=Path("results")))
    assert (outcome.plan.fleet.year, outcome.folder) == (2024, project.parent / "results")


def test_the_flow_can_be_called(project, plain, without_documents):
    with prefect_server(pytest.fail):
        run_id, folder = annual.annual_plan(project)
        plant_fault(project)
        with pytest.raises(FindingsError, match="blocks the plan"):
            annual.annual_plan(str(project))
    assert folder == project / "out" / run_id
    assert tables(folder) == tables(plain[1].folder)


def test_with_no_server_configured_the_flow_starts_a_closed_one(server, project, monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL")
    monkeypatch.setattr(connection, "configured_url", lambda: None)
    monkeypatch.setattr(type(server), "wait_until_ready", Mock())
    started = Mock(return_value=nullcontext(server))
    monkeypatch.setattr(engine, "temporary_server", started)
    with pytest.raises(UsageError, match="not a krplan project"):
        annual.annual_plan(project / "absent")
    assert started.call_count == 1


def test_a_worker_runs_the_sample_deployment_and_the_released_one(api, project, plain):
    """With a relative `out`, a Cyrillic name and output that is not UTF-8."""
    desk = project.parent
    project = project.rename(desk / "парк")
    sample = (Path(__file__).parents[3] / "prefect.yaml").read_text()
    sample = sample.replace("project: /srv/fleet", f"project: {json.dumps(str(project))}")
    (desk / "prefect.yaml").write_text(sample.replace("/srv/fleet", str(desk)))
    api.post("work_pools/", {"name": "krplan", "type": "process"})
    prefect = str(Path(KRPLAN).with_name("prefect"))
    call = partial(subprocess.run, cwd=desk, check=True, timeout=PATIENCE_SECONDS)
    call([prefect, "--no-prompt", "deploy", "--all"])
    (deployment,) = api.ask("deployments", {"deployments": {"name": {"any_": ["fleet"]}}}).json()
    due = {"state": {"type": "SCHEDULED"}, "parameters": {"out": "results"}}
    started = api.post(f"deployments/{deployment['id']}/create_flow_run", due).json()
    call(
        [prefect, "worker", "start", "--pool", "krplan", "--run-once"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    (run,) = api.ask("flow_runs", {"flow_runs": {"id": {"any_": [started["id"]]}}}).json()
    assert run["state_type"] == "COMPLETED"
    assert api.tasks(run) == dict.fromkeys(STEPS, "COMPLETED")
    assert tables(project / "results") == tables(plain[1].folder)
    released = load_flow_from_entrypoint("flows.orchestration.annual_flow.scheduled")
    assert released is load_flow_from_entrypoint(deployment["entrypoint"])


def test_sigterm_in_a_step_is_a_crashed_run_and_exit_143(api, project):
    marker = project / "stalled"
    script = (
        "import pathlib, sys, time; from flows import annual, cli;"
        f"stall = lambda _: (pathlib.Path({str(marker)!r}).touch(), time.sleep(600));"
        "annual.intake.ingest = annual.Step('ingest', stall);"
        "cli.main()"
    )
    command = [sys.executable, "-c", script, "run", project]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            eventually(lambda: marker.exists() or process.poll() is not None)
        finally:
            process.terminate()
        said = process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert process.returncode == 143, said
    assert "Traceback" not in said
    assert api.runs("CRASHED")[0]["parameters"]["project"] == str(project)


def test_a_waiver_reaches_the_plan_but_not_the_server(server, project, without_documents):
    plant_fault(project)
    outcome = run_annual(Request(project, accept="the yard is closing"))
    assert {waiver.reason for waiver in outcome.plan.waivers} == {"the yard is closing"}
    assert SECRET.encode() not in stored_bytes(server.home)


@pytest.mark.parametrize("kind", [DataError, KeyError])
def test_other_errors_come_back_whole_unretried_and_unstored(
    server, api, project, monkeypatch, kind
):
    tries = []

    def fail(run):
        tries.append(kind(SECRET))
        raise tries[-1]

    monkeypatch.setattr(annual.intake, "ingest", Step("ingest", fail))
    with pytest.raises(kind) as raised:
        run_annual(Request(project))
    assert tries == [raised.value]
    assert kind.__name__ in api.runs("FAILED")[0]["state"]["message"]
    assert SECRET.encode() not in stored_bytes(server.home)


def test_a_busy_warehouse_is_not_tried_for_ever(project, monkeypatch):
    busy = Mock(side_effect=WarehouseBusyError("busy"))
    monkeypatch.setattr(annual, "open_project", busy)
    monkeypatch.setattr(engine, "WAITS_AT_A_TERMINAL", (0, 0))
    with pytest.raises(WarehouseBusyError):
        run_annual(Request(project))
    assert busy.call_count == 3


def test_a_run_waits_for_a_client_that_holds_the_warehouse(
    project, monkeypatch, capsys, without_documents
):
    script = (
        "import pathlib, sys; from warehouse.connection import open_warehouse\n"
        "with open_warehouse(pathlib.Path(sys.argv[1]), write=True):\n"
        "    print(flush=True); sys.stdin.read()"
    )
    command = [sys.executable, "-c", script, project / "warehouse.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as client:
        client.stdout.readline()
        monkeypatch.setattr(engine, "sleep", lambda _: (client.stdin.close(), client.wait()))
        outcome = run_annual(Request(project))
    assert capsys.readouterr().err.count("Trying again") == 1
    assert (outcome.folder / "volumes.csv").exists()


def test_serve_registers_with_a_configured_server_and_starts_none(api, project):
    log = project.parent / "serve.log"
    command = [KRPLAN, "serve", project, "--port", "0"]
    with log.open("w") as said, subprocess.Popen(command, stderr=said) as process:
        try:
            eventually(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None)
        finally:
            process.terminate()
    assert process.returncode == 0, log.read_text()
    assert {"project": str(project)} in [
        each["parameters"] for each in api.ask("deployments").json()
    ]
    assert not (project / ".krplan/password").exists()


def test_wrong_credentials_are_named(project, monkeypatch):
    monkeypatch.setenv("PREFECT_API_AUTH_STRING", "krplan:stale")
    with pytest.raises(UsageError, match="refuses the credentials"):
        run_annual(Request(project))


def test_an_address_without_api_is_named(server, project, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", server.address)
    with pytest.raises(UsageError, match="usually ends in /api"):
        run_annual(Request(project))


def test_the_temporary_server_is_closed_to_others(server):
    assert Api(server.address, None).ask("flow_runs").status_code == 401
    assert Api(server.address, "krplan:stale").ask("flow_runs").status_code == 401
    process = psutil.Process(server.process.pid)
    assert {each.laddr.ip for each in process.net_connections()} == {"127.0.0.1"}
    assert server.auth_string not in " ".join(process.cmdline())
    assert server.home.stat().st_mode & 0o077 == 0


def test_dask_gives_the_same_tables_though_a_worker_is_killed(api, project, plain, monkeypatch):
    marker = project.parent / "killed"
    distribute = cluster.distribute
    listening = set()

    def distribute_and_kill(client, work, batches, advance):
        for process in [psutil.Process(), *(map(psutil.Process, client.run(os.getpid).values()))]:
            listening.update(c.laddr.ip for c in process.net_connections() if c.status == "LISTEN")
        assert client.scheduler.address.startswith("tls://")
        return distribute(client, partial(die_once, marker, work), batches, advance)

    monkeypatch.setattr(cluster, "MAX_LOCAL_WORKERS", 2)
    monkeypatch.setattr(cluster, "distribute", distribute_and_kill)
    outcome = run_annual(Request(project), dask=True)
    assert marker.exists()
    assert "volumes.csv" in tables(outcome.folder)
    assert tables(outcome.folder) == tables(plain[1].folder)
    assert listening == {"127.0.0.1"}
    tasks = api.tasks(api.runs("COMPLETED")[0])
    assert set(tasks) > set(STEPS)
    assert set(tasks.values()) == {"COMPLETED"}
