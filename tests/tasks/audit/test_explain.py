import math
import re
from decimal import Decimal

import pytest

from tasks.audit.explain.stored_plan import StoredPlan
from tests.projects import item, read_csv
from warehouse import trail
from warehouse.connection import open_warehouse


def flat(text):
    return " ".join(text.split())


def test_an_item_is_traced_to_each_file_and_row_and_its_norm(planned_original):
    said = planned_original.succeed("explain", "--item", "B05").out
    for year in range(2021, 2026):
        assert f"reports/B-{year}.csv 7 " in flat(said)
    row = read_csv(planned_original.folder / "reports" / "B-2025.csv")[5]
    start = int(row["last_kr_year"] or row["commissioned_year"])
    assert f"Under norm: due in {start + 8}" in said
    assert "Under condition:" in said


@pytest.mark.parametrize("item_id", ["A00", "A01", "A03", "B06"])
def test_an_auditor_can_redo_an_items_chance_from_the_text(planned_original, item_id):
    said = planned_original.succeed("explain", "--item", item_id, "--strategy", "risk").out
    law = re.search(
        r"a = ([\d.]+) for a first life and ([\d.]+) for later ones, shape c = ([\d.]+\d)", said
    )
    first, later, shape = map(float, law.groups())
    scale = first if "a first life, x" in said else later
    age = float(re.search(r"x = 2025.5 − \d+ = ([\d.]+)", said)[1])
    chance = 1 - math.exp((age / scale) ** shape - ((age + 1) / scale) ** shape)
    weighed, published = (row.split() for row in re.findall(r"\n  2026 (.*)", said)[:2])
    model, recent, weight, volume, factor = map(float, weighed)
    assert volume == pytest.approx(weight * model + (1 - weight) * recent, abs=1e-4)
    assert float(published[0]) == pytest.approx(chance * factor, abs=1e-5)


def test_an_auditor_can_redo_the_weight_from_the_text(planned_original):
    said = planned_original.succeed("explain").out
    weight = float(re.search(r"= ([\d.]+), where", said)[1])
    one, record, gap, two, error = map(float, re.findall(r"[\d.]+", re.search(r" m = .*", said)[0]))
    m = one + record + gap / two + error
    one, record, few, _, seen = map(float, re.findall(r"\d[\d.]*", re.search(r" r = .*", said)[0]))
    r = one + record + gap * few / (few + seen)
    assert weight == pytest.approx(r**4 / (r**4 + m**4), abs=1e-5)


@pytest.mark.parametrize("strategy", ["norm", "condition", "risk"])
def test_a_figure_is_the_sum_of_the_items_listed_for_it(planned_original, strategy):
    volumes = read_csv(planned_original.last_output / "volumes.csv")
    volume = max(
        (row for row in volumes if row["strategy"] == strategy), key=lambda row: float(row["count"])
    )
    asked = ("--year", volume["year"], "--type", volume["equipment_type"].upper())
    said = planned_original.succeed("explain", *asked, "--strategy", strategy).out
    shares = re.findall(r"([\d.]+)  reports/[AB]-2025.csv +\d+", said)
    assert sum(map(float, shares)) == pytest.approx(float(volume["count"]), abs=1e-4)
    assert f"at a cost of {Decimal(volume['cost']):,} RUB" in said


def test_a_price_is_traced_to_its_base_and_index(planned_original):
    said = planned_original.succeed("explain", "--year", 2027, "--type", "pump", "--unit", "A").out
    assert "kr_cost 1,000.10 × inflation index 1.1025 = 1,102.61 RUB" in said


def test_a_year_and_the_period_are_taken_apart(planned_original):
    assert "V(t) under risk" in planned_original.succeed("explain").out
    assert "V(2028) for B under risk" in planned_original.succeed("explain", "--unit", "b").out
    assert "sum over the types" in planned_original.succeed("explain", "--year", 2026).out


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (("--item", "5"), "leading zeros"),
        (("--type", "pmup"), "did you mean 'pump'?"),
        (("--year", 2025), "2026, 2027, 2028"),
        (("--strategy", "risky"), "did you mean 'risk'?"),
        (("--run", 1), "not a finished plan"),
    ],
)
def test_a_wrong_question_gets_a_remedy(planned_original, options, remedy):
    result = planned_original.run("explain", *options)
    assert (result.status, result.out) == (2, "")
    assert remedy in result.err


def test_an_item_is_shown_the_events_that_the_plan_took_for_it(office):
    items = [item("1"), item("1", equipment_type="crane"), item("7"), item("9")]
    office.report("A", 2025, items)
    renames = "pump,pump,07,7\ncrane,pump,1x,9\n"
    office.write("reference/renames.csv", "old_type,new_type,old_item_id,new_item_id\n" + renames)
    log = ",1,2018\ncrane,1,2019\n,07,2020\npump,07,2021\n,7,2022\n,1x,2023\n"
    office.write("reference/kr_log.csv", "equipment_type,item_id,year\n" + log)
    office.succeed("ingest")
    with open_warehouse(office.folder / "warehouse.duckdb") as warehouse:
        # A gate's record has all that this needs of a plan's.
        plan = StoredPlan(warehouse, trail.entries(warehouse)[-1])
        found = [plan.logged(each["equipment_type"], each["item_id"]) for each in items]
    years = [[event["year"] for event in events] for events in found]
    assert years == [[], [2019], [2020, 2021, 2022], [2023]]
