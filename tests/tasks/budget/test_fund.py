import json

import pytest

from tasks.budget import fund, variant_note
from tasks.texts import catalogue
from tests.fleets import fleet
from tests.tasks.budget.forecasts import forecast_of


def due(year, *ids, **columns):
    """Pumps whose norm of eight years ends in `year`."""
    return [{"item_id": each, "commissioned_year": year - 8, **columns} for each in ids]


def waiting(*ids, **columns):
    return due(2020, *ids, status="awaiting_kr", **columns)


def pump(**columns):
    return [{"equipment_type": "pump", **columns}]


def contractor(name, capacity=None, factor=1, kind="pump"):
    return {
        "contractor": name,
        "equipment_type": kind,
        "capacity_per_year": capacity,
        "price_factor": factor,
    }


def funded(rows, types=None, *, plan=None, budgets=None, inflation=0, risk=None, **reference):
    settings = {
        "plan": {"strategy": "risk" if risk else "norm", **(plan or {})},
        "budgets": budgets or {},
        "prices": {"inflation": inflation},
    }
    built = fleet(rows, types, settings=settings, **reference)
    return fund(built, forecast_of(built, **(risk or {})))


def of(table, variant, *columns):
    rows = table.loc[table["variant"] == variant, list(columns)].astype(object)
    rows = rows.where(rows.notna(), None).to_numpy().tolist()
    return [tuple(row) if len(columns) > 1 else row[0] for row in rows]


def test_the_need_is_the_backlog_and_what_falls_due():
    rows = waiting("w") + due(2027, "d") + due(2029, "later") + due(2024, "overdue")
    assert of(funded(rows).proposal, "required", "item_id", "due_year", "year") == [
        ("w", 2026, 2026),
        ("d", 2027, 2027),
    ]
    with_overdue = funded(rows, plan={"include_overdue": True}).proposal
    assert of(with_overdue, "required", "item_id") == ["overdue", "w", "d"]


def test_short_money_goes_to_the_backlog_then_to_the_longest_due():
    rows = due(2026, "a") + due(2024, "b") + waiting("c") + due(2027, "d")
    budgets = {"programme": {2026: 1000, 2027: 1000, 2028: 1999.99}}
    result = funded(rows, plan={"include_overdue": True}, budgets=budgets)
    assert of(result.proposal, "programme", "item_id", "year", "cost", "reason_key") == [
        ("a", 2028, 100_000, "reason.budget"),
        ("b", 2027, 100_000, "reason.budget"),
        ("c", 2026, 100_000, None),
        ("d", None, None, "reason.budget"),
    ]
    assert of(result.variants, "programme", "need", "done", "unfunded", "weighted_wait") == [
        (4, 3, 1, 5)
    ]
    assert of(result.variant_years, "programme", "budget", "waiting", "serviceable_share") == [
        (100_000, 2, 0.5),
        (100_000, 2, 0.5),
        (199_999, 1, 0.75),
    ]


def test_priority_decides_between_types():
    rows = due(2026, "p") + due(2026, "t", equipment_type="truck")
    types = [*pump(priority=0.3), {"equipment_type": "truck", "priority": 0.31}]
    result = funded(rows, types, budgets={"programme": {2026: 1000, 2027: 1000}})
    assert of(result.proposal, "programme", "item_id", "year") == [("p", 2027), ("t", 2026)]


def test_variants_come_in_a_fixed_order_and_programme_needs_a_budget():
    rows = due(2026, "a")
    assert funded(rows).variants["variant"].tolist() == ["required", "minimum"]
    result = funded(rows, budgets={"z": {}, "minimum": {2027: 1000}, "b": {}, "programme": {}})
    assert result.variants["variant"].tolist() == ["required", "programme", "minimum", "b", "z"]
    assert of(result.proposal, "minimum", "year", "reason_key") == [(2027, "reason.budget")]


def test_a_budget_notes_its_missing_and_stray_years():
    result = funded(due(2026, "a"), budgets={"programme": {2025: 5000, 2027: 5000, 2029: 1}})
    [(note, keys, subjects)] = of(
        result.variants, "programme", "note", "note_keys", "note_subjects"
    )
    assert "no money: 2026, 2028." in note
    assert "not used in the proposal, only in the outlook: 2029" in note
    assert "нет: 2026, 2028." in variant_note(keys, subjects, "ru")
    assert of(result.proposal, "programme", "year") == [2027]


def test_contractors_fill_from_the_cheapest_at_prices_rounded_half_up():
    result = funded(
        due(2026, *"abc"),
        pump(kr_cost=100.10),
        inflation="0.05",
        contractors=[contractor("dear", 1, 1.15), contractor("cheap", 1, 0.5)],
    )
    # Unit prices: 105.105 → 105.11 and 110.36025 → 110.36.
    assert of(result.proposal, "required", "year", "contractor", "cost", "reason_key") == [
        (2026, "cheap", 5256, None),
        (2026, "dear", 12088, None),
        (2027, "cheap", 5518, "reason.capacity"),
    ]


def test_a_type_that_no_contractor_takes_is_unfunded_and_noted():
    rows = due(2026, "p") + due(2026, "t", equipment_type="truck")
    result = funded(rows, contractors=[contractor("works")])
    assert of(result.proposal, "required", "year", "reason_key") == [
        (2026, None),
        (None, "reason.no_contractor"),
    ]
    assert of(result.variants, "required", "note")[0].endswith("unfunded: truck.")


def test_a_platoon_has_one_item_in_kr_at_a_time():
    years_by_duration = {
        1 / 3: [2026, 2026, 2026],
        0.5: [2026, 2026, 2027],
        0.75: [2026, 2027, 2028],
        1: [2026, 2027, 2028],
        1.5: [2026, 2028, None],
        30: [2026, None, None],
    }
    rows, types = [], []
    for name, duration in zip("ABCDEF", years_by_duration, strict=True):
        rows += due(2026, *"abc", platoon="1", equipment_type=name)
        types.append({"equipment_type": name, "kr_duration_years": duration})
    assert of(funded(rows, types).proposal, "required", "year", "reason_key") == [
        (year, None if year == 2026 else "reason.platoon")
        for years in years_by_duration.values()
        for year in years
    ]


def test_platoons_are_apart_by_unit_and_type_and_blanks_are_alone():
    rows = due(2026, "a", platoon="1") + due(2026, "b", platoon="1", unit_id="B")
    rows += due(2026, "c", platoon="1", equipment_type="truck") + due(2026, "d", "e")
    assert of(funded(rows).proposal, "required", "year") == [2026] * 5


def test_a_kr_under_way_holds_its_platoon():
    rows, types = [], []
    for name, began, duration in [("A", 2025, 1), ("B", 2025, 2), ("C", 2024, 2), ("D", 2025, 3)]:
        place = {"platoon": "1", "equipment_type": name}
        rows += due(2026, "a", **place)
        rows += due(2020, "away", status="in_kr", last_kr_year=began, **place)
        types.append({"equipment_type": name, "kr_duration_years": duration})
    assert of(funded(rows, types).proposal, "required", "year") == [2026, 2027, 2026, 2028]


def test_a_long_kr_lowers_the_serviceable_share():
    rows = due(2026, "a") + due(2020, "away", status="in_kr", last_kr_year=2025)
    result = funded(rows + due(2033, "x", "y"), pump(kr_duration_years=3))
    assert of(result.variant_years, "required", "serviceable_share") == [0.5, 0.75, 1]


def test_work_and_price_follow_the_year_of_the_start():
    types = pump(modernisation_from_year=2027, modernisation_cost=1500, obsolete_from_year=2028)
    result = funded(due(2026, *"abc", platoon="1"), types)
    assert of(result.proposal, "required", "year", "work", "cost", "reason_key") == [
        (2026, "kr", 100_000, None),
        (2027, "kr_modernisation", 150_000, "reason.platoon"),
        (None, "kr", None, "reason.platoon_until_obsolete"),
    ]


def test_the_backlog_of_an_obsolete_type_is_listed_unfunded():
    result = funded(waiting("a") + due(2026, "b"), pump(obsolete_from_year=2026))
    assert of(result.proposal, "required", "item_id", "year", "work", "reason") == [
        ("a", None, "none", "The type is obsolete, so it gets no KR.")
    ]


def test_minimum_does_only_what_the_waiting_share_demands():
    # 0.29 × 100 is just under 29 in binary.
    rows = due(2026, *map(str, range(31))) + due(2033, *map(str, range(31, 100)))
    result = funded(rows, plan={"max_waiting_share": 0.29})
    assert of(result.variant_years, "minimum", "done", "waiting") == [(2, 29), (0, 29), (0, 29)]
    assert set(of(result.proposal, "minimum", "reason_key")) == {None, "reason.saving"}
    assert of(result.variants, "minimum", "status", "cost") == [("optimal", 200_000)]


def test_minimum_compares_at_constant_prices_and_spends_late():
    rows = due(2026, "a") + due(2028, "b")
    result = funded(rows, plan={"max_waiting_share": 0.5}, inflation="0.1")
    assert of(result.proposal, "minimum", "year", "cost") == [(2028, 133_100), (None, None)]


def test_minimum_still_repairs_before_modernisation_makes_the_work_dearer():
    types = pump(modernisation_from_year=2028, modernisation_cost=1001)
    result = funded(due(2026, "a") + due(2028, "b"), types, plan={"max_waiting_share": 0.5})
    assert of(result.proposal, "minimum", "year") == [2027, None]


def test_items_of_an_obsolete_type_count_against_no_limit_and_are_not_handed_on():
    rows = waiting("a", equipment_type="old") + due(2028, *"bcd", platoon="1")
    types = [*pump(), {"equipment_type": "old", "obsolete_from_year": 2024}]
    result = funded(rows, types, plan={"max_waiting_share": 0.7}, inflation="0.1")
    columns = "status", "unfunded", "handed_on", "handed_on_cost"
    assert of(result.variants, "minimum", *columns) == [("optimal", 3, 2, 2 * 133_100)]


def test_an_item_that_waits_goes_before_cheap_ones_that_are_only_forecast_to():
    rows = waiting("dear") + due(2026, *"abc", equipment_type="cart")
    types = [*pump(), {"equipment_type": "cart", "kr_cost": 100}]
    result = funded(rows, types, budgets={"programme": {2026: 1000, 2027: 1000}})
    assert of(result.proposal, "programme", "year") == [2027, 2027, 2027, 2026]


def test_crowded_platoons_are_shown_and_an_early_start_avoids_them():
    rows = due(2027, *"ab", platoon="1") + due(2027, "c", platoon="2") + due(2027, *"de")
    columns = "platoon", "year", "in_kr", "awaiting"
    assert of(funded(rows).crowded_platoons, "required", *columns) == [("1", 2027, 1, 1)]
    early = funded(rows, plan={"early_start_years": 1})
    assert of(early.crowded_platoons, "required", *columns) == []
    assert of(early.proposal, "required", "due_year", "year", "reason_key") == [
        (2027, 2026, "reason.early"),
        *[(2027, 2027, None)] * 4,
    ]


def test_an_impossible_minimum_names_each_limit_with_its_types_and_years():
    rows = waiting(*"abc", equipment_type="A") + waiting("a", equipment_type="B")
    rows += waiting("a", equipment_type="C") + waiting(*"abc", equipment_type="D", platoon="1")
    rows += waiting(*"ab", equipment_type="E", platoon="1")
    types = [{"equipment_type": name} for name in "ABCDE"]
    types[2]["obsolete_from_year"] = 2020
    offers = [
        contractor("works", most, kind=name) for name, most in {"A": 2, "D": 9, "E": 1}.items()
    ]
    result = funded(rows, types, contractors=offers)
    [(status, keys, subjects)] = of(
        result.variants, "minimum", "status", "note_keys", "note_subjects"
    )
    assert status == "infeasible"
    assert dict(
        zip(keys.replace("variant_note.", "").split(), json.loads(subjects), strict=True)
    ) == {
        "unmet_capacity": "A (2026)",
        "unmet_no_contractor": "B (2026, 2027, 2028)",
        "unmet_platoon": "D (2026, 2027)",
        "unmet_platoon_and_capacity": "E (2026)",
        "nearest_plan": "",
        "no_contractor": "B",
    }
    assert of(result.proposal, "minimum", "year") == of(result.proposal, "required", "year")


def test_risk_names_the_likeliest_items_on_the_rounded_running_total():
    next_kr = {
        "a": [0.1, 0.1, 0.1],
        "b": [0.3, 0.2, 0.1],
        "c": [0.05, 0.5, 0.1],
        "d": [0.05, 0.1, 0.9],
    }
    # Running totals 0.5, 1.4 and 2.6 round to 1, 1 and 3.
    result = funded(due(2026, *"abcd") + waiting("w"), risk={"next_kr": next_kr})
    assert of(result.proposal, "required", "item_id", "due_year") == [
        ("b", 2026),
        ("w", 2026),
        ("c", 2028),
        ("d", 2028),
    ]


def test_repeat_krs_that_cannot_be_named_are_noted():
    result = funded(due(2026, "a"), risk={"next_kr": {"a": [1, 0, 0]}, "expected": [1, 1, 1]})
    assert of(result.proposal, "required", "item_id") == ["a"]
    assert of(result.variants, "required", "note")[0].endswith(": pump (2).")


def test_the_chance_that_money_suffices_counts_the_backlog_and_unpaid_work():
    draws = [[[1], [1], [1]], [[2], [0], [1]], [[2], [1], [1]], [[0], [0], [2]]]
    budgets = {"programme": {2026: 2000, 2027: 1000, 2028: 1000}}
    result = funded(waiting("w"), budgets=budgets, risk={"draws": draws})
    assert of(result.variant_years, "programme", "chance_suffices") == [0.5, 0.75, 0.5]
    assert of(result.variants, "programme", "chance_suffices") == [0.5]
    assert funded(waiting("w")).variants["chance_suffices"].isna().all()


def test_the_money_that_suffices_does_so_as_often_as_it_says():
    risk = {"draws": [[[count], [9 - count], [1]] for count in range(10)]}
    table = funded(waiting("w"), risk=risk).sufficient_money
    assert table["money"].tolist()[::3] == [500_000, 800_000, 900_000]
    for level, rows in table.groupby("probability"):
        budgets = {"programme": dict(zip(rows["year"], rows["money"] // 100, strict=True))}
        result = funded(waiting("w"), budgets=budgets, risk=risk)
        shares = of(result.variant_years, "programme", "chance_suffices")
        assert min(shares) == shares[0] == level
    assert funded(waiting("w")).sufficient_money.empty


def test_sensitivity_scales_the_programme_or_else_the_required_money():
    rows = due(2026, *map(str, range(14)))
    result = funded(rows, budgets={"a": {2026: 1}, "programme": {2026: 10_000}})
    assert of(result.sensitivity, "programme", "share", "done") == [
        (0.5, 5),
        (0.75, 7),
        (0.9, 9),
        (1, 10),
        (1.1, 11),
        (1.25, 12),
        (1.5, 14),
    ]
    assert of(funded(rows).sensitivity, "required", "done") == [7, 10, 12, 14]


def test_a_time_limit_leaves_a_feasible_plan_and_says_so():
    plan = {"solver_seconds": 1e-9}
    result = funded(due(2026, *"abc"), plan=plan, budgets={"programme": {2026: 2500}})
    assert of(result.variants, "programme", "status", "done", "gap") == [("time_limit", 2, 1)]
    assert "solver_seconds" in of(result.variants, "programme", "note")[0]


def test_a_what_if_stopped_by_the_clock_shows_in_the_status_of_its_variant():
    plan = {"solver_seconds": 1e-9}
    result = funded(due(2026, *"abc"), plan=plan, budgets={"programme": {2026: 3000}})
    assert of(result.variants, "programme", "status", "done", "gap") == [("time_limit", 3, 0)]


def test_the_largest_budget_that_the_settings_allow_is_kept_to_the_cent():
    budgets = {"programme": dict.fromkeys(range(2026, 2036), "9999999999999999.99")}
    result = funded(due(2026, "a"), plan={"years": 10}, budgets=budgets)
    assert of(result.variant_years, "programme", "budget") == [10**18 - 1] * 10
    assert of(result.sensitivity, "programme", "share") == [0.5, 0.75, 0.9]


@pytest.mark.parametrize(("strategy", "status"), [("norm", "in_service"), ("risk", "written_off")])
def test_a_fleet_without_need_has_empty_variants(strategy, status):
    rows = due(2033, "a", status=status)
    result = funded(rows, plan={"strategy": strategy}, budgets={"programme": {2026: 5}})
    assert result.proposal.empty
    assert result.variants["status"].tolist() == ["optimal"] * 3
    assert result.variants["cost"].tolist() == [0] * 3


def test_texts_need_no_values():
    own = ("reason.", "variant.", "variant_status.", "variant_note.")
    entries = [entry for key, entry in catalogue().items() if key.startswith(own)]
    assert entries
    assert all("{" not in entry["en"] + entry["ru"] for entry in entries)
