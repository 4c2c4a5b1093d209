import socket
import sys
from types import SimpleNamespace

import psutil
import pytest

from flows.orchestration import own_server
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


class TestOnWindows:
    """Its two programs are scripts here. `icacls` logs its arguments, and fails on a FAT disk."""

    @pytest.fixture
    def system(self, tmp_path, monkeypatch):
        folder = tmp_path / "System32"
        folder.mkdir()
        scripts = {
            "whoami.exe": r"""printf '"\257\252\\a,b","S-1-5-21-7"\r\n' """,
            "icacls.exe": f'echo "$@" >> {folder}/calls; test ! -e {folder}/fat',
        }
        for name, script in scripts.items():
            (folder / name).write_text(f"#!/bin/sh\n{script}\n")
            (folder / name).chmod(0o700)
        monkeypatch.setenv("SYSTEMROOT", str(tmp_path))
        windows = SimpleNamespace(platform="win32", executable=sys.executable)
        monkeypatch.setattr(own_server, "sys", windows)
        return folder

    def test_only_the_account_may_read_the_password(self, tmp_path, system):
        with project_server(tmp_path, 0) as server:
            server.process.kill()
        last = (system / "calls").read_text().splitlines()[-1]
        assert last == f"{tmp_path}/password /inheritance:r /grant:r *S-1-5-21-7:F"

    def test_no_password_is_written_where_it_cannot_be_protected(self, tmp_path, system):
        (system / "fat").touch()
        with pytest.raises(UsageError, match="NTFS"):
            project_server(tmp_path, 0).__enter__()
        assert not (tmp_path / "password").read_text()
