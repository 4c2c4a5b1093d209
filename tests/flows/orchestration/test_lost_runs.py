import asyncio
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from uuid import UUID, uuid4

import pytest

from flows.orchestration.connection import prefect_server
from flows.orchestration.lost_runs import make_up_for_lost_runs

pytestmark = pytest.mark.xdist_group("prefect")


def mark_auto_scheduled(server, runs):
    """Only the scheduler can say so through the API, and this server has none."""
    with closing(sqlite3.connect(server.home / "prefect.db", timeout=60)) as database, database:
        database.executemany("UPDATE flow_run SET auto_scheduled = 1 WHERE id = :id", runs)


@pytest.mark.parametrize(
    ("history", "last_by_hand", "expected"),
    [
        ("", False, ""),
        ("COMPLETED", False, "COMPLETED"),
        ("FAILED", False, "FAILED"),
        ("CRASHED COMPLETED", False, "CRASHED COMPLETED"),
        ("COMPLETED RUNNING", False, "COMPLETED CRASHED SCHEDULED"),
        ("CANCELLED", False, "CANCELLED SCHEDULED"),
        ("RUNNING SCHEDULED SCHEDULED", False, "CRASHED SCHEDULED"),
        ("CRASHED RUNNING", True, "CRASHED CRASHED"),
    ],
)
def test_one_run_makes_up_for_all_that_were_lost(
    server, api, configured, history, last_by_hand, expected
):
    flow = api.post("flows/", {"name": "lost-runs"}).json()["id"]
    deployment = api.post("deployments/", {"name": str(uuid4()), "flow_id": flow}).json()["id"]
    runs = []
    for kind in history.split():
        state = {"type": kind, "state_details": {"scheduled_time": datetime.now(UTC).isoformat()}}
        runs.append(api.post(f"deployments/{deployment}/create_flow_run", {"state": state}).json())
    mark_auto_scheduled(server, runs[:-1] if last_by_hand else runs)

    with prefect_server(pytest.fail):
        due = asyncio.run(make_up_for_lost_runs(UUID(deployment)))

    left = api.ask(
        "flow_runs",
        {"deployments": {"id": {"any_": [deployment]}}, "sort": "EXPECTED_START_TIME_ASC"},
    )
    assert [run["state_type"] for run in left.json()] == expected.split()
    assert due is expected.endswith("SCHEDULED")
