import json
import re

import pytest

from krplan.errors import UsageError
from schemas.source import Source
from schemas.study_result import TERM_COLUMNS
from tasks.studies import as_json, run_study
from tasks.studies.export import json_text
from tasks.studies.model import MODELS, example_file
from tasks.studies.printing import study_blocks
from tasks.texts import catalogue
from tests.tasks.studies.studies import edited, run

WITH_FUNCTIONS = re.sub(r"# (?=\[restoration|least_|functions)", "", example_file("repair-kit"))
EVERY_OUTPUT = [
    *map(example_file, MODELS),
    WITH_FUNCTIONS,
    edited("service-life", ("# repair_interval", "repair_interval")),
    edited("development", ("pace = 0.81", "pace = 0.81, level = 0.3")),
]


@pytest.mark.parametrize("text", EVERY_OUTPUT, ids=range(len(EVERY_OUTPUT)))
def test_everything_in_a_result_is_named_in_both_languages(text):
    result = run(text)
    names = {result.model, *result.values, *result.tables}
    for table in result.tables.values():
        names |= {*table, *(cell for name in TERM_COLUMNS for cell in table.get(name, ()))}
    keys = {f"study.{name}" for name in names}
    for chart in result.charts:
        keys |= {chart.title, chart.y_label}
        assert {chart.x, *chart.lines} <= set(result.tables[chart.table])
    assert [key for key in keys if set(catalogue().get(key, ())) != {"en", "ru"}] == []


@pytest.mark.parametrize("model", MODELS)
def test_results_repeat_exactly_and_survive_json(model):
    first, second = (run(example_file(model)) for _ in range(2))
    assert json_text(first) == json_text(second)
    assert json.loads(json_text(first)) == as_json(first)


def test_a_figure_that_does_not_exist_is_null():
    values = as_json(run(edited("service-life", ("wear_rate = 0.003", "wear_rate = 0"))))["values"]
    assert values["repair_interval"] is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_windows_gives_the_same_result(encoding):
    text = example_file("repair-shop")
    saved = Source("s.toml", text.replace("\n", "\r\n").encode(encoding))
    assert as_json(run_study(saved)) == as_json(run(text))


def test_the_model_may_be_told_by_the_name_of_the_file():
    content = edited("repair-shop", ('model = "repair-shop"', "")).encode()
    assert run_study(Source("studies/Repair_Shop 2.toml", content)).model == "repair-shop"
    with pytest.raises(UsageError, match=r"studies/x\.toml: the model is not named"):
        run_study(Source("studies/x.toml", content))


@pytest.mark.parametrize(
    ("model", "old", "new", "message"),
    [
        ("service-life", '"service-life"', '"service life"', "did you mean 'service-life'?"),
        ("service-life", "upkeep", "upkep", "costs: unknown key 'upkep'; did you mean 'upkeep'?"),
        ("service-life", "inflation = 0.06", "inflation = 6", "costs.inflation: "),
        ("service-life", "0.003", '"0,003"', "wear_rate: "),
        ("service-life", "0.003", "nan", "wear_rate: "),
        ("service-life", "required_readiness = 0.9", "", "give required_readiness, or"),
        ("development", "start = 0.5", "start = 0.4", "chain: the start probabilities add up to"),
        ("development", "passing = 0.8", "passing = [0.8]", "groundwork.passing has 1 values"),
        ("development", "groundwork =", "year =", "stages.year: this name is taken"),
        ("development", "groundwork =", '"=A1" =', "this name heads a column"),
        ("development", "pace = 0.81", "efficiency = 2", "growth.stages.research: give either"),
        ("development", "level = 0.9", "", "growth: a deadline needs the level"),
        ("development", "min_spending_rate = 30", "min_spending_rate = 70", "funding: stage 'prod"),
        ("fleet-states", "repair = 0.1", "repair = [0.1, 7]", "rates.repair.year 2: "),
        ("fleet-states", "repair = 0.1", "repair = [0.1]", "rates.repair has 1 values for 10"),
        ("fleet-states", "repair = 0.1", "repair = 0.99", "rates: repair + write_off is 1.04"),
        ("fleet-states", "repair = 0.1", "", "rates.repair: "),
        ("fleet-states", "new = 2.0", "new = 0.5", "capability: the capability of modernised"),
        ("fleet-states", "purchase = 1_000_000", "", "costs.purchase: a programme needs this"),
        ("repair-shop", '"months"', '"month"', "did you mean 'months'?"),
        ("repair-shop", "plant_time = 30", "plant_time = { repiar = 3 }", "plant_time: unknown"),
        ("repair-shop", "plant_time = 30", "plant_time = -3", "plant_time: "),
        ("repair-shop", "# recovery_factor = 0.5", "recovery_factor = 1", "recovery_factor is 1"),
        ("repair-kit", '"block"', '"blok"', "A.inside: unknown part 'blok'; did you mean 'block'"),
        ("repair-kit", "block = {", 'block = { inside = "a",', "inside leads in a circle"),
        ("repair-kit", "cost = 2,", "cost = 0.002,", "parts.a.cost: 0.002 has more than two"),
        ("repair-kit", "cost = 30,", "cost = 30, count = 2,", "parts.A.count: 'A' holds other"),
        ("repair-kit", "damage = 1", "damage = { hevy = 1 }", "a.damage: unknown degree 'hevy'"),
        ("repair-kit", "damage = 1", "damage = 40", "parts.a.damage: "),
        ("repair-kit", "# time_limit", "time_limit", "give time_limit or [window], not both"),
        ("repair-kit", "mean = 10", "shortest = 3", "window: give either mean, or shortest"),
        ("repair-kit", "mean = 10", "shortest = 3\nlongest = 2", "window: longest (2) is less"),
    ],
)
def test_bad_input_names_the_file_and_the_key(model, old, new, message):
    with pytest.raises(UsageError, match=rf"^s\.toml: .*{re.escape(message)}"):
        run(edited(model, (old, new)))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.filterwarnings("error")
def test_a_number_at_an_extreme_gives_a_result_or_a_refusal(model):
    text = re.sub(r"#.*", "", example_file(model))
    for place, number in enumerate(list(re.finditer(r"(?<== )[\d._]+", text))[::2]):
        changed = text[: number.start()] + ("0", "1e-9", "1e15")[place % 3] + text[number.end() :]
        try:
            result = run(changed)
        except UsageError as error:
            assert str(error).startswith("s.toml: ")
        else:
            assert json.loads(json_text(result))["values"]
            assert list(study_blocks(result))
