"""`plan` beside the first release, and beside `whatif`.

Each version loads the project itself, and plans its own demo. Times are wall times of whole
processes, the versions taking turns. It needs the repository's history.

    python -m benchmarks.release [demo | types]...
"""

import compileall
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.large_project import write_project
from benchmarks.pipeline import measured

RELEASE = "f771ac1"
HERE = Path(__file__).parents[1]
PACKAGES = ("flows", "tasks", "warehouse", "schemas", "krplan")


def python(source: Path, code: str, *arguments: object) -> float:
    """The seconds that `code` takes with the packages in `source`."""
    start = f"import sys; sys.path.insert(0, {str(source)!r}); {code}"
    return measured(sys.executable, "-c", start, *arguments).seconds


def krplan(source: Path, *arguments: object) -> float:
    return python(source, "from flows.cli import main; main()", *arguments)


def medians(rounds: int, *timers: Callable[[], float]) -> list[float]:
    times = [[timer() for timer in timers] for _ in range(rounds)]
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
        seconds.append(krplan(source, "plan", project, "--out", project / "files"))
    report("the release's plan, 1,000 types", seconds[0], "plan", seconds[1])
    old, new = ((folder / each / "files/report.html").stat().st_size for each in ("old", "new"))
    report("the page, 1,000 types, MB", new / 1e6, "the release's", old / 1e6)


def main(names: list[str]) -> None:
    cases = {case.__name__: case for case in (demo, types)}
    archive = subprocess.check_output(["git", "-C", HERE, "archive", RELEASE, *PACKAGES])
    print("| work | seconds | beside | seconds | ratio |\n| --- | ---: | --- | ---: | ---: |")
    with TemporaryDirectory() as scratch, tarfile.open(fileobj=BytesIO(archive)) as files:
        release = Path(scratch) / "release"
        files.extractall(release, filter="data")
        for package in PACKAGES:
            for source in (release, HERE):
                compileall.compile_dir(source / package, quiet=1)
        for name in names or cases:
            cases[name](release, Path(scratch) / name)


if __name__ == "__main__":
    main(sys.argv[1:])
