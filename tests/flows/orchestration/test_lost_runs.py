import asyncio
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from uuid import UUID, uuid4

import pytest
from prefect.runner import Runner

from flows.orchestration.connection import prefect_server
from flows.orchestration.lost_runs import SHUTDOWN_MESSAGE, make_up_for_lost_runs
from flows.orchestration.schedule import register
from flows.orchestration.timetable import Timetable

pytestmark = pytest.mark.xdist_group("prefect")


def mark_auto_scheduled(server, runs):
    """Only the scheduler can say so through the API, and this server has none."""
    with closing(sqlite3.connect(server.home / "prefect.db", timeout=60)) as database, database:
        database.executemany("UPDATE flow_run SET auto_scheduled = 1 WHERE id = :id", runs)


def state_of(word):
    """STOPPED is cancelled by a stop of `serve`, and FUTURE by a person before its time."""
    time = datetime.now(UTC) + timedelta(days=30 if word == "FUTURE" else 0)
    return {
        "type": "CANCELLED" if word in ("STOPPED", "FUTURE") else word,
        "message": SHUTDOWN_MESSAGE if word == "STOPPED" else None,
        "state_details": {"scheduled_time": time.isoformat()},
    }


@pytest.mark.parametrize(
    ("history", "twist", "expected"),
    [
        ("", None, ""),
        ("FAILED", None, "FAILED"),
        ("CRASHED COMPLETED", None, "CRASHED COMPLETED"),
        ("COMPLETED RUNNING", None, "COMPLETED CRASHED SCHEDULED"),
        ("STOPPED", None, "CANCELLED SCHEDULED"),
        ("CANCELLED", None, "CANCELLED"),
        ("CANCELLING", None, "CANCELLED"),
        ("COMPLETED FUTURE", None, "COMPLETED CANCELLED"),
        ("CRASHED FUTURE", None, "CRASHED SCHEDULED CANCELLED"),
        ("RUNNING SCHEDULED SCHEDULED", None, "CRASHED SCHEDULED"),
        ("CRASHED RUNNING", "last by hand", "CRASHED CRASHED"),
        ("RUNNING SCHEDULED", "paused", "CRASHED"),
    ],
)
def test_one_run_makes_up_for_all_that_were_lost(server, api, configured, history, twist, expected):
    flow = api.post("flows/", {"name": "lost-runs"}).json()["id"]
    deployment = api.post("deployments/", {"name": str(uuid4()), "flow_id": flow}).json()["id"]
    runs = []
    for word in history.split():
        state = state_of(word)
        first = state | {"type": "SCHEDULED"} if word == "FUTURE" else state
        runs.append(api.post(f"deployments/{deployment}/create_flow_run", {"state": first}).json())
        if first != state:
            api.post(f"flow_runs/{runs[-1]['id']}/set_state", {"state": state, "force": True})
    mark_auto_scheduled(server, runs[:-1] if twist == "last by hand" else runs)

    with prefect_server(pytest.fail):
        due = asyncio.run(make_up_for_lost_runs(UUID(deployment), paused=twist == "paused"))

    left = api.ask(
        "flow_runs",
        {"deployments": {"id": {"any_": [deployment]}}, "sort": "EXPECTED_START_TIME_ASC"},
    )
    assert [run["state_type"] for run in left.json()] == expected.split()
    assert due is ("SCHEDULED" in expected)


def test_a_restart_keeps_a_pause_and_the_schedule_whose_runs_were_cancelled(
    api, configured, tmp_path
):
    def start():
        with prefect_server(pytest.fail):
            runner = Runner(name="restarted")
            _, paused = asyncio.run(register(runner, tmp_path, Timetable("0 6 1 2 *", "UTC")))
        (found,) = api.ask("deployments", {"deployments": {"name": {"any_": [runner.name]}}}).json()
        return paused, found

    paused, first = start()
    assert not paused
    api.post(f"deployments/{first['id']}/pause_deployment", None)
    paused, second = start()
    assert paused and second["paused"]
    # The scheduler knows a run that it has made before by its time and this id.
    assert [each["id"] for each in second["schedules"]] == [first["schedules"][0]["id"]]
