"""`ingest`, `plan` and `--help` as a user calls them, beside DuckDB's bare `read_csv`.

Every time is the wall time of a whole process, its start included, but that of `read_csv`, which
is the one statement alone.

    python -m benchmarks.pipeline [ITEMS...]
"""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

SIZES = (100_000, 1_000_000)
KRPLAN = str(Path(sys.executable).with_name("krplan"))
READ_CSV = """
import duckdb, sys, time
connection = duckdb.connect(config={"autoinstall_known_extensions": False})
connection.execute("SET enable_progress_bar = false")
start = time.perf_counter()
connection.execute("CREATE TABLE rows AS FROM read_csv(?)", [sys.argv[1] + "/reports/*/*.csv"])
print(time.perf_counter() - start)
"""


class Use(NamedTuple):
    seconds: float
    gigabytes: float = 0.0


def measured(*command: object) -> Use:
    start = perf_counter()
    process = subprocess.Popen([str(part) for part in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{command} failed")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Use(perf_counter() - start, peak_bytes / 1e9)


def read_csv_seconds(project: Path) -> float:
    printed = subprocess.check_output([sys.executable, "-c", READ_CSV, project], text=True)
    return float(printed.split()[-1])


def one_round(project: Path) -> dict[str, Use]:
    uses = {"read_csv": Use(read_csv_seconds(project))}
    late = max(project.glob("reports/*/*.csv"))
    aside = late.rename(project / "late.csv")
    uses["ingest"] = measured(KRPLAN, "ingest", project)
    uses["ingest, nothing new"] = measured(KRPLAN, "ingest", project)
    aside.rename(late)
    uses["ingest, one new file"] = measured(KRPLAN, "ingest", project)
    uses["plan"] = measured(KRPLAN, "plan", project)
    (project / "warehouse.duckdb").unlink()
    for folder in ("out", ".krplan"):
        shutil.rmtree(project / folder)
    return uses


def write_fleet(folder: Path, items: int) -> None:
    from benchmarks.large_project import write_project

    write_project(folder, items)


def uses_for(items: int) -> dict[str, Use]:
    with TemporaryDirectory() as folder:
        # Written by another process: a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_fleet, Path(folder), items).result()
        rounds = [one_round(Path(folder)) for _ in range(3 if items <= SIZES[0] else 1)]
    return {
        work: Use(*map(median, zip(*(each[work] for each in rounds), strict=True)))
        for work in rounds[0]
    }


def main(sizes: tuple[int, ...] = SIZES) -> None:
    print("| items | work | seconds | beside | ratio | peak GB |")
    print("| ---: | --- | ---: | --- | ---: | ---: |")
    smallest: dict[str, Use] = {}
    for items in sizes:
        uses = uses_for(items)
        for work, use in uses.items():
            peer = "ingest" if work.startswith("ingest,") else "read_csv"
            beside, seconds = peer, uses[peer].seconds
            if smallest:
                beside, seconds = f"{sizes[0]:,} items", smallest[work].seconds
            peak = f"{use.gigabytes:.2f}" if use.gigabytes else ""
            ratio = use.seconds / seconds
            row = f"{items:,} | {work} | {use.seconds:.2f} | {beside} | {ratio:.2f} | {peak}"
            print(f"| {row} |", flush=True)
        smallest = smallest or uses
    ours, theirs = (
        median(measured(*command).seconds for _ in range(7))
        for command in ((KRPLAN, "--help"), (sys.executable, "-c", "import pandas"))
    )
    print(f"| | krplan --help | {ours:.2f} | import pandas | {ours / theirs:.2f} | |")


if __name__ == "__main__":
    main(tuple(map(int, sys.argv[1:])) or SIZES)
