"""The demo and the real buses, from forecast to tables, checked against the inputs alone."""

from dataclasses import fields, replace
from functools import cache
from math import ceil, floor

import pandas as pd
import pytest

from schemas.settings import Settings
from tasks.budget import fund
from tests.fleets import demo_fleet, madison_fleet
from tests.tasks.budget.forecasts import real_forecast

ITEM = ["equipment_type", "item_id"]

each_case = pytest.mark.parametrize(
    ("load", "strategy", "budget"),
    [
        (demo_fleet, "risk", 150_000_000),
        (demo_fleet, "norm", 60_000_000),
        (madison_fleet, "condition", 50_000),
    ],
)


@cache
def planned(load, strategy, budget):
    fleet = load()
    settings = fleet.settings.model_dump()
    settings["plan"]["strategy"] = strategy
    settings["budgets"] = {"programme": dict.fromkeys(fleet.period, budget)}
    fleet = replace(fleet, settings=Settings.model_validate(settings))
    return fleet, fund(fleet, real_forecast(load))


@each_case
def test_each_item_in_need_is_listed_once_per_variant(load, strategy, budget):
    fleet, funding = planned(load, strategy, budget)
    volumes = real_forecast(load).volumes.query("strategy == @strategy")
    by_type = volumes.groupby("equipment_type")[["count", "backlog"]].sum().sum(axis=1)
    backlog = set(fleet.held.query("status == 'awaiting_kr'").set_index(ITEM).index)
    for _, rows in funding.proposal.groupby("variant"):
        assert not rows.duplicated(ITEM).any()
        assert backlog <= set(rows.set_index(ITEM).index)
        listed = rows.groupby("equipment_type").size()
        assert by_type.sub(listed, fill_value=0).abs().max() <= 0.5
        assert (rows["reason"].isna() == rows["year"].eq(rows["due_year"]).fillna(False)).all()


@each_case
def test_no_limit_is_broken(load, strategy, budget):
    fleet, funding = planned(load, strategy, budget)
    work = funding.proposal.dropna(subset="year").merge(fleet.reference.equipment_types)
    work = work.merge(fleet.held[[*ITEM, "platoon"]])
    assert (work["year"] >= work["due_year"]).all()
    assert not (work["year"] >= work["obsolete_from_year"]).any()

    spent = work.query("variant == 'programme'").groupby("year")["cost"].sum()
    assert spent.max() <= 100 * budget
    assert "reason.budget" in set(funding.proposal["reason_key"])

    contracts = work.groupby(["variant", "year", "contractor", "equipment_type"]).size()
    capacity = fleet.reference.contractors.set_index(["contractor", "equipment_type"])
    for (_, _, *offer), count in contracts.items():
        most = capacity.loc[tuple(offer), "capacity_per_year"]
        assert pd.isna(most) or count <= most

    platoons = {}
    for row in work.dropna(subset="platoon").itertuples():
        for year in range(row.year, row.year + ceil(row.kr_duration_years)):
            place = (row.variant, row.unit_id, row.platoon, row.equipment_type, year)
            platoons[place] = platoons.get(place, 0) + 1
            assert platoons[place] <= max(1, floor(1 / row.kr_duration_years))

    minimum = funding.proposal.query("variant == 'minimum'")
    for year in fleet.period:
        waits = (minimum["due_year"] <= year) & (minimum["year"] > year).fillna(True)
        waiting = waits.groupby(minimum["equipment_type"]).sum()
        assert (10 * waiting <= fleet.held["equipment_type"].value_counts()[waiting.index]).all()


@each_case
def test_the_tables_agree_and_more_money_buys_no_less(load, strategy, budget):
    _, funding = planned(load, strategy, budget)
    variants = funding.variants.set_index("variant")[["cost", "done"]].to_dict("index")
    by_item = funding.proposal.groupby("variant").agg(cost=("cost", "sum"), done=("year", "count"))
    assert by_item.to_dict("index") == variants
    assert funding.variant_years.groupby("variant")[["cost", "done"]].sum().to_dict("index") == (
        variants
    )
    waits = funding.sensitivity[["backlog_wait", "weighted_wait"]].to_numpy().tolist()
    assert waits == sorted(waits, reverse=True)
    assert (funding.sensitivity["cost"] <= funding.sensitivity["budget"]).all()


def test_a_rerun_gives_the_same_tables():
    fleet, first = planned(demo_fleet, "risk", 150_000_000)
    second = fund(fleet, real_forecast(demo_fleet))
    for table in fields(first):
        own, again = getattr(first, table.name), getattr(second, table.name)
        pd.testing.assert_frame_equal(own, again, check_exact=True)
