"""`krplan run` as a user with no Prefect set-up meets it."""

import re
import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from flows.orchestration import launch
from flows.orchestration.serve_lock import sole_schedule
from flows.session import Request
from krplan.errors import KrplanError, UsageError
from tests.flows.orchestration.support import (
    KRPLAN,
    PATIENCE_SECONDS,
    NetworkTrace,
    eventually,
    has_ended,
    plant_strays,
    unconfigured,
    write_project,
)

pytestmark = pytest.mark.xdist_group("launch")


@pytest.fixture(scope="module")
def awkward_run(tmp_path_factory):
    """One run with a proxy set, analytics asked for, an empty address and stray files."""
    folder = tmp_path_factory.mktemp("awkward")
    project = write_project(folder / "project")
    plant_strays(project)
    (folder / "tmp").mkdir()
    trace = NetworkTrace(folder / "trace")
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        address = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        done = subprocess.run(
            [*trace.prefix, KRPLAN, "run", ".", "--runner", "dask"],
            cwd=project,
            env=unconfigured(
                folder / "home",
                TMPDIR=str(folder / "tmp"),
                **dict.fromkeys(("HTTP_PROXY", "http_proxy", "ALL_PROXY"), address),
                PREFECT_API_URL="",
                PREFECT_API_KEY="for-another-server",
                NO_PROXY="",
                no_proxy="",
                DO_NOT_TRACK="0",
                PREFECT_SERVER_ANALYTICS_ENABLED="true",
            ),
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
        )
        proxy.setblocking(False)
        yield SimpleNamespace(folder=folder, project=project, done=done, proxy=proxy, trace=trace)


def test_it_publishes_quietly_and_leaves_nothing_behind(awkward_run):
    done = awkward_run.done
    assert done.returncode == 0, done.stderr
    (published,) = awkward_run.project.glob("out/*/volumes.csv")
    assert published.parent.name in done.stdout
    assert not re.search(r"Traceback|Warning:|\| (INFO|WARNING|ERROR)|distributed\.", done.stderr)
    assert not list(awkward_run.folder.glob("tmp/krplan-*"))
    assert not (awkward_run.folder / "home").exists()


def test_the_proxy_is_never_called(awkward_run):
    with pytest.raises(BlockingIOError):
        awkward_run.proxy.accept()


def test_nothing_leaves_loopback_and_no_name_is_looked_up(awkward_run):
    awkward_run.trace.assert_only_loopback()


@pytest.mark.parametrize(
    ("ending", "once"),
    [
        (signal.SIGKILL, "server.log"),
        (signal.SIGTERM, "server.log"),
        (signal.SIGKILL, "prefect.db"),
    ],
)
def test_the_server_and_its_files_go_with_the_command(tmp_path, ending, once):
    project = write_project(tmp_path / "project")
    environment = unconfigured(tmp_path / "home", TMPDIR=str(tmp_path))
    with subprocess.Popen([KRPLAN, "run", project], cwd=tmp_path, env=environment) as command:
        eventually(lambda: list(tmp_path.glob(f"krplan-prefect-*/{once}")))
        servers = eventually(psutil.Process(command.pid).children)
        command.send_signal(ending)
    assert eventually(lambda: all(has_ended(server) for server in servers))
    assert not list(tmp_path.glob("krplan-prefect-*"))


def test_analytics_are_off_before_prefect_is_imported():
    script = (
        "import os, sys, flows.annual;"
        "print('prefect' in sys.modules, os.environ['DO_NOT_TRACK'],"
        " os.environ['PREFECT_SERVER_ANALYTICS_ENABLED'])"
    )
    environment = unconfigured("", DO_NOT_TRACK="0", PREFECT_SERVER_ANALYTICS_ENABLED="true")
    said = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert said.split() == ["False", "1", "false"]


class TestWrongCallsStartNoServer:
    @pytest.fixture(autouse=True)
    def no_server(self, monkeypatch):
        monkeypatch.setattr(launch, "prefect_server", lambda _: pytest.fail("a server started"))

    @pytest.fixture
    def project(self, tmp_path):
        return write_project(tmp_path)

    def test_no_such_project(self, tmp_path):
        with pytest.raises(UsageError, match="absent"):
            launch.run_annual(Request(tmp_path / "absent"))

    def test_a_mistyped_setting(self, project):
        (project / "krplan.toml").write_text('languge = "en"')
        with pytest.raises(UsageError, match="language"):
            launch.run_annual(Request(project))

    def test_a_second_schedule(self, project):
        with sole_schedule(project / ".krplan"), pytest.raises(KrplanError, match="already keeps"):
            launch.serve_project(project, None, None, 0)

    def test_a_scheduler_without_dask(self, project):
        with pytest.raises(UsageError, match="--runner dask"):
            launch.run_annual(Request(project), scheduler="tcp://127.0.0.1:8786")

    def test_dask_without_the_extra(self, project, monkeypatch):
        monkeypatch.setitem(sys.modules, "prefect_dask", None)
        with pytest.raises(UsageError, match=r"\[dask\]"):
            launch.run_annual(Request(project), dask=True)

    @pytest.mark.parametrize(("cron", "zone"), [("every year", None), (None, "Mars/Olympus")])
    def test_a_bad_timetable(self, project, cron, zone):
        with pytest.raises(UsageError, match=cron or zone):
            launch.serve_project(project, cron, zone, 0)
