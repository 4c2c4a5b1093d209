"""Points Prefect at the server that the user has configured, or else at one of our own.

Prefect takes seconds to import, so this module imports it only once our own server is starting.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from flows import ANALYTICS_OFF
from flows.orchestration.environment import PREFECT_FILE, Changes, environment, without_proxies
from flows.orchestration.own_server import OwnServer
from krplan.errors import KrplanError, UsageError
from krplan.messages import Message

if TYPE_CHECKING:
    from prefect.settings import Settings

_TRY_LATER = (408, 429)


@contextmanager
def prefect_server(
    start_own: Callable[[], AbstractContextManager[OwnServer]],
) -> Iterator[OwnServer | None]:
    """Gives our own server, to be waited for before use, or None for a configured one."""
    with ExitStack() as stack:
        url = configured_url()
        own = None if url else stack.enter_context(start_own())
        if own:
            stack.enter_context(environment(_pointing_at(own)))
        if url is None or _is_loopback(url):
            stack.enter_context(environment(without_proxies()))
        stack.enter_context(_settings_in_force())
        if url:
            _require_answer(url)
            print(f"Prefect server: {_shown(url)}", file=sys.stderr)
        yield own


def configured_url() -> str | None:
    """From the environment, prefect.toml or the active profile. An empty one is none."""
    if "PREFECT_API_URL" in os.environ:
        return os.environ["PREFECT_API_URL"].strip() or None
    if not _has_prefect_settings():
        return None
    return (read_settings().api.url or "").strip() or None


def _shown(url: str) -> str:
    """`url` without the password that it may hold."""
    scheme, separator, rest = url.rpartition("://")
    return scheme + separator + rest.rpartition("@")[2]


def _has_prefect_settings() -> bool:
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    return (
        "PREFECT_PROFILE" in os.environ
        or "PREFECT_PROFILES_PATH" in os.environ
        or PREFECT_FILE.is_file()
        or (home / "profiles.toml").is_file()
    )


def _pointing_at(own: OwnServer) -> Changes:
    """The user's keys, headers and profile are for their own servers. Their logging stays."""
    theirs = [
        name
        for name in os.environ
        if name.startswith("PREFECT_")
        and not name.startswith("PREFECT_LOGGING_")
        and name not in ANALYTICS_OFF
    ]
    return dict.fromkeys(theirs) | {
        "PREFECT_HOME": str(own.home),
        "PREFECT_API_URL": own.api_url,
        "PREFECT_API_AUTH_STRING": own.auth_string,
        # By default each call to a lost server waits a minute: too long for a throwaway record.
        "PREFECT_CLIENT_MAX_RETRIES": "1" if own.is_temporary else None,
    }


def read_settings() -> "Settings":
    try:
        from prefect.settings import Settings

        return Settings()
    except (ValueError, OSError) as error:
        raise UsageError(Message("prefect.settings", error=str(error))) from None


@contextmanager
def _settings_in_force() -> Iterator[None]:
    """Prefect keeps the settings that it found on import, which may have been before ours."""
    settings = read_settings()
    from prefect.context import SettingsContext, get_settings_context

    with SettingsContext(profile=get_settings_context().profile, settings=settings):
        yield


def _require_answer(url: str) -> None:
    """A wrong address or password is a wrong call. A server that is down may come back."""
    import httpx
    from prefect.client.orchestration import get_client

    is_down = False
    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)
    except httpx.HTTPStatusError as error:
        status = error.response.status_code
        if status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            problem = Message("prefect_server.credentials")
        elif error.response.is_server_error or status in _TRY_LATER:
            problem, is_down = Message("prefect_server.try_later", status=status), True
        else:
            problem = Message("prefect_server.wrong_path", status=status)
    except (httpx.UnsupportedProtocol, httpx.InvalidURL) as error:
        problem = Message("prefect_server.wrong_address", detail=str(error))
    except httpx.HTTPError as error:
        is_down = True
        detail = str(error) or Message("prefect_server.no_answer")
        problem = Message("prefect_server.down", detail=detail)
    except (ValueError, RuntimeError):
        problem = Message("prefect_server.not_prefect")
    else:
        return
    refusal = Message("prefect_server.unusable", url=_shown(url), problem=problem)
    raise (KrplanError if is_down else UsageError)(refusal)


def _is_loopback(url: str) -> bool:
    try:
        return urlsplit(url).hostname in ("127.0.0.1", "::1", "localhost")
    except ValueError:
        return False
