"""A tiny project, the real command, and plain HTTP to see what a server holds."""

import json
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import pytest

KRPLAN = str(Path(sys.executable).with_name("krplan"))
# Only a hang reaches this, even on a slow and busy machine.
PATIENCE_SECONDS = 240
SECRET = "Zq-secret-cell"
# The manual's table of tasks, in its order.
_MANUAL = (Path(__file__).parents[3] / "docs/schedule.md").read_text(encoding="utf-8")
STEPS = re.findall(r"(?m)^\| `(\w+)` \|", _MANUAL)
HEADER = "report_year,unit_id,item_id,equipment_type,commissioned_year,last_kr_year,kr_count\n"


def write_project(folder):
    """Forty pumps in one depot, reported for five years."""
    (folder / "reports").mkdir(parents=True)
    (folder / "reference").mkdir()
    (folder / "krplan.toml").write_text("[plan]\nsimulations = 200\n")
    (folder / "reference/equipment_types.csv").write_text(
        "equipment_type,norm_years,kr_cost\npump,10,1000\n"
    )
    chance = random.Random(1)
    pumps = [(chance.randint(2008, 2019), chance.randint(8, 13)) for _ in range(40)]
    for year in range(2021, 2026):
        rows = [
            f"{year},depot,P{number},pump,{built},"
            + (f"{built + life},1\n" if built + life <= year else ",0\n")
            for number, (built, life) in enumerate(pumps)
        ]
        (folder / f"reports/depot_{year}.csv").write_text(HEADER + "".join(rows))
    return folder


def plant_fault(project):
    """An unknown type in row 3 of yard.csv."""
    (project / "reports/yard.csv").write_text(
        f"{HEADER}2025,yard,Y1,pump,2020,,0\n2025,yard,Y2,{SECRET},2020,,0\n"
    )


def tables(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*.csv")}


def unconfigured(home, **variables):
    """The environment of a user who has never set Prefect up."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return kept | {"PREFECT_HOME": str(home)} | variables


def plant_strays(folder):
    """Files of some other program, each of which would stop a run that read it."""
    for name in ("tasks", "flows", "schemas", "prefect", "uvicorn", "multiprocessing", "random"):
        (folder / f"{name}.py").write_text("raise SystemExit('a stray module was imported')")
    (folder / ".env").write_text("PREFECT_API_URL=nonsense\nPREFECT_LOGGING_LEVEL=nonsense\n")
    (folder / "pyproject.toml").write_text("[tool.prefect")


class NetworkTrace:
    """Every address that a command or any of its descendants binds, connects or sends to."""

    def __init__(self, file):
        self._file = file
        calls = "connect,bind,sendto,sendmsg,sendmmsg"
        strace = ["strace", "-f", "--seccomp-bpf", "-s", "0", "-e", calls, "-o", file]
        works = shutil.which("strace") and subprocess.run([*strace, "true"]).returncode == 0
        self.prefix = strace if works else []

    def assert_only_loopback(self):
        if not self.prefix:
            pytest.skip("needs strace")
        calls = self._file.read_text()
        addresses = set(re.findall(r'(?:inet_addr\(|AF_INET6, )"([^"]+)"', calls))
        assert addresses - {"::1"} == {"127.0.0.1"}
        # A resolver on loopback would pass a name on.
        assert "htons(53)" not in calls


def eventually(look):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return found


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def unused_port():
    """Bound but not listening, so it refuses connections and nobody else can take it."""
    holder = socket.socket()
    holder.bind(("127.0.0.1", 0))
    return holder


def die_once(marker, work, batch):
    """Does the work, but the first worker to finish a batch is killed before it can answer."""
    result = work(batch)
    with suppress(FileExistsError):
        marker.touch(exist_ok=False)
        os.kill(os.getpid(), signal.SIGKILL)
    return result


class Api:
    def __init__(self, address, auth_string):
        self.address = address
        # One client, since making one costs more than most calls.
        self._client = httpx.Client(
            base_url=f"{address}/api/",
            auth=tuple(auth_string.split(":")) if auth_string else None,
            trust_env=False,
            timeout=PATIENCE_SECONDS,
            headers={"Connection": "close"},
        )

    def ask(self, path, body=None):
        return self.post(f"{path}/filter", body or {})

    def post(self, path, body):
        return self._client.post(path, json=body)

    def runs(self, *states):
        """Newest first."""
        body = {"flow_runs": {"state": {"type": {"any_": states}}}, "sort": "START_TIME_DESC"}
        return self.ask("flow_runs", body).json()

    def tasks(self, run):
        found = self.ask("task_runs", {"flow_runs": {"id": {"any_": [run["id"]]}}}).json()
        in_order = sorted(found, key=lambda task: task["start_time"])
        return {task["name"]: task["state_type"] for task in in_order}

    def edges(self, run):
        """The flow run's graph as the UI draws it: (upstream task, downstream task)."""
        graph = self._client.get(f"flow_runs/{run['id']}/graph-v2")
        nodes = dict(graph.json()["nodes"])
        name = {key: node["label"] for key, node in nodes.items()}
        return {(name[up["id"]], name[key]) for key in nodes for up in nodes[key]["parents"]}

    def artifacts(self, run):
        found = self.ask("artifacts", {"flow_runs": {"id": {"any_": [run["id"]]}}}).json()
        return {
            each["key"]: json.loads(each["data"]) if each["type"] == "table" else each["data"]
            for each in found
        }


def stored_bytes(home):
    return b"".join(file.read_bytes() for file in home.rglob("*") if file.is_file())
