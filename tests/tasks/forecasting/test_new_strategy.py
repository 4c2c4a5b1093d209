"""The manual's recipe for a strategy, followed on a copy of the source."""

import shutil
import subprocess
import sys
from pathlib import Path

import tasks
from tests.projects import item, read_csv

DEFINITION = """
from tasks.forecasting.strategies.base import Prediction, Strategy

class FiveYears(Strategy):
    def predict(self, plan, platoon, mapper):
        return Prediction(self.held.start_year + 5.0)

    @staticmethod
    def explain_fit(fit):
        yield "Due year = start of the life + 5."
"""
TEXTS = """
doc.strategy.five_years = { en = "Every five years", ru = "Раз в пять лет" }
doc.method.five_years = { en = "A life lasts five years.", ru = "Срок равен пяти годам." }
doc.method.five_years_brief = { en = "Five years.", ru = "Пять лет." }
"""
SESSION = """
import sys
from contextlib import suppress
from flows.cli import main

project = sys.argv[1]
for command, *options in (["ingest"], ["plan"], ["explain", "--item", "a"]):
    sys.argv = ["krplan", command, project, *options]
    with suppress(SystemExit):
        main()
"""


def test_three_files_make_a_strategy(office, tmp_path):
    source = tmp_path / "source"
    for package in ("flows", "tasks", "warehouse", "schemas", "krplan"):
        shutil.copytree(Path(tasks.__file__).parents[1] / package, source / package)
    names = source / "schemas/vocabulary.py"
    listed = names.read_text("utf-8").replace('Literal["norm"', 'Literal["five_years", "norm"')
    names.write_text(listed, "utf-8")
    (source / "tasks/forecasting/strategies/five_years.py").write_text(DEFINITION, "utf-8")
    (source / "tasks/texts/five_years.toml").write_text(TEXTS, "utf-8")

    office.write("krplan.toml", '[plan]\nstrategy = "five_years"\nsimulations = 200\n')
    for year in (2024, 2025):
        office.report("A", year, [item("a", 2022), item("b", 2024)])
    command = [sys.executable, "-X", "utf8", "-c", SESSION, office.folder]
    done = subprocess.run(command, cwd=source, capture_output=True, encoding="utf-8")

    assert "Under five_years: due in 2027" in done.stdout, done.stderr
    assert "Due year = start of the life + 5." in done.stdout
    out = office.last_output
    named = {(row["item_id"], row["due_year"]) for row in read_csv(out / "proposal.csv")}
    assert named == {("a", "2027")}
    assert "five_years" in {row["strategy"] for row in read_csv(out / "scores.csv")}
    assert "Every five years" in (out / "report.html").read_text("utf-8")
