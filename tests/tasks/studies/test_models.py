"""What each study adds to its mathematics."""

from math import log

import pytest

from tasks.studies import as_json
from tests.tasks.studies.studies import edited, run

DEGREES = edited(
    "repair-kit",
    ("2.0, damage = 1", "2.0, damage = { heavy = 1 }"),
    ("1.0, damage = 1", "1.0, damage = { light = 0.5, heavy = 1 }"),
)


def kits(result):
    return result.tables["kit_contents"][["degree", "part", "spares"]].to_numpy().tolist()


def test_pace_may_be_given_as_efficiency_and_spending():
    change = ("pace = 0.81", "efficiency = 0.09, spending_rate = 9, level = 0.5")
    first = run(edited("development", change)).tables["growth"].iloc[0]
    assert first["readiness"] == pytest.approx(0.2101, abs=5e-5)
    assert first["years_to_level"] == pytest.approx(log(19) / 0.81)


def test_the_other_parts_stand_when_funding_has_no_solution():
    result = run(edited("development", ("max_spending_rate = 40", "max_spending_rate = 4")))
    assert "0.75 by the end of stage 'design' cannot be met" in result.values["infeasible"]
    assert "stage_chain" in result.tables
    assert "stage_funding" not in result.tables


def test_an_interval_too_long_for_the_required_readiness_is_infeasible():
    result = run(edited("service-life", ("# repair_interval = 5", "repair_interval = 10")))
    assert "falls to 0.8607. Shorten the interval to 8.38 years" in result.values["infeasible"]


def test_the_saw_tooth_shows_both_sides_of_each_overhaul():
    table = run(edited("service-life")).tables["readiness_by_age"]
    around = table[table["age"].between(8.3, 8.4)]
    assert around["readiness"].tolist() == pytest.approx([0.9, 1], abs=1e-4)


def test_the_projection_stands_when_the_programme_has_no_solution():
    result = run(edited("fleet-states", ("max_purchases = 4", "max_purchases = 0")))
    assert "cannot be met" in result.values["infeasible"]
    assert list(result.tables) == ["projection", "projection_work"]


def test_a_rate_may_vary_by_year():
    rates = f"activation = {[0.2] + [0] * 9}"
    table = run(edited("fleet-states", ("activation = 0.2", rates))).tables["projection"]
    assert table["active"][:3].tolist() == pytest.approx([30, 37.5, 37.5 * 0.85])


def test_a_repair_time_may_be_given_in_its_parts():
    parts = "plant_time = { preparation = 1, transport = 2, repair = 25, delivery = 2 }"
    in_parts = run(edited("repair-shop", ("plant_time = 30", parts)))
    assert as_json(in_parts) == as_json(run(edited("repair-shop")))


def test_more_places_at_the_plant_help_until_none_waits():
    table = run(edited("repair-shop")).tables["by_capacity"].set_index("plant_capacity")
    # Three places finish 0.1 items a month, which is 70% of the failures.
    assert table["working"][3] == pytest.approx(0.1 / 0.7 / 0.1)
    assert table["working"].iloc[-1] == pytest.approx(20 * 10 / 34.5)


def test_each_degree_of_damage_gets_its_own_kit_and_curve():
    result = run(DEGREES + "[degrees.light]\nitems = 4\ntime_limit = 1\n[degrees.heavy]")
    assert kits(result) == [["light", "b", 2], ["heavy", "A", 1], ["heavy", "b", 1]]
    assert result.values["kit_cost"] == 33
    curve = result.tables["cost_by_time"].set_index("time_limit")
    assert curve.loc[0.5].tolist() == [200, 100]
    assert curve.loc[1.5].tolist() == [6, 5]


def test_a_degree_without_a_kit_is_named_and_the_others_stand():
    result = run(DEGREES + "[degrees.light]\ntime_limit = 0.1\n[degrees.heavy]")
    assert result.values["infeasible"].startswith("Degree 'light': The limit of 0.1")
    assert kits(result) == [["heavy", "A", 1], ["heavy", "b", 1]]


def test_a_partial_restoration_leaves_out_the_lesser_function():
    restoration = """[restoration]
        least_effectiveness = 0.7
        functions.pumping = { weight = 3, uses = ["A"] }
        functions.metering = { weight = 1, uses = ["B"] }"""
    result = run(edited("repair-kit") + restoration)
    assert kits(result) == [["any", "A", 1]]
    assert result.tables["kits"]["effectiveness"].tolist() == [0.75]
    assert result.tables["restored_functions"]["restored"].tolist() == [True, False]


def test_a_function_does_not_work_while_an_assembly_above_its_part_is_damaged():
    text = """model = "repair-kit"
        time_limit = 9
        parts.board = { cost = 50, time = 1, damage = 1 }
        parts.relay = { inside = "board", cost = 1, time = 1 }
        parts.lamp = { cost = 5, time = 1, damage = 1 }
        restoration.least_effectiveness = 0.5
        restoration.functions.switching.uses = ["relay"]
        restoration.functions.display.uses = ["board", "lamp"]"""
    assert kits(run(text)) == [["any", "board", 1]]


def test_several_damaged_pieces_on_one_board_need_one_board():
    assert kits(run(edited("repair-kit", ("cost = 2,", "cost = 2, count = 6,")))) == [
        ["any", "A", 1],
        ["any", "b", 1],
    ]


def test_a_uniform_window_a_quantile_and_delays():
    result = run(
        edited(
            "repair-kit",
            ("mean = 10", "shortest = 5\nlongest = 30"),
            ("items = 1", "items = 4\nquantile = 0.9"),
            ("supply_time = 0", "supply_time = 0.5"),
            ("2.0, damage = 1", "2.0, damage = 0.5"),
        )
    )
    assert result.values["time_limit"] == pytest.approx(10 / log(10))
    assert kits(result) == [["any", "a", 3], ["any", "b", 4]]
    assert result.values["mean_repair_time"] == pytest.approx(10 / 7 + 0.5)


@pytest.mark.parametrize("activation", ["0", "1e-9"])
def test_a_fleet_that_activates_nothing_cannot_stay_ready(activation):
    result = run(edited("fleet-states", ("activation = 0.2", f"activation = {activation}")))
    assert "0.35 for readiness cannot be met" in result.values["infeasible"]
