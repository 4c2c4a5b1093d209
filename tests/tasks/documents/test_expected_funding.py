from functools import cache

import pytest

from tasks.documents.content import expected_funding, summary
from tasks.documents.view import View
from tests.tasks.documents.plans import budget, full_plan, in_language, plan_of, worn_fleet

GOAL = "No crane waits {over} a year."


@cache
def plan_with_a_past():
    """2022 has no budget and 2023 no spending. 2025 has a row for all types, and one of a type."""
    spending = [
        {"year": 2022, "spent": "1000000"},
        {"year": 2024, "equipment_type": "pump", "spent": "5000000"},
        {"year": 2024, "equipment_type": "crane", "spent": "2000000"},
        {"year": 2025, "equipment_type": "pump", "spent": "1000000"},
        {"year": 2025, "spent": "17000000"},
    ]
    past = {2023: 9_000_000, 2024: 10_000_000, 2025: 20_000_000}
    settings = {"budgets": {"programme": past | budget(5_000_000)}}
    fleet = worn_fleet(
        60,
        ["pump", "crane"],
        ["A"],
        reports=1,
        plan={"goal": GOAL},
        settings=settings,
        actual_spending=spending,
    )
    return plan_of(fleet)


def test_the_periods_budget_is_scaled_by_the_share_that_was_spent():
    words, table = expected_funding.section(View(plan_with_a_past()))
    years, budgets, spent, shares = (column.values for column in table.columns)
    assert years == [2024, 2025, "Total"]
    assert (budgets[-1], spent) == (30 * 10**8, [7 * 10**8, 17 * 10**8, 24 * 10**8])
    assert shares == pytest.approx([0.7, 0.85, 0.8])
    text = words.text.replace("\xa0", " ")
    assert "about 12 million RUB can be expected from the period's budget of 15,000,000.00" in text
    assert "10.5 million RUB and 12.8 million RUB" in text
    # A KR costs 1.29, 1.34 and 1.40 million: 4 million a year buy 3, 2 and 2, and 5 million 3.
    assert "would fund: about 7, against 9 " in text


def test_without_past_budgets_nothing_is_estimated():
    (words,) = expected_funding.section(View(full_plan()))
    assert "taken at face value" in words.text


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_summary_opens_with_the_goal_as_typed(language):
    opening, *_ = summary.summary(View(in_language(plan_with_a_past(), language)))
    assert opening.text.endswith(f": {GOAL}")
    assert summary.goal(View(full_plan())) == []
