"""`run --runner dask` beside a plain `run`: on thousands of workbooks, and on the same rows as CSV.

Times are wall times of whole commands on a new project, with a local cluster.

    python -m benchmarks.cluster [ITEMS]
"""

import csv
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter

from benchmarks.large_project import write_project
from benchmarks.pipeline import KRPLAN, measured
from tasks.project.folders import read_manifest

UNIT_SIZE = 200


def as_workbook(report: Path) -> None:
    options = {"strings_to_numbers": True, "in_memory": True}
    with xlsxwriter.Workbook(report.with_suffix(".xlsx"), options) as book:
        sheet = book.add_worksheet()
        for place, row in enumerate(csv.reader(report.read_text(encoding="utf-8").splitlines())):
            sheet.write_row(place, 0, row)
    report.unlink()


def compare(inputs: Path, files: str) -> None:
    seconds, tables = [], []
    for runner in ("local", "dask"):
        project = shutil.copytree(inputs, inputs.with_name(runner))
        out = project / "files"
        seconds.append(measured(KRPLAN, "run", project, "--runner", runner, "--out", out).seconds)
        tables.append(read_manifest(out)["outputs"]["items.csv"])
        shutil.rmtree(project)
    if tables[0] != tables[1]:
        raise SystemExit("The runners gave different tables.")
    plain, dask = seconds
    print(f"| {files} | {plain:.1f} | {dask:.1f} | {dask / plain:.2f} |", flush=True)


def main(items: int = 60_000) -> None:
    print("| reports | plain, s | Dask, s | ratio |\n| --- | ---: | ---: | ---: |")
    with TemporaryDirectory() as scratch:
        inputs = Path(scratch) / "inputs"
        write_project(inputs, items, unit_size=UNIT_SIZE)
        reports = sorted(inputs.glob("reports/*/*.csv"))
        compare(inputs, f"{len(reports):,} CSV files")
        for report in reports:
            as_workbook(report)
        compare(inputs, f"{len(reports):,} workbooks")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
