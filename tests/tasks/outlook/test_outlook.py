"""Small fleets whose course can be told by hand. A pump's norm is 6 years, and its KR costs 140."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from flows import annual
from schemas.rolling import Earlier
from tasks.outlook import outlook_of
from tests.fleets import fleet, simulated_rows

PUMP = {"equipment_type": "pump", "norm_years": 6, "kr_cost": 140}
RETIRING = PUMP | {"service_life_years": 14, "replacement_cost": 550}


def planned(rows, types, settings=None, **reference):
    settings = settings or {}
    settings["plan"] = {"strategy": "norm", "simulations": 200} | settings.get("plan", {})
    own = fleet(rows, types, settings=settings, **reference)
    _, forecast, ageing = annual.predict(own)
    funding, prospect = annual.fund(own, forecast, ageing, Earlier())
    outlook = outlook_of(own, prospect, forecast)
    return SimpleNamespace(fleet=own, **vars(forecast), **vars(funding), **vars(outlook))


def pump(item_id, commissioned, last_kr=None, **columns):
    history = {"last_kr_year": last_kr, "kr_count": int(last_kr is not None)}
    return {"item_id": item_id, "commissioned_year": commissioned} | history | columns


def years_with(plan, column, variant="required", kind=None):
    rows = plan.outlook[plan.outlook["variant"] == variant]
    rows = rows if kind is None else rows[rows["equipment_type"] == kind]
    sums = rows.groupby("year")[column].sum()
    return sums[sums != 0].to_dict()


def proposed(plan, variant="required"):
    rows = plan.proposal[plan.proposal["variant"] == variant]
    return {row.item_id: (row.work, row.year) for row in rows.fillna({"year": 0}).itertuples()}


def decision(item_id, action, year=None, **more):
    given = {"item_id": item_id, "action": action, "year": year, "reason": "so decided"}
    return {"equipment_type": "pump"} | given | more


def test_an_item_is_overhauled_at_6_and_replaced_at_12_for_ever():
    plan = planned([pump("1", 2021)], [RETIRING], {"outlook": {"years": 30}})
    assert years_with(plan, "kr_cost") == {2027: 14000, 2039: 14000, 2051: 14000}
    assert years_with(plan, "purchase_cost") == {2033: 55000, 2045: 55000}
    assert set(plan.outlook["held"]) == {1}
    assert years_with(plan, "mean_age")[2040] == 7
    rule = plan.replacement.iloc[0]
    assert rule[["replace_from_age", "yearly_cost", "yearly_cost_overhauling"]].tolist() == [
        12,
        5750,
        5929,
    ]


def test_the_discount_rate_and_a_cheaper_kr_move_the_rule():
    settings = {"prices": {"discount_rate": "0.05"}, "outlook": {"years": 15}}
    plan = planned([pump("1", 2021)], [RETIRING | {"kr_cost": 100}], settings)
    assert plan.replacement["yearly_cost"].item() == 6545
    assert list(years_with(plan, "kr_done")) == [2027, 2033]
    assert list(years_with(plan, "replaced")) == [2035]


OLD = [
    pump("pays", 2020),
    pump("too old", 2015, 2021),
    pump("retires first", 2013, 2021),
    pump("waits", 2010, 2016, status="awaiting_kr"),
]


def test_the_proposal_names_items_for_replacement_beside_the_krs():
    plan = planned(OLD, [RETIRING], {"prices": {"inflation": "0.1"}})
    assert proposed(plan) == {
        "pays": ("kr", 2026),
        "waits": ("replace", 2026),
        "too old": ("replace", 2027),
    }
    assert plan.variants.loc[0, ["need", "cost"]].tolist() == [1, 15400]
    assert plan.proposal["purchase_cost"].dropna().tolist()[:2] == [60500, 66550]
    assert years_with(plan, "purchase_cost").items() >= {2026: 60500, 2027: 2 * 66550}.items()
    item = plan.items.set_index(["strategy", "item_id"]).loc["norm", "retires first"]
    assert item["retirement_year"] == 2027 and pd.isna(item["due_year"])


def test_the_planner_overrules_the_rule_either_way():
    decisions = [
        decision("too old", "fix", 2028),
        decision("pays", "replace", 2027, cost=600),
        decision("waits", "exclude"),
        decision("young", "replace", 2030),
    ]
    plan = planned([*OLD, pump("young", 2025)], [RETIRING], decisions=decisions)
    assert proposed(plan) == {"too old": ("kr", 2028), "pays": ("replace", 2027)}
    assert set(plan.decision_outcomes["outcome"]) == {"met"}
    assert years_with(plan, "waiting") == {2027: 1}
    bought = {2026: 55000, 2027: 60000 + 55000, 2029: 55000, 2030: 55000}
    assert years_with(plan, "purchase_cost") == bought


def test_money_is_not_spent_on_an_item_whose_turn_comes_after_it_retires():
    rows = [pump("old", 2013, 2019, status="awaiting_kr"), pump("new", 2021)]
    settings = {"budgets": {"programme": {2027: 140}}, "plan": {"max_waiting_share": 0.5}}
    plan = planned(rows, [PUMP | {"service_life_years": 14}], settings)
    assert proposed(plan, "programme") == {"old": ("kr", 0), "new": ("kr", 2027)}
    assert "reason.too_old" in set(plan.proposal["reason_key"])
    assert proposed(plan, "minimum")["old"] == ("kr", 2026)
    assert years_with(plan, "left_queue", "programme") == {2027: 1}


def test_a_budget_goes_on_at_constant_prices_and_its_shortfall_queues():
    rows = [pump(str(n), 2020 + n % 6) for n in range(18)]
    prices = {"inflation": {2026: "0", 2027: "0", 2028: "0", 2029: "0.5"}}
    budget = {"programme": {2026: 280, 2027: 280, 2028: 280}}
    plan = planned(rows, [PUMP], {"prices": prices, "budgets": budget, "outlook": {"years": 6}})
    own = plan.outlook_totals[plan.outlook_totals["variant"] == "programme"]
    assert own["budget"].tolist() == [28000, 28000, 28000, 42000, 63000, 94500]
    assert own["kr_cost"].tolist() == own["budget"].tolist()
    assert own["waiting"].tolist() == [1, 2, 3, 4, 5, 6]
    assert own["serviceable_share"].iloc[-1] == pytest.approx(12 / 18)
    # Three KRs a year, less the half item that counts as no backlog, spread over six years.
    assert plan.level_money["money"].item() == pytest.approx(42000 - 7000 / 6, abs=100)


def test_one_budget_pays_for_new_items_first():
    settings = {"budgets": {"programme": {2026: 600, 2027: 1240}}, "outlook": {"one_budget": True}}
    plan = planned(OLD, [RETIRING], settings)
    assert proposed(plan, "programme")["pays"] == ("kr", 2027)
    own = plan.outlook_totals[plan.outlook_totals["variant"] == "programme"]
    assert (own["kr_cost"] + own["purchase_cost"])[:2].tolist() == [55000, 124000]
    assert (own["kr_cost"] + own["purchase_cost"] <= own["budget"]).all()


def test_an_obsolete_type_gives_way_to_its_successor_and_deliveries_join():
    old = PUMP | {"obsolete_from_year": 2027, "replacement_cost": 900, "replaced_by": "turbo"}
    types = [old, PUMP | {"equipment_type": "turbo", "norm_years": 4}]
    deliveries = [{"equipment_type": "turbo", "year": year, "count": 5} for year in (2020, 2030)]
    plan = planned([pump("1", 2022)], types, deliveries=deliveries)
    assert years_with(plan, "held", kind="pump") == {2026: 1, 2027: 1}
    assert years_with(plan, "purchase_cost", kind="turbo") == {2028: 90000}
    assert years_with(plan, "delivered") == {2030: 5}
    assert years_with(plan, "kr_done") == {2032: 1, 2034: 5}


def test_a_shop_has_one_capacity_after_the_period_too():
    rows = [pump(str(n), 2024, equipment_type="ab"[n % 2]) for n in range(10)]
    shop = [(None, 3), ("a", None), ("b", None)]
    contractors = [
        {
            "contractor": "Works",
            "equipment_type": kind,
            "capacity_per_year": most,
            "price_factor": 1,
        }
        for kind, most in shop
    ]
    plan = planned(
        rows, [PUMP | {"equipment_type": kind} for kind in "ab"], contractors=contractors
    )
    assert years_with(plan, "kr_done") == {2030: 3, 2031: 3, 2032: 3, 2033: 1}


@pytest.mark.parametrize("strategy", ["norm", "risk"])
def test_a_long_period_leaves_its_repeated_krs_to_the_outlook(strategy):
    rows = [pump(str(n), 2021 + n % 5) for n in range(20)]
    plan = planned(rows, [PUMP | {"norm_years": 5}], {"plan": {"years": 15, "strategy": strategy}})
    own = plan.outlook_totals[plan.outlook_totals["variant"] == "required"]
    forecast = plan.period_totals.set_index("strategy")["count"]
    expected = 60 if strategy == "norm" else round(forecast["risk"])
    assert plan.variants.loc[0, "need"] == 20
    assert own[["kr_done", "kr_further"]].sum().tolist() == pytest.approx([expected, expected - 20])


@pytest.fixture(scope="module", params=["norm", "condition", "risk"])
def mixed(request):
    rows = simulated_rows(3, items=120, first_year=2023, factors=(1.0, 0.8), waiting=0.3)
    types = [
        {"equipment_type": "t0", "service_life_years": 20, "replacement_cost": 4000},
        {"equipment_type": "t1", "obsolete_from_year": 2028, "kr_duration_years": 2},
        {"equipment_type": "t2", "replacement_cost": 9000, "replaced_by": "t0"},
    ]
    settings = {
        "plan": {"strategy": request.param, "early_start_years": 1},
        "prices": {"inflation": "0.04"},
        "coefficients": {"usage_group": {"training": 0.8}},
        "budgets": {"programme": dict.fromkeys((2026, 2027, 2028), 9000)},
        "outlook": {"years": 25},
    }
    return planned(rows, types, settings)


def test_the_first_years_are_the_proposal(mixed):
    both = mixed.variant_years.merge(mixed.outlook_totals, on=["variant", "year"])
    assert both["kr_done"].tolist() == both["done"].tolist()
    assert both["kr_cost"].tolist() == both["cost"].tolist()


def test_items_and_money_balance_in_the_tables(mixed):
    held = mixed.fleet.held.assign(held=1, waiting=lambda rows: rows["status"] == "awaiting_kr")
    at_first = held.groupby("equipment_type")[["held", "waiting"]].sum()
    for (_, name), rows in mixed.outlook.groupby(["variant", "equipment_type"]):
        change = {each: np.diff(rows[each], prepend=at_first.loc[name, each]) for each in at_first}
        joined = rows["replaced"] + rows["delivered"] - rows["retired"]
        queued = rows["kr_due"] - rows["kr_done"] - rows["left_queue"]
        assert change["held"] == pytest.approx(joined, abs=1e-5)
        assert change["waiting"] == pytest.approx(queued, abs=1e-5)
    assert (mixed.outlook.select_dtypes("number").fillna(0) >= 0).all(axis=None)
    totals, money = mixed.outlook_totals, ["kr_cost", "purchase_cost", "waiting_cost"]
    sums = mixed.outlook.groupby(["variant", "year"], sort=False)[money].sum()
    assert sums.to_numpy().tolist() == totals[money].to_numpy().tolist()
    assert (totals["kr_cost"] <= totals["budget"]).all()


def test_only_risk_has_intervals_and_they_hold_their_figures(mixed):
    totals = mixed.outlook_totals
    for name in ("kr_due", "waiting", "kr_cost", "waiting_cost", "serviceable_share"):
        low, high = totals[f"{name}_low"], totals[f"{name}_high"]
        if mixed.fleet.settings.plan.strategy == "risk":
            assert ((low <= totals[name] + 1e-5) & (totals[name] <= high + 1e-5)).all()
        else:
            assert low.isna().all()


def test_under_risk_a_closed_fleet_follows_the_forecast_that_a_longer_plan_would_give():
    rows = simulated_rows(4, types=2, items=300, first_year=2022).assign(platoon=None)
    short, long = (
        planned(rows, None, {"plan": {"strategy": "risk", "years": years}}) for years in (3, 10)
    )
    forecast = long.totals[long.totals["strategy"] == "risk"]
    own = short.outlook_totals[short.outlook_totals["variant"] == "required"]
    assert own["kr_due"][3:].tolist() == pytest.approx(forecast["count"][3:].tolist(), rel=1e-4)
    assert own["kr_due"][:3].tolist() == pytest.approx(forecast["count"][:3].tolist(), abs=2)
