import os
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import pytest

from flows.orchestration.connection import configured_url, prefect_server
from flows.orchestration.environment import apart_from_working_folder
from krplan.errors import KrplanError, UsageError
from tests.flows.orchestration.support import plant_strays, unused_port

pytestmark = pytest.mark.xdist_group("prefect")

URL = "http://127.0.0.1:1/api"
SOURCES = {
    "prefect.toml": f'api.url = "{URL}"',
    "home/profiles.toml": f'active = "office"\n[profiles.office]\nPREFECT_API_URL = "{URL}"',
}


@pytest.fixture(autouse=True)
def new_user(tmp_path, monkeypatch):
    for name in ("PREFECT_API_URL", "PREFECT_PROFILE", "PREFECT_PROFILES_PATH"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "home").mkdir()
    monkeypatch.setenv("PREFECT_HOME", "home")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("file", SOURCES)
def test_a_server_is_found_in_prefects_own_files(tmp_path, monkeypatch, file):
    assert configured_url() is None
    (tmp_path / file).write_text(SOURCES[file])
    with apart_from_working_folder():
        assert configured_url() == URL
    monkeypatch.setenv("PREFECT_API_URL", "")
    assert configured_url() is None


def test_an_empty_address_in_a_file_is_none(tmp_path):
    (tmp_path / "prefect.toml").write_text('api.url = ""')
    assert configured_url() is None


def test_another_programs_files_configure_nothing(tmp_path):
    plant_strays(tmp_path)
    (tmp_path / "home/profiles.toml").write_text('active = "plain"\n[profiles.plain]')
    with apart_from_working_folder():
        assert configured_url() is None
    assert Path.cwd() == tmp_path


def test_unreadable_prefect_settings_are_a_wrong_call(tmp_path):
    (tmp_path / "prefect.toml").write_text("[api")
    with pytest.raises(UsageError, match="Prefect cannot read its settings"):
        configured_url()


@pytest.mark.parametrize(
    ("form", "status"), [("http://me:hunter2@127.0.0.1:{}/api", 1), ("127.0.0.1:{}", 2)]
)
def test_an_unreachable_server_is_named_without_its_password(monkeypatch, form, status):
    """systemd starts `serve` again after status 1, and gives up after 2."""
    with unused_port() as holder:
        port = holder.getsockname()[1]
        monkeypatch.setenv("PREFECT_API_URL", form.format(port))
        before = dict(os.environ)
        with pytest.raises(KrplanError, match=f"127.0.0.1:{port}.* cannot be reached") as refusal:
            prefect_server(pytest.fail).__enter__()
    assert refusal.value.exit_status == status
    assert "hunter2" not in str(refusal.value)
    assert dict(os.environ) == before


@pytest.mark.parametrize(("answer", "status"), [(503, 1), (404, 2)])
def test_a_proxy_before_a_stopped_server_is_no_wrong_call(monkeypatch, answer, status):
    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(answer)

        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_error(answer)

    with HTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{proxy.server_port}/api")
        monkeypatch.setenv("PREFECT_CLIENT_MAX_RETRIES", "0")
        with pytest.raises(KrplanError, match=f"HTTP {answer}") as refusal:
            prefect_server(pytest.fail).__enter__()
        proxy.shutdown()
    assert refusal.value.exit_status == status
