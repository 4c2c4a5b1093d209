"""The options of the studies that their examples leave out, worked by hand."""

import re

import pytest

from krplan.errors import UsageError
from tasks.studies.export import json_text, write_study
from tasks.texts import catalogue
from tests.tasks.studies.studies import edited, run

REWORK = """model = "development"
[chain]
years = 2
[chain.stages]
design = { start = 1, passing = 0.5, spending_rate = 10 }
trials = { passing = 0.6, to = { design = 0.2, cancelled = 0.2 }, spending_rate = 4 }
cancelled = {}
[whole_life]
after = "chain"
stages.service = { years = 20, spending_rate = 2, cost = 8 }
"""
FUNDED_LIFE = re.sub(r"# (?=\[whole_life|after|stages\.)", "", edited("development"))
HELD_KIT = """model = "repair-kit"
time_limit = 4
degrees = { light = {}, heavy = {} }
[parts]
seal = { cost = 5, time = { light = 1, heavy = 2 }, damage = 1, supply_time = 5 }
shaft = { cost = { light = 40, heavy = 60 }, time = 2, damage = 1, stock = 3 }
"""
WORKS = """model = "fleet-states"
years = 2
start.active = 10
costs = { storage = 30, purchase = 100, inflation = 0.1 }
programme = { size = 11, max_repairs = 0, max_modernisations = 0, objective = "works" }
[rates]
failure_in_storage = 0
failure_in_use = 0
repair = 0
write_off = 0
activation = 0
"""


def rows(result, table, columns):
    return result.tables[table][columns.split()].to_numpy().tolist()


def test_rework_and_cancellation_give_the_mean_whole_life():
    result = run(REWORK)
    # Each round ends the project with probability 0.8, so there are 1.25 of them.
    assert rows(result, "whole_life", "stage years cost") == [
        ["design", 2.5, 25],
        ["trials", 1.25, 5],
        ["service", 0.75 * 20, 0.75 * 48],
    ]
    assert result.values["service_probability"] == 0.75
    assert result.values["in_service_probability"] == 0.5 * 0.6
    assert (result.values["whole_life_years"], result.values["whole_life_cost"]) == (18.75, 66)


def test_the_whole_life_may_follow_the_least_cost_funding():
    values = run(FUNDED_LIFE).values
    assert values["whole_life_years"] == 10 + 25 + 1
    assert values["whole_life_cost"] == pytest.approx(values["least_cost"] + 25 * 20 + 15)


def test_a_stage_that_is_never_left_gives_no_whole_life():
    result = run(REWORK.replace("passing = 0.5", "passing = 0"))
    assert "stay in stage 'design' for ever" in result.values["infeasible"]


def test_a_part_is_left_to_be_ordered_where_the_limit_allows():
    result = run(HELD_KIT)
    assert rows(result, "kits", "degree cost mean_time") == [["light", 40, 4], ["heavy", 65, 2]]
    assert rows(result, "kit_orders", "degree part ordered") == [["light", "seal", 1]]


def test_an_existing_kit_is_checked_for_each_degree():
    result = run(HELD_KIT)
    assert rows(result, "existing_kit", "mean_time sufficient") == [[4, True], [4.5, False]]
    assert rows(result, "kit_use", "part stock used ordered")[:2] == [
        ["seal", 0, 0, 1],
        ["shaft", 3, 1, 0],
    ]
    assert result.values["existing_kit_sufficient"] == "no"


def test_a_part_that_cannot_be_had_is_missing_unless_its_function_can_go():
    lacking = HELD_KIT.replace(", supply_time = 5", "")
    assert rows(run(lacking), "kit_use", "part missing")[0] == ["seal", 1]
    partial = """[restoration]
        least_effectiveness = 0.5
        functions = { sealing.uses = ["seal"], turning.uses = ["shaft"] }"""
    assert rows(run(lacking + partial), "existing_kit", "effectiveness sufficient")[0] == [
        0.5,
        True,
    ]


def test_the_papers_objective_buys_early_as_it_ignores_upkeep():
    works, total = run(WORKS), run(WORKS.replace('"works"', '"total"'))
    assert works.tables["programme_work"]["purchases"].tolist() == pytest.approx([1, 0])
    assert total.tables["programme_work"]["purchases"].tolist() == pytest.approx([0, 1])
    assert works.values["programme_works_cost"] == pytest.approx(110)


@pytest.mark.parametrize(
    "text", [REWORK, FUNDED_LIFE, HELD_KIT, HELD_KIT.replace(", supply_time = 5", ""), WORKS]
)
def test_every_result_is_named_and_can_be_written(text, tmp_path):
    result = run(text)
    columns = {name for table in result.tables.values() for name in table} - {"light", "heavy"}
    assert {f"study.{name}" for name in {*result.values, *result.tables, *columns}} <= set(
        catalogue()
    )
    write_study(result, tmp_path, "ru")
    assert (tmp_path / "study.json").read_text(encoding="utf-8") == json_text(result) + "\n"


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (REWORK, "design = 0.2", "desing = 0.2", "trials.to: 'desing' .* did you mean 'design'"),
        (REWORK, "design = 0.2", "design = [0.2, 0.3]", "add up to 1.1 in year 2"),
        (REWORK, ", cancelled = 0.2", "", "stages.cancelled: give passing"),
        (REWORK, ", spending_rate = 4", "", "trials: .* needs its spending_rate"),
        (REWORK, '"chain"', '"funding"', r"has no \[funding\]"),
        (HELD_KIT, ", heavy = 60", "", "shaft.cost: give one number, or one for each degree"),
        (HELD_KIT, "heavy = 2", "hevy = 2", "seal.time: unknown degree 'hevy'"),
        (HELD_KIT, "stock = 3", "stock = 1.5", "shaft.stock"),
    ],
    ids=range(8),
)
def test_a_wrong_option_is_named(text, old, new, message):
    with pytest.raises(UsageError, match=message):
        run(text.replace(old, new))
