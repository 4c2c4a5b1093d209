"""`krplan serve` twice on one project: on a quick cron, then again after a fault is planted."""

import re
import signal
import stat
import subprocess
from contextlib import contextmanager
from types import SimpleNamespace

import httpx
import psutil
import pytest

from flows.orchestration.lost_runs import SHUTDOWN_MESSAGE
from tests.flows.orchestration.support import (
    KRPLAN,
    PATIENCE_SECONDS,
    SECRET,
    STEPS,
    Api,
    eventually,
    has_ended,
    plant_fault,
    plant_strays,
    stored_bytes,
    unconfigured,
    write_project,
)

pytestmark = pytest.mark.xdist_group("schedule")


@contextmanager
def serving(project, *options):
    log = project.parent / "serve.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [KRPLAN, "serve", project.name, "--port", "0", *options],
            cwd=project.parent,
            env=unconfigured(project.parent / "home"),
            stdout=output,
            stderr=output,
        )
    try:
        eventually(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None)
        address = re.search(r"Open (\S+)", log.read_text())
        assert address, log.read_text()
        password = (project / ".krplan/password").read_text().strip()
        api = Api(address[1], password)
        yield SimpleNamespace(process=process, log=log, api=api, password=password)
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schedule")
    plant_strays(folder)
    return write_project(folder / "depot plan")


@pytest.fixture(scope="module")
def first(project):
    # A sixth field counts seconds.
    with serving(project, "--cron", "* * * * * */2") as served:
        run = eventually(lambda: served.api.runs("COMPLETED", "FAILED", "CRASHED"))[-1]
        tasks, artifacts = served.api.tasks(run), served.api.artifacts(run)
        made = {"filter": {"event": {"prefix": ["prefect.asset.materialization"]}}}
        assets = eventually(lambda: served.api.ask("events", made).json()["events"])
        eventually(lambda: served.api.runs("RUNNING"))
        children = psutil.Process(served.process.pid).children(recursive=True)
        served.process.terminate()
        return SimpleNamespace(
            run=run,
            tasks=tasks,
            artifacts=artifacts,
            assets=assets,
            children=children,
            status=served.process.wait(PATIENCE_SECONDS),
            said=served.log.read_text(),
            password=served.password,
        )


@pytest.fixture(scope="module")
def second(project, first):
    plant_fault(project)
    with (project / "krplan.toml").open("a") as settings:
        settings.write('[schedule]\ncron = "30 7 29 2 *"\ntimezone = "Asia/Tokyo"\n')
    with serving(project) as served:
        served.run = eventually(lambda: served.api.runs("FAILED"))[0]
        yield served


def test_a_scheduled_run_fires_and_publishes(project, first):
    assert first.run["state_type"] == "COMPLETED", first.said
    assert first.run["auto_scheduled"]
    assert first.tasks == dict.fromkeys(STEPS, "COMPLETED")
    run_id = first.run["state"]["message"].removeprefix("Run ")
    assert run_id in first.artifacts["krplan-summary"]
    assert (project / "out" / run_id / "volumes.csv").exists()


def test_the_plan_is_an_asset_made_from_the_reports(first):
    event = first.assets[-1]
    plan = event["resource"]["prefect.resource.id"]
    assert event["event"].endswith(".succeeded")
    assert re.fullmatch(r"krplan://depot-plan-\w{8}/plan", plan)
    related = {each["prefect.resource.id"] for each in event["related"]}
    assert plan.removesuffix("plan") + "reports" in related


def test_sigterm_stops_everything_quietly(first):
    assert first.status == 0
    assert first.said.endswith("The schedule has stopped.\n")
    assert "Traceback" not in first.said
    assert eventually(lambda: all(has_ended(child) for child in first.children))


def test_history_and_password_outlive_a_restart(first, second):
    assert second.password == first.password
    assert first.run["id"] in [run["id"] for run in second.api.runs("COMPLETED")]


def test_a_run_that_a_stop_cuts_short_is_told_from_one_that_a_person_cancels(second):
    assert {run["state"]["message"] for run in second.api.runs("CANCELLED")} == {SHUTDOWN_MESSAGE}


def test_the_settings_replace_the_earlier_timetable(second):
    (deployment,) = second.api.ask("deployments").json()
    (schedule,) = (each["schedule"] for each in deployment["schedules"])
    assert (schedule["cron"], schedule["timezone"]) == ("30 7 29 2 *", "Asia/Tokyo")
    assert "-02-29 07:30:00+09:00" in second.log.read_text()


def test_missed_runs_are_made_up_once(second):
    assert len(second.api.runs("FAILED", "PENDING", "RUNNING")) == 1
    assert all("-02-28" in run["expected_start_time"] for run in second.api.runs("SCHEDULED"))


def test_a_blocked_gate_fails_the_run_and_not_the_schedule(project, second):
    findings = second.api.artifacts(second.run)["krplan-findings"]
    assert (findings[0]["severity"], findings[0]["row"]) == ("error", 3)
    assert findings[0]["file"].endswith("yard.csv")
    assert SECRET.encode() not in stored_bytes(project / ".krplan")
    assert second.process.poll() is None


def test_the_server_is_closed_to_others(project, second):
    assert Api(second.api.address, None).ask("flow_runs").status_code == 401
    assert stat.S_IMODE((project / ".krplan/password").stat().st_mode) == 0o600
    assert stat.S_IMODE((project / ".krplan").stat().st_mode) == 0o700
    assert second.password not in second.log.read_text()


def test_the_ui_is_served_and_asks_for_the_password(second):
    with httpx.Client(base_url=second.api.address, trust_env=False, timeout=60) as browser:
        page = browser.get("/", headers={"Accept": "text/html"}, follow_redirects=True)
        assert "<title>Prefect" in page.text
        assert browser.get("/ui-settings").json()["auth"] == "BASIC"


def test_ctrl_c_stops_it_too(second):
    second.process.send_signal(signal.SIGINT)
    assert second.process.wait(PATIENCE_SECONDS) == 0
    assert "Traceback" not in second.log.read_text()
