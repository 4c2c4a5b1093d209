"""`plan` beside the first release, and beside `whatif`.

Each version loads the project itself, and plans its own demo. Times are wall times of whole
processes, the versions taking turns. It needs the repository's history.

    python -m benchmarks.release [demo | types]...
"""

import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.checkouts import FIRST_RELEASE, HERE, checked_out, krplan, python
from benchmarks.large_project import write_project
from benchmarks.pipeline import Use


def medians(rounds: int, *timers: Callable[[], Use]) -> list[float]:
    times = [[timer().seconds for timer in timers] for _ in range(rounds)]
    return [median(each) for each in zip(*times, strict=True)]


def report(work: str, seconds: float, peer: str, peer_seconds: float) -> None:
    ratio = seconds / peer_seconds
    print(f"| {work} | {seconds:.2f} | {peer} | {peer_seconds:.2f} | {ratio:.2f} |", flush=True)


def demo(release: Path, folder: Path) -> None:
    old, new = folder / "old", folder / "new"
    for source, project in ((release, old), (HERE, new)):
        write = "from tasks.demo import *; import pathlib; write_demo(pathlib.Path(sys.argv[1]))"
        python(source, write, project)
        krplan(source, "ingest", project)
    scenarios = [folder / f"{millions}.toml" for millions in (130, 150, 170, 210, 230)]
    for file in scenarios:
        years = "".join(f"{year} = {file.stem}_000_000\n" for year in (2026, 2027, 2028))
        file.write_text(f"[budgets.programme]\n{years}")
    theirs, ours, what_ifs = medians(
        3,
        lambda: krplan(release, "plan", old),
        lambda: krplan(HERE, "plan", new),
        lambda: krplan(HERE, "whatif", new, *scenarios),
    )
    report("the release's plan, demo", theirs, "plan", ours)
    report("whatif, five budgets, demo", what_ifs, "plan", ours)


def types(release: Path, folder: Path) -> None:
    write_project(folder / "old", items=20_000, kinds=1000)
    shutil.copytree(folder / "old", folder / "new")
    seconds = []
    for source, project in ((release, folder / "old"), (HERE, folder / "new")):
        krplan(source, "ingest", project)
        seconds.append(krplan(source, "plan", project, "--out", project / "files").seconds)
    report("the release's plan, 1,000 types", seconds[0], "plan", seconds[1])
    old, new = ((folder / each / "files/report.html").stat().st_size for each in ("old", "new"))
    report("the page, 1,000 types, MB", new / 1e6, "the release's", old / 1e6)


def main(names: list[str]) -> None:
    cases = {case.__name__: case for case in (demo, types)}
    print("| work | seconds | beside | seconds | ratio |\n| --- | ---: | --- | ---: | ---: |")
    with TemporaryDirectory() as scratch:
        release = checked_out(FIRST_RELEASE, Path(scratch) / "release")
        for name in names or cases:
            cases[name](release, Path(scratch) / name)


if __name__ == "__main__":
    main(sys.argv[1:])
