"""Ctrl-C at 200 moments of `ingest` and `plan`, a quarter of them in the commit itself.

Each is forked from a process that has run it before, so that the signal falls into the work.

    python -m benchmarks.interrupts [COUNT]
"""

import os
import random
import shutil
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from flows import cli

HEADER = "report_year,unit_id,item_id,equipment_type,commissioned_year,last_kr_year\n"


def run(project: Path, name: str, *options: str) -> str:
    """What the command prints."""
    sys.argv, said = ["krplan", name, str(project), *options], StringIO()
    with redirect_stdout(said), redirect_stderr(said), suppress(SystemExit):
        cli.main()
    return said.getvalue()


def logged(project: Path, name: str, log: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # as `flows.__main__` does
    with log.open("w") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    sys.argv = ["krplan", name, str(project)]
    cli.main()


def interrupted(project: Path, name: str, when: Callable[[float], bool]) -> str:
    """The same, with Ctrl-C once `when` holds of the seconds that it has run."""
    log = project.with_name("log")
    log.unlink(missing_ok=True)
    process = get_context("fork").Process(target=logged, args=(project, name, log))
    process.start()
    while not log.exists():
        time.sleep(0.001)
    start = time.monotonic()
    while process.is_alive() and not when(time.monotonic() - start):
        time.sleep(0.0005)
    if process.is_alive() and process.pid:
        os.kill(process.pid, signal.SIGINT)
    process.join()
    return log.read_text(encoding="utf-8")


def deliver(project: Path, year: int) -> None:
    krs = {n: 2012 + n % 15 + n % 4 for n in range(40)}
    rows = (f"{year},A,{n},pump,{2005 + n % 15},{kr * (kr <= year)}\n" for n, kr in krs.items())
    (project / "reports" / f"{year}.csv").write_text(HEADER + "".join(rows), encoding="utf-8")


def trial(project: Path, name: str, when: Callable[[float], bool]) -> str | None:
    """How the run stands in the trail, or None if it ended first. Any harm stops the benchmark."""
    said = interrupted(project, name, when)
    runs, verified = run(project, "runs"), run(project, "verify", "--run", "1")
    statuses = [line.split()[2] for line in runs.splitlines() if line.strip().startswith("0002-")]
    published = len(list(project.glob("out/*/manifest.json")))
    if (
        "Traceback" in said
        or not verified.startswith("Verified")
        or statuses not in ([], ["done"], ["interrupted"])
        or published != (name == "plan" and statuses == ["done"])
    ):
        sys.exit(f"Harm, with {published} folder(s):\n{said}\n{runs}\n{verified}")
    if "Interrupted" not in said:
        return None
    return statuses[0] if statuses else "no run begun"


def main(count: int) -> None:
    moments = random.Random(1)
    with TemporaryDirectory() as folder:
        original, project = Path(folder, "original"), Path(folder, "project")
        for name in ("reports", "reference"):
            (original / name).mkdir(parents=True)
        types = "equipment_type,norm_years,kr_cost\npump,8,1000\n"
        (original / "reference" / "equipment_types.csv").write_text(types, encoding="utf-8")
        for year in (2022, 2023, 2024):
            deliver(original, year)
        (original / "krplan.toml").write_text("[plan]\nsimulations = 200\n", encoding="utf-8")
        run(original, "ingest")

        def renew(name: str) -> None:
            shutil.rmtree(project, ignore_errors=True)
            shutil.copytree(original, project)
            if name == "ingest":
                deliver(project, 2025)

        def committing(_: float) -> bool:
            return (project / "warehouse.duckdb.wal").exists()

        for name in ("ingest", "plan"):
            renew(name)
            run(project, name)
            renew(name)
            start = time.monotonic()
            interrupted(project, name, lambda _: False)
            length, outcomes = time.monotonic() - start, Counter[tuple[str, str]]()
            while (number := outcomes.total()) < count // 2:
                renew(name)
                moment = moments.uniform(0, length)
                aim = "at random" if number % 4 else "in the commit"
                when = moment.__le__ if number % 4 else committing
                if outcome := trial(project, name, when):
                    outcomes[aim, outcome] += 1
                else:
                    length *= 0.9
            for (aim, outcome), times in sorted(outcomes.items()):
                print(f"{name:7}{aim:15}{times:4}  {outcome}", flush=True)
    print("No traceback, every run on record once, and every trail verified.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
