"""A budget what-if on an open `Project`, beside the `plan` command, on the demo."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import krplan
from benchmarks.pipeline import KRPLAN, measured

BUDGETS = (100, 130, 160, 220, 250)


def whatif_seconds(project: krplan.Project, millions: int) -> float:
    start = perf_counter()
    project.whatif({"other": {"budgets": {"programme": {2027: millions * 10**6}}}})
    return perf_counter() - start


def main() -> None:
    with TemporaryDirectory() as scratch:
        project = krplan.Project(krplan.Project.demo(Path(scratch) / "demo"))
        project.ingest()
        plan = median(measured(KRPLAN, "plan", project.folder).seconds for _ in range(3))
        first = whatif_seconds(project, 50)
        later = median(whatif_seconds(project, millions) for millions in BUDGETS)
    print("| work | seconds | beside `plan` |\n| --- | ---: | ---: |")
    works = {"`krplan plan`": plan, "the first what-if": first, "each further budget": later}
    for work, seconds in works.items():
        print(f"| {work} | {seconds:.2f} | {seconds / plan:.2f} |")


if __name__ == "__main__":
    main()
