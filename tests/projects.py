"""Small projects on disk, and the `krplan` command run on them."""

import csv
import io
import os
import random
import shutil
import sys
from contextlib import closing, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import duckdb

from flows.cli import main

HEADER = (
    *("report_year", "unit_id", "item_id", "equipment_type", "commissioned_year", "status"),
    *("last_kr_year", "kr_count"),
)
TYPES = "equipment_type,norm_years,kr_cost\npump,8,1000.10\ncrane,10,25000\n"
YEARS = range(2021, 2026)
COMMAND = [sys.executable, "-c", "from flows.cli import main; main()"]
# The slowest tests have a short form for CI.
IN_FULL = bool(os.environ.get("KRPLAN_TEST_LONG"))


@dataclass(frozen=True)
class Result:
    status: int
    out: str
    err: str


def krplan(*arguments):
    """Run the command in this process."""
    out, err = io.StringIO(), io.StringIO()
    argv = ["krplan", *map(str, arguments)]
    with patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            return Result(stop.code or 0, out.getvalue(), err.getvalue())
    raise AssertionError("the command did not exit")


def item(item_id, commissioned_year=2015, **columns):
    row = {"item_id": item_id, "equipment_type": "pump", "commissioned_year": commissioned_year}
    return row | {"status": "in_service", "last_kr_year": "", "kr_count": 0} | columns


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@dataclass(frozen=True)
class Office:
    """A project folder, and what a planner does with it."""

    folder: Path

    @classmethod
    def empty(cls, folder):
        office = cls(folder)
        office.write("reference/equipment_types.csv", TYPES)
        (folder / "reports").mkdir()
        return office

    @classmethod
    def with_history(cls, folder):
        """Units A and B report 24 items each for five years, without a fault."""
        office, draw = cls.empty(folder), random.Random(5)
        for unit in "AB":
            lives = {
                f"{unit}{n:02}": (draw.randint(2010, 2020), draw.randint(5, 11)) for n in range(24)
            }
            for year in YEARS:
                rows = [_aged(name, n, year, *lives[name]) for n, name in enumerate(lives)]
                office.report(unit, year, rows)
        return office

    def copy(self, folder):
        return Office(shutil.copytree(self.folder, folder))

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def report(self, unit, year, items, name=None):
        """Its first item is in row 2."""
        text = io.StringIO()
        writer = csv.DictWriter(text, HEADER, lineterminator="\n")
        writer.writeheader()
        writer.writerows({"report_year": year, "unit_id": unit} | row for row in items)
        return self.write(f"reports/{name or f'{unit}-{year}.csv'}", text.getvalue())

    def edit(self, name, old, new):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new, 1))

    def run(self, command, *options):
        return krplan(command, self.folder, *options)

    def succeed(self, command, *options):
        result = self.run(command, *options)
        assert result.status == 0, result.out + result.err
        return result

    def findings(self):
        return list(csv.DictReader(io.StringIO(self.succeed("findings").out)))

    def sql(self, statement, *parameters):
        """As an analyst, or a forger, with a DuckDB client of their own."""
        with closing(duckdb.connect(self.folder / "warehouse.duckdb")) as connection:
            return connection.execute(statement, parameters).fetchall()

    def accepted(self, columns="unit_id, report_year, item_id"):
        return self.sql(f"SELECT {columns} FROM accepted_rows ORDER BY ALL")

    def statuses(self):
        return self.sql("SELECT kind, status FROM runs ORDER BY run_no")

    @property
    def last_output(self):
        return max((self.folder / "out").iterdir())


def _aged(name, number, year, commissioned_year, life):
    krs = (year - commissioned_year) // life
    return item(
        name,
        commissioned_year,
        equipment_type="crane" if number % 4 == 3 else "pump",
        last_kr_year=commissioned_year + krs * life if krs else "",
        kr_count=krs,
    )
