from unittest.mock import patch

import pytest

from tasks.budget.variants import solve_variants
from tests.projects import item, read_csv
from tests.tasks.budget.test_fund import due, funded, of, waiting


def decision(item_id, year=None, action=None):
    action = action or ("fix" if year else "exclude")
    row = {"equipment_type": "pump", "item_id": item_id, "action": action, "year": year}
    return row | {"reason": "by order"}


def test_every_variant_honours_decisions_and_shows_their_price():
    rows = waiting("sold", "put off") + due(2026, "due") + due(2028, "soon") + due(2033, "young")
    decisions = [decision("young", 2026), decision("soon", 2027), decision("put off", 2030)]
    budgets = {"programme": dict.fromkeys((2026, 2027, 2028), 1000)}
    result = funded(rows, budgets=budgets, decisions=[*decisions, decision("sold")])
    for variant, year in (("required", 2026), ("programme", 2028), ("minimum", 2026)):
        assert of(result.proposal, variant, "item_id", "year", "basis") == [
            ("due", year, "forecast"),
            ("put off", None, "decided"),
            ("young", 2026, "decided"),
            ("soon", 2027, "decided"),
        ]
    assert of(result.decision_outcomes, "required", "outcome", "year", "free_year") == [
        ("met", 2026, None),
        ("met", 2027, 2028),
        ("met", None, 2026),
        ("met", None, 2026),
    ]
    columns = "cost", "free_cost", "weighted_wait", "free_weighted_wait"
    assert of(result.variants, "required", *columns) == [(300_000, 400_000, 3, 0)]
    assert "decisions prevent" in of(result.variants, "minimum", "note")[0]


def test_decisions_that_cannot_be_met_are_named_by_variant():
    rows = due(2031, "a", "b", "missed") + due(2020, "done", last_kr_year=2025)
    years = {"b": 2026, "a": 2026, "missed": 2025, "done": 2025, "gone": 2026}
    decisions = [decision(*each) for each in years.items()]
    result = funded(rows, budgets={"programme": {2026: 1000, 2027: 1000}}, decisions=decisions)
    closed = ["past", "done", "not_held"]
    assert of(result.decision_outcomes, "required", "outcome") == ["met", "met", *closed]
    assert of(result.decision_outcomes, "programme", "outcome") == ["met", "budget", *closed]
    assert of(result.proposal, "programme", "item_id", "year", "reason_key") == [
        ("a", 2027, "reason.budget"),
        ("b", 2026, "reason.decided"),
    ]


def test_closed_decisions_have_no_price_and_need_no_second_solve():
    with patch("tasks.budget.solve_variants", wraps=solve_variants) as solve:
        result = funded(due(2026, "a"), decisions=[decision("a", 2025), decision("gone", 2026)])
    assert solve.call_count == 1
    assert of(result.decision_outcomes, "required", "outcome", "year", "free_year") == [
        ("past", 2026, 2026),
        ("not_held", None, None),
    ]
    assert result.variants["free_cost"].tolist() == result.variants["cost"].tolist()


def test_a_clock_that_stops_only_the_free_optimum_shows_in_the_status():
    result = funded(
        due(2026, *"abc"),
        plan={"solver_seconds": 1e-9},
        budgets={"programme": {2026: 2500}},
        decisions=[decision(each) for each in "abc"],
    )
    assert of(result.variants, "programme", "status", "need") == [("time_limit", 0)]


def test_a_decided_item_is_in_the_money_once_and_in_its_own_year():
    risk = {"next_kr": {"a": [1, 0, 0]}, "draws": [[[1], [0], [0]]]}
    decisions = [decision("a", 2027), decision("w", 2028), decision("sold")]
    result = funded(due(2026, "a") + waiting("w", "sold"), risk=risk, decisions=decisions)
    assert result.sufficient_money["money"].tolist() == [0, 100_000, 100_000] * 3


def test_a_typed_table_reaches_the_plan_and_its_findings(office, without_documents):
    office.report("A", 2025, [item("007"), item("008")])
    header = "Тип;Инвентарный номер;Решение;Год;Обоснование\n"
    rows = "pump;007;Назначить;2027;приказ 5\npump;9;исключить;;продаётся\npump;8;исключить;;да\n"
    office.write("reference/decisions.csv", header + rows)
    office.succeed("ingest")
    shown = office.succeed("plan").out
    assert "pump 9 is not met" in shown
    assert shown.count("Did you mean") == shown.count("Did you mean pump 008?") == 1
    proposal = read_csv(office.last_output / "proposal.csv")
    assert {row["year"] for row in proposal if row["item_id"] == "007"} == {"2027"}


@pytest.mark.parametrize(
    ("row", "column"),
    [("pump,1,fix,,why", "year"), ("pump,1,fix,2026,", "reason"), ("pump,1,skip,,why", "action")],
)
def test_an_incomplete_decision_is_refused_with_its_row(office, row, column):
    office.write("reference/decisions.csv", f"equipment_type,item_id,action,year,reason\n{row}\n")
    result = office.run("ingest")
    assert result.status == 1
    assert f"reference/decisions.csv, row 2, column {column}" in result.err + result.out
