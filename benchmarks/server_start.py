"""How soon the temporary Prefect server answers its first query, beside Prefect's stock one.

The stock server is timed twice: on a new database, and on one that it has already migrated.
"""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

import httpx
import psutil

from flows.orchestration.environment import apart_from_working_folder, environment, without_proxies
from flows.orchestration.own_server import temporary_server

REPEATS = 3
PATIENCE_SECONDS = 600


class Start(NamedTuple):
    seconds: float
    cpu_seconds: float


def first_answer(began: float, api_url: str, pid: int, auth: httpx.BasicAuth | None) -> Start:
    httpx.post(f"{api_url}/flows/filter", auth=auth, timeout=PATIENCE_SECONDS).raise_for_status()
    cpu = psutil.Process(pid).cpu_times()
    return Start(perf_counter() - began, cpu.user + cpu.system)


def ours() -> Start:
    began = perf_counter()
    with temporary_server() as server:
        server.wait_until_ready()
        auth = httpx.BasicAuth(*server.auth_string.split(":"))
        return first_answer(began, server.api_url, server.process.pid, auth)


def stock(home: Path) -> Start:
    from prefect.context import SettingsContext, get_settings_context
    from prefect.server.api.server import SubprocessASGIServer
    from prefect.settings import Settings

    # Named outright, or the user's own settings could point it at their database.
    url = f"sqlite+aiosqlite:///{home / 'prefect.db'}"
    with (
        environment({"PREFECT_HOME": str(home), "PREFECT_SERVER_DATABASE_CONNECTION_URL": url}),
        SettingsContext(profile=get_settings_context().profile, settings=Settings()),
    ):
        server = SubprocessASGIServer()
        began = perf_counter()
        try:
            server.start(timeout=PATIENCE_SECONDS)
            assert server.server_process is not None
            return first_answer(began, server.api_url, server.server_process.pid, None)
        finally:
            server.stop()


def one_round() -> dict[str, Start]:
    with TemporaryDirectory() as home:
        return {
            "krplan": ours(),
            "stock, first start": stock(Path(home)),
            "stock, later starts": stock(Path(home)),
        }


def main() -> None:
    with apart_from_working_folder(), environment(without_proxies()):
        rounds = [one_round() for _ in range(REPEATS)]
    medians = {
        name: Start(*map(median, zip(*(each[name] for each in rounds), strict=True)))
        for name in rounds[0]
    }
    print(f"Temporary Prefect server, from launch to first answer. Median of {REPEATS}.\n")
    print("| server | seconds | CPU seconds | time beside krplan's |")
    print("| --- | ---: | ---: | ---: |")
    for name, (seconds, cpu_seconds) in medians.items():
        ratio = seconds / medians["krplan"].seconds
        print(f"| {name} | {seconds:.1f} | {cpu_seconds:.1f} | {ratio:.1f}× |")


if __name__ == "__main__":
    main()
