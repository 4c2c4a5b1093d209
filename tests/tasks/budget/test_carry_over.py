"""What an earlier plan had in its need, a year later."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

from krplan.funding.naming import likeliest
from schemas.rolling import Approval, Earlier, EarlierNeed, HandedIn
from tasks import forecasting
from tasks.budget import fund
from tasks.budget.changes import compare
from tasks.budget.earlier import earlier_plans
from tasks.budget.named_items import as_proposed
from tasks.planning import fleet_at
from tasks.project.files import ProjectFolder
from tasks.project.handed_in import in_force
from tests.fleets import fleet, item_rows
from tests.projects import item, read_csv
from tests.tasks.budget.forecasts import forecast_of
from tests.tasks.budget.test_fund import due, of, pump, waiting
from tests.tasks.forecasting.plans import lively_fleet, lively_rows
from warehouse import trail
from warehouse.connection import open_warehouse

NORM = '[plan]\nstrategy = "norm"\nsimulations = 200\n'


def plan_from(year, **facts):
    return HandedIn(year, "", year, range(year + 1, year + 4), "norm", "required", **facts)


def followed(rows, was, types=None, **reference):
    """`was` gives the due year and start of each item in the plan of 2024, at 900 each."""
    need = EarlierNeed.build(
        {"equipment_type": "pump", "item_id": name, "unit_id": "A", "report_year": 2024}
        | {"life_start_year": 2017, "due_year": due, "year": year, "cost": year and 90_000}
        for name, (due, year) in was.items()
    )
    case = fleet(rows, types, settings={"plan": {"strategy": "norm"}}, **reference)
    earlier, forecast = Earlier(plan_from(2024), need, plan_from(2024), need), forecast_of(case)
    funding = fund(case, forecast, earlier)
    return funding.proposal, compare(case, forecast, funding, earlier)


def test_each_item_is_accounted_for_and_the_money_adds_up():
    rows = due(2025, "undone", "put_off", "unfunded") + waiting("failed") + due(2028, "new")
    rows += due(2025, "done", last_kr_year=2025) + due(2025, "scrapped", status="written_off")
    rows += due(2025, "corrected", last_kr_year=2023) + due(2025, "absent", report_year=2024)
    was = dict.fromkeys(["undone", "done"], (2025, 2025)) | {"unfunded": (2025, None)}
    was |= dict.fromkeys(["put_off", "scrapped", "corrected", "absent"], (2025, 2026))
    rows = [row | {"commissioned_year": 2017} if row["item_id"] in was else row for row in rows]
    proposal, rolling = followed(rows, was | {"failed": (2027, 2027)})
    assert sorted(of(proposal, "required", "item_id", "basis")) == [
        ("failed", "waiting"),
        ("new", "forecast"),
        ("put_off", "carried"),
        ("undone", "carried"),
        ("unfunded", "carried"),
    ]
    assert of(rolling.changes, "required", "item_id", "change", "reason_key") == [
        ("absent", "dropped", "change.not_reported"),
        ("corrected", "dropped", "change.corrected"),
        ("done", "done", "change.done"),
        ("failed", "moved", "change.now_waiting"),
        ("new", "added", "change.new_year"),
        ("put_off", "kept", None),
        ("scrapped", "dropped", "change.written_off"),
        ("undone", "moved", "change.not_done"),
        ("unfunded", "moved", "change.now_funded"),
    ]
    assert (rolling.change_years.loc[:, "was_cost":] // 100).to_numpy().tolist() == [
        [3600, 100, 3000, 0, -2700, 0, 4000],
        [900, 0, -900, 0, 0, 0, 0],
        [0, 0, 0, 0, 0, 1000, 1000],
    ]


def test_a_longer_norm_does_not_put_off_what_was_planned_but_obsolescence_ends_it():
    rows, was = due(2025, "a", "b"), {"a": (2026, 2026), "b": (2027, 2027)}
    proposal, rolling = followed(rows, was, pump(norm_years=20, obsolete_from_year=2027))
    assert of(proposal, "required", "item_id", "year") == [("a", 2026)]
    assert of(rolling.changes, "required", "reason_key") == [None, "change.obsolete"]


def test_a_new_item_under_an_old_id_is_not_taken_for_a_kr():
    _, rolling = followed([{"item_id": "a", "commissioned_year": 2025}], {"a": (2025, 2025)})
    assert of(rolling.changes, "required", "change", "reason_key") == [
        ("dropped", "change.replaced")
    ]


def test_decisions_move_and_drop_what_was_carried():
    decisions = [
        {"equipment_type": "pump", "item_id": name, "action": action, "year": year, "reason": "-"}
        for name, action, year in (("a", "exclude", None), ("b", "fix", 2028))
    ]
    was = dict.fromkeys("ab", (2025, 2026))
    _, rolling = followed(due(2025, *was), was, decisions=decisions)
    assert of(rolling.changes, "required", "change", "year", "reason_key") == [
        ("dropped", None, "change.excluded"),
        ("moved", 2028, "change.decided"),
    ]


def test_a_platoon_keeps_the_order_that_was_approved():
    was = {"a": (2025, None), "b": (2025, 2027), "c": (2025, 2026)}
    proposal, _ = followed(due(2025, *was, platoon="1"), was)
    assert of(proposal, "required", "item_id", "year") == [("a", 2028), ("b", 2027), ("c", 2026)]


@pytest.mark.parametrize(("other", "named"), [(0.7, 0), (0.8, 1)])
def test_an_approved_name_gives_way_only_to_a_clearly_likelier_item(other, named):
    next_kr, approved = np.array([[0.4], [other]]), np.array([0, np.nan])
    assert likeliest(next_kr, np.ones(1), approved)[0].tolist() == [named]


@pytest.mark.parametrize(
    ("first_kr", "rest"), [(2025, [2026, 2027, 2028]), (2026, [2027, 2028, 2029])]
)
def test_a_platoon_goes_on_with_its_turn(first_kr, rest):
    # The paper's sample of lives. A group of four is likeliest in S1 after 11 years.
    lives = np.repeat(range(8, 16), [2, 4, 7, 11, 13, 12, 8, 3])
    rows = item_rows("a0", 2014, [first_kr], [first_kr], platoon="1")
    for n in (1, 2, 3):
        rows += item_rows(f"a{n}", 2014, [first_kr], platoon="1")
    for n, life in enumerate(lives):
        rows += item_rows(f"h{n}", 2020 - life, [first_kr], [2020])
    case = fleet(rows, settings={"plan": {"simulations": 200}})
    expected = forecasting.forecast(case, forecasting.fit(case))
    assert expected.predictions["condition"].due_year[1:4].tolist() == rest


def test_items_and_proposal_tell_one_story():
    case = lively_fleet(lively_rows(items=60))
    types = case.reference.equipment_types
    types.loc[0, "obsolete_from_year"] = 2028
    fits = forecasting.fit(case)
    forecast = forecasting.cost(case, fits, forecasting.forecast(case, fits))
    funding = fund(case, forecast)
    items = as_proposed(case, forecast, funding).items.query("strategy == 'risk'")
    named = funding.proposal.query("variant == 'required' and basis == 'forecast'")
    columns = ["item_id", "due_year", "basis", "probability"]
    in_items = items.query("state == 'due'")
    assert sorted(in_items[columns].to_numpy().tolist()) == sorted(
        named[columns].to_numpy().tolist()
    )
    assert (in_items["median_year"] != in_items["due_year"]).any()
    assert "none" not in set(in_items["work"])
    before = forecast.items.query("strategy == 'risk'")["due_year"]
    pd.testing.assert_series_equal(items["median_year"], before, check_names=False)


def test_a_plan_made_late_does_not_oust_an_older_one_that_covers_the_year():
    timely, late = plan_from(2023), plan_from(2024, late=True)
    approval = Approval(9, "required", "planner", datetime.now(UTC), "")
    approved = plan_from(2024, late=True, approval=approval)
    assert in_force([timely, late], 2025) == timely
    assert in_force([timely, late], 2027) == late
    assert in_force([timely, approved], 2025) == approved


def test_a_later_what_if_does_not_become_the_plan_that_was_handed_in(office, without_documents):
    office.write("krplan.toml", NORM)
    rows = [item("a", 2017), item("b", 2017)]
    office.report("A", 2024, rows)
    office.succeed("ingest")
    office.succeed("plan")
    office.report("A", 2025, [item("a", 2017, last_kr_year=2025, kr_count=1), rows[1]])
    office.edit("reference/equipment_types.csv", "1000.10", "5000")
    office.succeed("ingest")
    office.succeed("plan", "--year", 2024)

    said = office.succeed("plan").out
    assert "Run 2, the last one made before the next reports arrived, stands in" in said
    findings = read_csv(office.last_output / "findings.csv")
    assert [row["value"] for row in findings if row["rule"] == "funded_not_done"] == ["pump b"]
    past = read_csv(office.last_output / "past_work.csv")[-1]
    assert (past["planned_cost"], past["plan_status"]) == ("2000.20", "stand_in")


def test_the_need_outlasts_a_missed_report_and_a_rename(office, without_documents):
    office.write("krplan.toml", NORM)
    for year, units in {2023: "AB", 2024: "A", 2025: "AB"}.items():
        kind = "feeder" if year == 2025 else "pump"
        office.edit("reference/equipment_types.csv", "pump", kind)
        if year == 2025:
            office.write("reference/renames.csv", "old_type,new_type\npump,feeder\n")
        for unit in units:
            office.report(
                unit, year, [item(unit, 2016 if unit == "B" else 2023, equipment_type=kind)]
            )
        office.succeed("ingest")
        office.succeed("plan")
    [change] = read_csv(office.last_output / "changes.csv")
    assert (change["equipment_type"], change["item_id"], change["year"]) == ("feeder", "B", "2026")
    assert change["reason_key"] == "change.returned"


def test_swapped_ids_are_followed_once_in_a_plan_that_knew_of_the_swap(office, without_documents):
    office.write("krplan.toml", NORM)
    swap = (
        "old_type,new_type,old_item_id,new_item_id,year\npump,pump,1,2,2025\npump,pump,2,1,2025\n"
    )
    office.write("reference/renames.csv", swap)
    office.report("A", 2024, [item("1", 2018), item("2", 2023)])
    office.succeed("ingest")
    office.succeed("plan")
    office.report("A", 2025, [item("2", 2018), item("1", 2023)])
    office.succeed("ingest")
    with open_warehouse(office.folder / "warehouse.duckdb") as warehouse:
        runs = trail.entries(warehouse)
        now = fleet_at(warehouse, runs[-1].run_no, ProjectFolder(office.folder).inputs(), None)
        earlier = earlier_plans(warehouse, runs, now)
    # The pump of 2018, due after its norm of 8 years.
    assert earlier.compared_need[["item_id", "due_year"]].to_numpy().tolist() == [["2", 2026]]
