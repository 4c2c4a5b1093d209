"""What holds for any fleet, however odd."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import weibull_min

from krplan.errors import DataError, UsageError
from tests.fleets import demo_fleet, fleet, madison_fleet
from tests.tasks.forecasting.plans import (
    ODD_REPORTS,
    assert_same,
    assert_sound,
    elsewhere,
    in_2025,
    lively_fleet,
    lively_rows,
    of,
    planned,
)

ONE_ITEM = [{"item_id": "1", "commissioned_year": 2018}]


@pytest.mark.parametrize("seed, years", [(1, 1), (2, 3), (3, 5), (4, 15)])
def test_tables_agree_on_simulated_fleets(seed, years):
    case = lively_fleet(lively_rows(seed), years=years)
    forecast = planned(case)
    assert_sound(case, forecast)
    assert forecast.draws.shape == (200, years, 4)
    assert forecast.period_totals["cost"].min() > 0


@pytest.mark.parametrize("change", ODD_REPORTS.values(), ids=ODD_REPORTS)
def test_tables_agree_on_odd_reports(change):
    case = lively_fleet(change(lively_rows()))
    assert_sound(case, planned(case))


@pytest.mark.parametrize("source", [demo_fleet, madison_fleet])
def test_tables_agree_on_whole_fleets(source):
    assert_sound(source(), planned(source()))


def test_a_fleet_that_is_all_waiting_is_all_backlog():
    case = lively_fleet(in_2025(lively_rows(), "awaiting_kr"))
    totals = planned(case).totals
    assert totals["backlog"].tolist() == [len(case.held), 0, 0] * 3
    assert not totals[["count", "cost", "overdue", "obsolete"]].any(axis=None)


def test_neither_row_order_nor_mapper_matters():
    rows = lively_rows()
    shuffled = rows.sample(frac=1, random_state=1)
    assert_same(
        planned(lively_fleet(rows, simulations=1200)),
        planned(lively_fleet(shuffled, simulations=1200), elsewhere),
    )


def test_the_seed_moves_only_the_simulations():
    one, other = (planned(lively_fleet(lively_rows(), seed=seed)) for seed in (1, 2))
    assert one.units.equals(other.units)
    assert one.items.equals(other.items)
    assert not np.array_equal(one.draws, other.draws)


def test_an_obsolete_type_has_no_krs_under_risk():
    forecast = planned(lively_fleet(lively_rows()))
    later = "equipment_type == 't0' and year >= 2027"
    volumes = of(forecast.volumes, "risk").query(later)
    assert (volumes["obsolete"] > 1).all()
    assert not volumes[["count", "high", "cost", "cost_high"]].any(axis=None)
    assert not forecast.chances.query(later)[["next_kr", "expected"]].any(axis=None)
    assert forecast.draws[:, 0, 0].any()
    assert not forecast.draws[:, 1:, 0].any()


def test_risk_probabilities_follow_from_the_published_law():
    rows = lively_rows(write_off_scale=np.inf)
    forecast = planned(lively_fleet(rows))
    laws = of(forecast.parameters, "risk").query("equipment_type == 't1'").iloc[0]
    items = of(forecast.items, "risk").query("equipment_type == 't1' and state != 'backlog'")
    items = items.merge(rows.query("report_year == 2025")[["item_id", "kr_count"]])
    scale = np.where(items["kr_count"] > 0, laws["later_scale"], laws["scale"]) * items["factor"]
    law = weibull_min(laws["shape"], scale=scale)
    age = 2025.5 - items["life_start_year"].to_numpy(float)
    volumes = of(forecast.volumes, "risk").query("equipment_type == 't1'")
    by_model = -np.diff(law.sf(age + np.arange(4)[:, None]), axis=0) / law.sf(age)
    by_then = (by_model.T * (volumes["count"] / volumes["model"]).to_numpy()).cumsum(axis=1)
    assert np.allclose(items["probability"], np.minimum(by_then[:, -1], 1), atol=5e-6)
    due = by_then[:, -1] >= 0.5
    assert items["due_year"][due].tolist() == (2026 + (by_then[due] < 0.5).sum(axis=1)).tolist()
    median = 2025 + np.ceil(law.isf(law.sf(age) / 2) - age)
    assert items["due_year"][~due].tolist() == np.maximum(median[~due], 2029).tolist()


def test_groups_do_not_cross_units_or_types():
    rows = lively_rows(items=200)
    forecast = planned(lively_fleet(rows))
    held, group = of(forecast.items, "condition"), ["unit_id", "platoon", "equipment_type"]
    ended = forecast.lives.dropna(subset="end_year")
    gone = ended.merge(held[[*group, "item_id"]]).groupby([*group, "start_year"]).size()
    items = held.query("state != 'backlog'").join(
        gone.rename("gone"), on=[*group, "life_start_year"]
    )
    running, gone = items.groupby([*group, "life_start_year"])["item_id"], items["gone"].fillna(0)
    assert items["group_size"].max() > 3 and gone.max() > 1
    assert items["group_size"].tolist() == (gone + running.transform("size").fillna(1)).tolist()
    assert items["group_place"].tolist() == (gone + running.cumcount().fillna(0)).tolist()


def test_lives_are_listed_by_item_and_time():
    rows = [
        {"item_id": "007", "commissioned_year": 2015, "report_year": 2023, "kr_count": 0},
        {"item_id": "007", "commissioned_year": 2015, "report_year": 2024, "status": "awaiting_kr"},
        {"item_id": "007", "commissioned_year": 2015, "last_kr_year": 2025, "kr_count": 1},
    ]
    columns = ["item_id", "first", "start_year", "end_year", "outcome", "entry", "time"]
    assert planned(fleet(rows)).lives[columns].fillna(0).to_numpy().tolist() == [
        ["007", True, 2015, 2024, "observed", 7.5, 8.5],
        ["007", False, 2025, 0, "running", 0, 0.5],
    ]


def test_modernisation_without_a_price_of_its_own_costs_a_kr():
    types = [{"equipment_type": "pump", "modernisation_from_year": 2020}]
    prices = planned(fleet(ONE_ITEM, types)).prices
    assert set(zip(prices["work"], prices["unit_price"], strict=True)) == {
        ("kr_modernisation", 1000_00)
    }


def test_a_missing_inflation_rate_is_named():
    settings = {"prices": {"inflation": {2026: "0.04", 2028: "0.04"}}}
    with pytest.raises(UsageError, match="no rate for 2027"):
        planned(fleet(ONE_ITEM, settings=settings))


def test_the_largest_sums_stay_exact_and_larger_ones_are_refused():
    rows = pd.DataFrame({"item_id": map(str, range(20)), "commissioned_year": 2018})
    types = [{"equipment_type": "pump", "kr_cost": "99999999999999.99"}]
    assert planned(fleet(rows, types)).totals["cost"][0] == 20 * 99999999999999_99
    with pytest.raises(DataError, match="too much to store"):
        planned(fleet(rows, [types[0] | {"kr_cost": "9e15"}]))
