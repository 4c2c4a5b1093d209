"""Own prices in the forecast, the funding, the back-test and the review."""

import pandas as pd
import pytest

from benchmarks.money import years_ahead
from tasks import forecasting
from tasks.budget.difference import cost_difference
from tasks.pricing.spending import past_spending, yearly_spending
from tests.fleets import item_rows, simulated_rows
from tests.tasks.pricing.invoiced import job, planned, pump, pumps, steady_jobs

BY_NORM = {"strategy": "norm", "years": 1}


def test_the_forecast_and_the_proposal_price_each_item_and_say_what_is_left_out():
    rows = [
        *pump(1, 10),
        *pump(2, 20),
        *pump(3, 90),
        *item_rows("4", 2024, [2025], covariates='{"weight": "280"}'),
    ]
    settings = {
        "plan": BY_NORM,
        "prices": {"size": "weight"},
        "budgets": {"programme": {2026: 900}},
    }
    forecast, funding = planned(pumps(rows, {"pump": 1000}, settings=settings))
    assert forecast.totals.set_index("strategy").loc["norm", "cost"] == 120_000
    items = funding.proposal.query("variant == 'programme'")
    assert items["cost"].fillna(0).tolist() == [10_000, 20_000, 0]
    assert items["price"].tolist() == [10_000, 20_000, 90_000]
    variant = funding.variants.set_index("variant").loc["programme"]
    assert variant[["need_worth", "unfunded_worth", "handed_on_cost"]].tolist() == [
        120_000,
        90_000,
        90_000,
    ]

    settings["plan"] = BY_NORM | {"objective": "worth"}
    _, funding = planned(pumps(rows, {"pump": 1000}, settings=settings))
    assert funding.proposal.query("variant == 'programme'")["cost"].fillna(0).tolist() == [
        0,
        0,
        90_000,
    ]


def test_a_shop_entered_for_three_types_does_its_one_capacity():
    names = ["a", "b", "c"]
    rows = [row for name in names for at in range(20) for row in pump(at, equipment_type=name)]
    shop = [
        {"contractor": "North", "equipment_type": name, "capacity_per_year": 30}
        for name in (*names, None)
    ]
    _, funding = planned(
        pumps(rows, dict.fromkeys(names, 5), settings={"plan": BY_NORM}, contractors=shop)
    )
    assert funding.variants.set_index("variant").loc["required", "done"] == 30
    assert set(funding.proposal.query("variant == 'required'")["reason_key"].dropna()) == {
        "reason.capacity"
    }


def test_a_quote_alone_changes_the_price_and_not_the_need():
    rows = [*pump(1), *item_rows("2", 2024, [2025])]
    quotes = [
        {
            "equipment_type": "pump",
            "item_id": item,
            "action": "quote",
            "reason": "offered",
            "cost": 7,
            "year": 2026,
        }
        for item in "12"
    ]
    _, funding = planned(pumps(rows, {"pump": 5}, settings={"plan": BY_NORM}, decisions=quotes))
    required = funding.proposal.query("variant == 'required'")
    assert required[["item_id", "cost", "basis"]].to_numpy().tolist() == [["1", 700, "forecast"]]


def test_scattered_invoices_make_even_a_certain_need_uncertain_in_money():
    rows = [row for at in range(10) for row in pump(at, status="awaiting_kr")]
    log = [
        each | {"cost": round(each["cost"] * (0.5 + at % 2), 2)}
        for at, each in enumerate(steady_jobs())
    ]
    settings = {"plan": {"years": 1}, "budgets": {"programme": {2026: 10_000}}}

    def sufficiency(invoices):
        _, funding = planned(pumps(rows, {"pump": 1000}, invoices, settings))
        chance = funding.variants.set_index("variant").loc["programme", "chance_suffices"]
        return chance, funding.sufficient_money["money"].iloc[-1] / 100

    assert sufficiency([]) == (1, 10_000)
    chance, money = sufficiency(log)
    # Ten prices of 500 or 1,500 have a standard deviation of 1,581: 90% is 12,026 at the least.
    assert 0.4 < chance < 0.65
    assert 12_000 < money < 15_000


def test_intervals_of_cost_are_wider_than_counts_alone_make_them():
    years = pd.DataFrame(years_ahead(1, items=150))
    assert years["times as wide"].between(1.15, 1.9).all()


def test_spending_comes_from_the_table_and_else_from_the_invoices():
    log = [
        job(1, 2023, 10),
        job(2, 2023, 20),
        job(3, 2024, 30),
        job(4, 2025, 40),
        job(5, 2025, 1, event="other"),
    ]
    log += [job(6, 2022, 5), job(7, 2022, None)]
    given = [{"year": 2024, "spent": 99}, {"year": 2025, "equipment_type": "pump", "spent": 44}]
    fleet = pumps(log=log, actual_spending=given)
    assert past_spending(fleet).groupby("year")["spent"].sum().to_dict() == {
        2022: 500,
        2023: 3000,
        2024: 9900,
        2025: 4400,
    }
    # Half of the KRs of 2022 have no invoice.
    assert yearly_spending(fleet).index.tolist() == [2023, 2024, 2025]


def test_the_back_test_prices_by_the_invoices_known_then_beside_last_years_spending():
    rows = simulated_rows(1, types=1, items=200, first_year=2021).assign(equipment_type="pump")
    krs = rows[rows["last_kr_year"] == rows["report_year"]]
    # The price doubles in the last year, which no earlier origin can know.
    log = [
        job(row.item_id, row.report_year, 1000 * (1 + (row.report_year == 2025)))
        for row in krs.itertuples()
    ]
    settings = {"prices": {"inflation": 0}, "plan": {"years": 1}}
    tested = forecasting.backtest(pumps(rows.to_dict("records"), log=log, settings=settings))
    money = tested.money_backtest.set_index(["strategy", "year"])
    counts = tested.backtest.set_index(["strategy", "year"])["forecast"]
    done = krs.groupby("report_year").size()
    assert money.loc[("risk", 2025), "forecast"] == pytest.approx(
        100_000 * counts["risk", 2025], rel=0.01
    )
    assert money.loc[("risk", 2025), "actual"] == 200_000 * done[2025]
    assert money.loc[("last_year_spending", 2025), "forecast"] == 100_000 * done[2024]
    risk = money.loc["risk"]
    error = (risk["forecast"] - risk["actual"]).abs().sum() / risk["actual"].sum()
    assert tested.money_scores.set_index("strategy").loc["risk", "error"] == pytest.approx(
        error, abs=1e-6
    )


def test_the_difference_from_the_plan_is_split_into_volume_mix_and_price():
    """Planned: 10 at 100 and 10 at 300. Done: 15 and 9, which makes 4,200 at those prices."""
    fleet = pumps(prices={"pump": 1}, actual_spending=[{"year": 2025, "spent": 4500}])
    past = pd.DataFrame(
        {
            "year": 2025,
            "equipment_type": ["pump", "crane"],
            "planned": [10, 10],
            "planned_cost": [100_000, 300_000],
            "repaired": [15, 9],
            "spent": None,
        }
    )
    [row] = cost_difference(fleet, past).to_dict("records")
    assert row == {
        "year": 2025,
        "planned_cost": 400_000,
        "spent": 450_000,
        "volume": 80_000,
        "mix": -60_000,
        "price": 30_000,
    }
