"""The application's pages on a large fleet, and a what-if on the demo, each beside `plan`.

Each page is asked for once, after the application has read the project as it does on opening.

    python -m benchmarks.application [ITEMS]
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import httpx
import lxml.html

import krplan
from benchmarks.large_project import write_project
from benchmarks.pipeline import KRPLAN, measured

SEARCHES = ("/fleet?q=77", "/fleet?q=type+1", "/fleet?outcome=unfunded&sort=-probability")


@contextmanager
def opened(project: Path) -> Iterator[httpx.Client]:
    command = [KRPLAN, "open", project, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            address = server.stdout.readline().decode().strip()
            options = {"trust_env": False, "follow_redirects": True, "timeout": 600}
            with httpx.Client(base_url=address.partition("/?")[0], **options) as client:
                client.get(address)
                yield client
        finally:
            server.terminate()


def timed(client: httpx.Client, path: str) -> tuple[float, httpx.Response]:
    start = perf_counter()
    response = client.get(path).raise_for_status()
    return perf_counter() - start, response


def every_page(client: httpx.Client) -> Iterator[tuple[str, float, int]]:
    """One of each kind that a link leads to. Try comes last, as it starts a forecast."""
    seen, waiting = {"/", "/try"}, ["/try", *SEARCHES, "/"]
    while waiting:
        seconds, response = timed(client, path := waiting.pop())
        yield path, seconds, len(response.content)
        links = "//a[not(@download or @target)]/@href[starts-with(., '/')]"
        for link in lxml.html.fromstring(response.text).xpath(links):
            if (kind := link.partition("#")[0].partition("?")[0]) not in seen:
                seen.add(kind)
                waiting.append(link)


def large_fleet(folder: Path, items: int) -> None:
    write_project(folder, items)
    measured(KRPLAN, "ingest", folder)
    plan, start = measured(KRPLAN, "plan", folder).seconds, perf_counter()
    with opened(folder) as client:
        client.get("/fleet")
        print(f"{items:,} items: plan {plan:.1f} s, opening {perf_counter() - start:.1f} s\n")
        pages = sorted(every_page(client), key=lambda page: -page[1])
    print("| page | seconds | beside `plan` | kB |\n| --- | ---: | ---: | ---: |")
    for path, seconds, size in pages:
        print(f"| {path[:50]} | {seconds:.3f} | {seconds / plan:.3f} | {size / 1000:.0f} |")


def demo(folder: Path) -> None:
    measured(KRPLAN, "ingest", krplan.Project.demo(folder))
    plan = median(measured(KRPLAN, "plan", folder).seconds for _ in range(3))
    with opened(folder) as client:
        paths = (f"/try?budgets:programme:2027={millions}000000" for millions in range(90, 250, 30))
        first, *later = (timed(client, path)[0] for path in paths)
    print(f"\nThe demo: plan {plan:.1f} s. A changed budget takes {median(later) / plan:.2f} of")
    print(f"that, and {first / plan:.2f} if it is asked for the moment that the project is opened.")


def main(items: int = 100_000) -> None:
    with TemporaryDirectory() as scratch:
        large_fleet(Path(scratch) / "large", items)
        demo(Path(scratch) / "demo")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
