import re
from collections import Counter

import lxml.html
import pytest

from flows.runner import Runner
from tests.projects import Office, read_csv

OWN = "[plan]\nsimulations = 200\n[budgets.programme]\n2026 = 30000\n2027 = 30000\n2028 = 30000\n"
SCENARIOS = {
    "lean": "[budgets.programme]\n2027 = 1000",
    "other": "budgets.minimum = { 2026 = 5000 }",
    "dear": "prices.inflation = 0.2",
    "by <norm>": '[plan]\nstrategy = "norm"\ninclude_overdue = true\nmax_waiting_share = 0.5',
    "long": "plan.years = 5\nbudgets.programme.2029 = 9000",
    "same": "plan.simulations = 200",
}
# The same, as a planner would write them into krplan.toml.
WHOLE = {
    "current": OWN,
    "lean": OWN.replace("2027 = 30000", "2027 = 1000"),
    "other": OWN + "[budgets.minimum]\n2026 = 5000",
    "dear": OWN + "[prices]\ninflation = 0.2",
    "by <norm>": OWN.replace("[plan]", SCENARIOS["by <norm>"]),
    "long": OWN.replace("[plan]", "[plan]\nyears = 5") + "2029 = 9000",
}


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    office = Office.with_history(tmp_path_factory.mktemp("whatif"))
    office.write("krplan.toml", OWN)
    office.succeed("ingest")
    files = [office.write(f"tries/{name}.toml", text) for name, text in SCENARIOS.items()]
    steps, usual = Counter(), Runner.run

    def counted(runner, step, *args, **kwargs):
        steps[step.name] += 1
        return usual(runner, step, *args, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Runner, "run", counted)
        return office, office.succeed("whatif", *files).out, steps


@pytest.mark.parametrize("name", WHOLE)
def test_a_scenario_gives_what_a_plan_with_its_settings_would(compared, name, tmp_path):
    office = compared[0].copy(tmp_path / "copy")
    office.write("krplan.toml", WHOLE[name])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tasks.publish.plan.write_documents", lambda *_: None)
        office.succeed("plan")
    figures = ("cost", "need", "done", "unfunded", "weighted_wait", "chance_suffices")

    def by_variant(rows):
        return {row["variant"]: [row[figure] for figure in figures] for row in rows}

    rows = [row for row in read_csv(office.folder / "whatif/whatif.csv") if row["scenario"] == name]
    assert by_variant(rows) == by_variant(read_csv(office.last_output / "variants.csv"))
    totals = {row["strategy"]: row for row in read_csv(office.last_output / "period_totals.csv")}
    assert rows[0]["expected_cost"] == totals["norm" if "norm" in name else "risk"]["cost"]


def test_only_what_a_scenario_changes_is_computed_again(compared):
    steps = compared[2]
    # Only the longer period needs another forecast, and inflation other costs as well.
    assert (steps["backtest"], steps["forecast"], steps["cost"], steps["budget"]) == (2, 2, 3, 4)


def test_no_plan_goes_on_record(compared):
    office = compared[0]
    assert office.statuses() == [("ingest", "done")]
    assert not (office.folder / "out").exists()


def test_the_terminal_and_the_page_set_the_scenarios_side_by_side(compared):
    office, printed, _ = compared
    assert "for 2027 is 1,000.00\xa0RUB in place of 30,000.00\xa0RUB." in printed
    assert "same\n\nNothing" in printed
    assert re.search("Years with no budget +2030\n", printed)
    rows = [
        row for row in read_csv(office.folder / "whatif/whatif.csv") if row["proposed"] == "true"
    ]
    costs = [f"{float(row['cost']):,.2f}" for row in rows]
    assert next(line for line in printed.splitlines() if "  Cost," in line).split()[2:] == costs
    page = lxml.html.parse(office.folder / "whatif/whatif.html")
    assert page.xpath("(//thead)[1]//th[position() > 1]/span/text()") == ["current", *SCENARIOS]
    assert page.xpath("//tr[td[1] = 'Cost, RUB']/td[position() > 1]/text()") == costs


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("a", "plan.stratgy = 'norm'", "a.toml: plan: unknown key 'stratgy'; did you mean"),
        ("a", "gate.size_jump = 0.9", "a.toml: a what-if cannot change gate.size_jump"),
        ("a", "prices.currency = 'EUR'", "cannot change prices.currency"),
        ("a", "budgets.programme.2026 = -1", "a.toml: budgets.programme.2026"),
        ("a", "[plan", "a.toml: not valid TOML"),
        ("current", "", "a scenario named 'current' already"),
    ],
)
def test_a_faulty_scenario_is_named(compared, tmp_path, name, text, complaint):
    (file := tmp_path / f"{name}.toml").write_text(text)
    result = compared[0].run("whatif", file)
    assert result.status == 2
    assert complaint in result.err
