"""The Prefect servers that krplan starts itself: on loopback, behind a password."""

import os
import secrets
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from flows import ANALYTICS_OFF
from flows.orchestration import server_process
from krplan.errors import KrplanError, UsageError
from krplan.messages import Message
from tasks.project.faults import system_reason

PASSWORD_FILE = "password"
LOG_FILE = "server.log"
_UNFINISHED = "first-start-unfinished"

_EVERY_SERVER = {
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
    # Even when nothing is registered, this imports every installed Prefect integration.
    "PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_SERVER_DATABASE_TIMEOUT": "60",
}
# All that is left running is the service that records task runs.
_TEMPORARY_SERVER = {
    "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
    "PREFECT_SERVER_EVENTS_STREAM_OUT_ENABLED": "false",
}


@dataclass(frozen=True, repr=False)
class OwnServer:
    """A server that has its port, and may still be starting."""

    process: subprocess.Popen[str]
    home: Path
    address: str
    auth_string: str
    is_temporary: bool

    @property
    def api_url(self) -> str:
        return f"{self.address}/api"

    def wait_until_ready(self) -> None:
        """No time limit: a slow machine takes longer, and a server that fails closes the pipe."""
        if not _next_line(self.process):
            raise KrplanError(Message("prefect.no_start", said=_last_words(self.home)))
        (self.home / _UNFINISHED).unlink(missing_ok=True)

    def require_running(self) -> None:
        if self.process.poll() is not None:
            raise KrplanError(Message("prefect.stopped", log=self.home / LOG_FILE))


@contextmanager
def temporary_server() -> Iterator[OwnServer]:
    """A server for one command, in a private folder that goes with it."""
    with (
        TemporaryDirectory(prefix="krplan-prefect-", ignore_cleanup_errors=True) as home,
        _started("temporary", Path(home), 0, _new_auth_string(), _TEMPORARY_SERVER) as server,
    ):
        yield server


@contextmanager
def project_server(home: Path, port: int) -> Iterator[OwnServer]:
    """A full server, with scheduler and UI, whose history and password stay in `home`."""
    try:
        home.mkdir(exist_ok=True)
        home.chmod(0o700)
        auth_string = _kept_auth_string(home / PASSWORD_FILE)
        _discard_unfinished_database(home)
    except OSError as error:
        raise UsageError(
            Message("serve.cannot_write", folder=home, reason=system_reason(error))
        ) from None
    settings = {
        "PREFECT_SERVER_UI_API_URL": "/api",
        # By default the UI is unpacked into the installation, which may be read-only.
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        # The default of 100 days would hide a yearly run for most of the year.
        "PREFECT_SERVER_SERVICES_SCHEDULER_MAX_SCHEDULED_TIME": "P400D",
        # After a stop, a hundred runs turning late at once would keep SQLite locked.
        "PREFECT_SERVER_SERVICES_SCHEDULER_MAX_RUNS": "10",
    }
    with _started("lasting", home, port, auth_string, settings) as server:
        yield server


@contextmanager
def _started(
    kind: str, home: Path, port: int, auth_string: str, settings: Mapping[str, str]
) -> Iterator[OwnServer]:
    # The user's Prefect settings are for their own servers, and may name another database.
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith("PREFECT_") and not name.upper().endswith("_PROXY")
    }
    private = {"PREFECT_HOME": str(home), "PREFECT_SERVER_API_AUTH_STRING": auth_string}
    with (home / LOG_FILE).open("wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-P", server_process.__file__, kind, str(port)],
            cwd=home,
            env={**inherited, **ANALYTICS_OFF, **_EVERY_SERVER, **settings, **private},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            encoding="utf-8",
            # Ctrl-C must leave the server up for long enough to record the interrupted run.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # on Windows
        )
    # Leaving this block closes the server's standard input and waits for it to end.
    with process:
        bound = _next_line(process)
        if not bound:
            remedy = Message("prefect.other_port") if port else ""
            raise UsageError(
                Message("prefect.port", port=port, said=_last_words(home), remedy=remedy)
            )
        yield OwnServer(
            process, home, f"http://127.0.0.1:{bound}", auth_string, kind == "temporary"
        )


def _next_line(process: subprocess.Popen[str]) -> str:
    assert process.stdout is not None
    return process.stdout.readline().strip()


def _last_words(home: Path) -> str:
    lines = (home / LOG_FILE).read_text("utf-8", "replace").strip().splitlines()
    return lines[-1] if lines else Message("prefect_server.killed")


def _new_auth_string() -> str:
    return f"krplan:{secrets.token_urlsafe(32)}"


def _kept_auth_string(file: Path) -> str:
    file.touch(mode=0o600)
    _keep_from_others(file)
    kept = file.read_bytes().strip()
    if not kept.isascii():
        raise UsageError(Message("prefect.password", file=file))
    if kept:
        return kept.decode()
    auth_string = _new_auth_string()
    file.write_text(auth_string + "\n", encoding="ascii")
    return auth_string


def _keep_from_others(file: Path) -> None:
    """On Windows `chmod` sets only the read-only flag, and access goes by a list."""
    if sys.platform != "win32":
        file.chmod(0o600)
        return
    # By their full paths: Windows would look in the working folder first.
    system = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32")
    run = partial(subprocess.run, capture_output=True, check=True, encoding="latin-1")
    try:
        # The account's number, since names depend on the system's language.
        listed = run([system / "whoami.exe", "/user", "/fo", "csv", "/nh"]).stdout
        account = listed.rpartition(",")[2].strip('"\n ')
        run([system / "icacls.exe", file, "/reset"])
        run([system / "icacls.exe", file, "/inheritance:r", "/grant:r", f"*{account}:F"])
    except subprocess.CalledProcessError:
        raise UsageError(Message("prefect.not_private", file=file)) from None


def _discard_unfinished_database(home: Path) -> None:
    """A first start that was cut short leaves a half-migrated database, with no history in it."""
    marker = home / _UNFINISHED
    if marker.exists() or not (home / "prefect.db").exists():
        marker.touch()
        for file in home.glob("prefect.db*"):
            file.unlink()
