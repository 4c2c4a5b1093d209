"""A first plan and later ones on a million rows, beside the second release.

The first plan has nine years of reports. It is then made again, and then with the tenth year's
reports. Times are wall times of whole processes, the versions taking turns. It needs the
repository's history.

    python -m benchmarks.later_plans [ITEMS [ROUNDS]]
"""

import shutil
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.checkouts import HERE, SECOND_RELEASE, checked_out, krplan
from benchmarks.pipeline import Use, write_fleet

PLANS = ("first", "again", "with a new year", "first, on all ten years")


def one_round(inputs: Path, projects: dict[Path, Path]) -> dict[tuple[str, Path], Use]:
    """`projects` has a folder for each version's source."""
    latest, uses = max((inputs / "reports").iterdir()), {}
    for source, project in projects.items():
        shutil.copytree(inputs, project, ignore=shutil.ignore_patterns(latest.name))
        krplan(source, "ingest", project)
    for plan in PLANS:
        for source, project in projects.items():
            if plan == "with a new year":
                shutil.copytree(latest, project / "reports" / latest.name)
                krplan(source, "ingest", project)
            if plan == "first, on all ten years":
                shutil.rmtree(project)
                krplan(source, "ingest", shutil.copytree(inputs, project))
            uses[plan, source] = krplan(source, "plan", project)
    for project in projects.values():
        shutil.rmtree(project)
    return uses


def main(items: int = 100_000, rounds: int = 3) -> None:
    uses = defaultdict(list)
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        release = checked_out(SECOND_RELEASE, folder / "release")
        # Written by another process: a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_fleet, folder / "inputs", items).result()
        for _ in range(rounds):
            projects = {release: folder / "old", HERE: folder / "new"}
            for key, use in one_round(folder / "inputs", projects).items():
                uses[key].append(use)
    print(f"| plan, {items:,} items | seconds | {SECOND_RELEASE} | ratio | peak GB | its peak |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for plan in PLANS:
        both = [uses[plan, source] for source in (HERE, release)]
        ours, theirs = (median(use.seconds for use in each) for each in both)
        peaks = (max(use.gigabytes for use in each) for each in both)
        figures = " | ".join(f"{each:.2f}" for each in (ours, theirs, ours / theirs, *peaks))
        print(f"| {plan} | {figures} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
