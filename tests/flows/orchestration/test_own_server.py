import socket

import psutil
import pytest

from flows.orchestration.own_server import project_server, temporary_server
from krplan.errors import KrplanError, UsageError


def test_a_port_in_use_is_a_wrong_call(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(UsageError, match=f"{port}.*in use.*--port"):
            project_server(tmp_path, port).__enter__()


def test_a_server_that_dies_while_starting_is_reported():
    with temporary_server() as server:
        server.process.kill()
        with pytest.raises(KrplanError, match="did not start"):
            server.wait_until_ready()
    assert not server.home.exists()


def test_the_users_prefect_settings_do_not_reach_the_server(monkeypatch):
    monkeypatch.setenv("PREFECT_API_DATABASE_CONNECTION_URL", "sqlite+aiosqlite:///theirs.db")
    monkeypatch.setenv("PREFECT_SERVER_ANALYTICS_ENABLED", "true")
    with temporary_server() as server:
        environment = psutil.Process(server.process.pid).environ()
    assert "PREFECT_API_DATABASE_CONNECTION_URL" not in environment
    assert environment["PREFECT_SERVER_ANALYTICS_ENABLED"] == "false"


@pytest.mark.parametrize("interrupted", [True, False])
def test_only_a_database_from_an_interrupted_first_start_is_discarded(tmp_path, interrupted):
    home = tmp_path / ".krplan"
    home.mkdir()
    if interrupted:
        with project_server(home, 0) as server:
            server.process.kill()
    (home / "prefect.db").write_text("earlier")
    with project_server(home, 0) as server:
        server.process.kill()
    assert (home / "prefect.db").exists() is not interrupted
