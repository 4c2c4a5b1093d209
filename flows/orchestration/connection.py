"""Points Prefect at the server that the user has configured, or else at one of our own.

Prefect takes seconds to import, so this module imports it only once our own server is starting.
"""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from flows.orchestration.own_server import OwnServer
from krplan.errors import UsageError

if TYPE_CHECKING:
    from prefect.settings import Settings

_WITHOUT_IT = "To do without that server, set PREFECT_API_URL to an empty value."


@contextmanager
def prefect_server(
    start_own: Callable[[], AbstractContextManager[OwnServer]],
) -> Iterator[OwnServer | None]:
    """Gives our own server, to be waited for before use, or None for a configured one."""
    with ExitStack() as stack:
        # A stray tasks.py or random.py in the working folder must not reach child processes.
        changes: dict[str, str | None] = {"PYTHONSAFEPATH": "1"}
        url = configured_url()
        own = None if url else stack.enter_context(start_own())
        if own:
            changes |= {
                "PREFECT_HOME": str(own.home),
                "PREFECT_API_URL": own.api_url,
                "PREFECT_API_AUTH_STRING": own.auth_string,
            }
        if url is None or _is_loopback(url):
            changes |= _without_proxies()
        stack.enter_context(_environment(changes))
        stack.enter_context(_settings_in_force())
        if url:
            _require_answer(url)
        yield own


def configured_url() -> str | None:
    """From the environment, .env, prefect.toml, pyproject.toml or the profile. Empty is none."""
    if "PREFECT_API_URL" in os.environ:
        return os.environ["PREFECT_API_URL"].strip() or None
    if not _has_prefect_settings():
        return None
    return (read_settings().api.url or "").strip() or None


def shown(url: str) -> str:
    """`url` without the password that it may hold."""
    scheme, separator, rest = url.rpartition("://")
    return scheme + separator + rest.rpartition("@")[2]


def _has_prefect_settings() -> bool:
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    pyproject = Path("pyproject.toml")
    return (
        any(name in os.environ for name in ("PREFECT_PROFILE", "PREFECT_PROFILES_PATH"))
        or any(
            file.exists() for file in (Path(".env"), Path("prefect.toml"), home / "profiles.toml")
        )
        or (pyproject.is_file() and b"tool.prefect" in pyproject.read_bytes())
    )


def read_settings() -> "Settings":
    try:
        from prefect.settings import Settings

        return Settings()
    except (ValueError, OSError) as error:
        raise UsageError(
            "Prefect cannot read its settings. Check the PREFECT_ variables, the active profile, "
            f"and .env, prefect.toml and pyproject.toml in this folder.\n{error}"
        ) from None


@contextmanager
def _settings_in_force() -> Iterator[None]:
    """Prefect keeps the settings that it found on import, which may have been before ours."""
    settings = read_settings()
    from prefect.context import SettingsContext, get_settings_context

    with SettingsContext(profile=get_settings_context().profile, settings=settings):
        yield


def _require_answer(url: str) -> None:
    import httpx
    from prefect.client.orchestration import get_client

    server = f"The configured Prefect server, {shown(url)},"
    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)
    except httpx.HTTPStatusError as error:
        status = error.response.status_code
        if status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            problem = "refuses the credentials. Check PREFECT_API_AUTH_STRING or PREFECT_API_KEY"
        else:
            problem = f"answers with HTTP {status}. Check the address: it usually ends in /api"
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        problem = f"cannot be reached ({str(error) or 'no answer'}). Check that it is running"
    except (ValueError, RuntimeError):
        problem = "does not answer as Prefect 3 does. Check the address: it usually ends in /api"
    else:
        return
    raise UsageError(f"{server} {problem}. {_WITHOUT_IT}")


def _is_loopback(url: str) -> bool:
    try:
        return urlsplit(url).hostname in ("127.0.0.1", "::1", "localhost")
    except ValueError:
        return False


def _without_proxies() -> dict[str, str | None]:
    """A proxy would be sent the password, and could not reach our loopback anyway."""
    proxies = dict.fromkeys(name for name in os.environ if name.upper().endswith("_PROXY"))
    # This also overrides a proxy from the system's own settings.
    return {**proxies, "no_proxy": "*"}


@contextmanager
def _environment(changes: Mapping[str, str | None]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    _set_variables(changes)
    try:
        yield
    finally:
        _set_variables(before)


def _set_variables(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
