"""Keeps what happens to lie around a command from steering Prefect and the child processes."""

import os
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager, nullcontext
from pathlib import Path

# None removes a variable.
Changes = Mapping[str, str | None]

PREFECT_FILE = Path("prefect.toml")
# They import no stray tasks.py or random.py, and write UTF-8 as the command does.
_CHILD_PROCESSES = {"PYTHONSAFEPATH": "1", "PYTHONIOENCODING": "utf-8:backslashreplace"}


@contextmanager
def apart_from_working_folder() -> Iterator[None]:
    """Relative paths lose their meaning inside this block.

    Prefect reads .env and pyproject.toml from the working folder, on import and again later, and
    has no switch against it. Some other program's file would break it, or send the run's summary
    to that program's server. Only a folder with a prefect.toml is plainly meant for Prefect.
    """
    places = {
        name: str(Path(value).expanduser().absolute())
        for name in ("PREFECT_HOME", "PREFECT_PROFILES_PATH")
        if (value := os.environ.get(name))
    }
    with (
        environment({**places, **_CHILD_PROCESSES}),
        nullcontext() if PREFECT_FILE.is_file() else chdir(Path(__file__).parent),
    ):
        yield


def without_proxies() -> Changes:
    """A proxy would be sent the password, and could not reach our loopback anyway."""
    proxies = dict.fromkeys(name for name in os.environ if name.upper().endswith("_PROXY"))
    # This also overrides a proxy from the system's own settings.
    return {**proxies, "no_proxy": "*"}


@contextmanager
def environment(changes: Changes) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in changes}
    _set_variables(changes)
    try:
        yield
    finally:
        _set_variables(before)


def _set_variables(changes: Changes) -> None:
    for name, value in changes.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
