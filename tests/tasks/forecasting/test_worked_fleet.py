"""A small fleet, worked out with pencil and paper.

Sixty pumps, since written off, give the reference law: a = 12.58997, c = 8.14297, mode 12.38901.
F(10), F(11), F(12) and F(13) are 0.142, 0.283, 0.492 and 0.727. So P(S1) = n·F·(1 − F)^(n−1) peaks
at step 12 for a pair, and at step 11 for four. Cranes and hoists have no lives, and go by the norm.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import weibull_min

from tests.fleets import fleet, item_rows
from tests.tasks.forecasting.plans import assert_sound, of, planned

LIVES = np.repeat(range(8, 16), [2, 4, 7, 11, 13, 12, 8, 3])
TYPES = [
    {"equipment_type": "crane", "norm_years": 7.5, "kr_cost": "333.33", "obsolete_from_year": 2027},
    {"equipment_type": "hoist", "obsolete_from_year": 2024},
    {
        "equipment_type": "pump",
        "norm_years": 10,
        "kr_cost": "1000.10",
        "modernisation_from_year": 2028,
        "modernisation_cost": "1500.55",
    },
]
SETTINGS = {
    # The index is 1.155 in 2026, 1.2012 in 2027 and 1.237236 in 2028.
    "prices": {
        "base_year": 2024,
        "inflation": {2025: "0.1", 2026: "0.05", 2027: "0.04", 2028: "0.03"},
    },
    "coefficients": {"usage_group": {"training": 0.8}, "climate": {"harsh": 0.9}},
}
CRANE = {"equipment_type": "crane", "unit_id": "B"}
FOUR = {"unit_id": "B", "platoon": "1", "climate": "harsh"}
WAITING = {"status": "awaiting_kr"}

# Commissioning year, other columns, and the due year and state by norm and by condition.
ITEMS = {
    "lone": (2014, {}, "2024 overdue", "2026 due"),
    # 0.8 × 0.9 × 12.389 = 8.92
    "worn": (2017, {"usage_group": "training", "climate": "harsh"}, "2027 due", "2026 due"),
    "pair 1": (2015, {"platoon": "1"}, "2025 overdue", "2027 due"),
    "pair 2": (2015, {"platoon": "1"}, "2025 overdue", "2028 due"),
    # Beside the pair, but its life has ended.
    "pair 0": (2015, {"platoon": "1", **WAITING}, "<NA> backlog", "<NA> backlog"),
    # Beside the pair too, but its life began in 2018.
    "repaired": (
        2000,
        {"platoon": "1", "last_kr_year": 2018, "kr_count": 2},
        "2028 due",
        "2030 later",
    ),
    # 0.9 × (11, 12, 13, 14) = 9.9, 10.8, 11.7, 12.6
    "four 1": (2016, FOUR, "2026 due", "2026 due"),
    "four 2": (2016, FOUR, "2026 due", "2027 due"),
    "four 3": (2016, FOUR, "2026 due", "2028 due"),
    "four 4": (2016, FOUR, "2026 due", "2029 later"),
    "old": (2010, {"climate": "not in the settings"}, "2020 overdue", "2022 overdue"),
    "crane 1": (2018, CRANE | FOUR, "2026 due", "2026 due"),
    "crane 2": (2019, CRANE, "2027 obsolete", "2027 obsolete"),
    "crane 3": (2021, CRANE, "2029 later", "2029 later"),
    "crane 4": (2010, CRANE, "2018 overdue", "2018 overdue"),
    "hoist 1": (2010, {"equipment_type": "hoist"}, "2018 obsolete", "2018 obsolete"),
    "hoist 2": (2010, {"equipment_type": "hoist", **WAITING}, "<NA> backlog", "<NA> backlog"),
}


def worked_fleet(**plan):
    rows = [
        {"item_id": name, "commissioned_year": year, "kr_count": 0, **columns}
        for name, (year, columns, *_) in ITEMS.items()
    ]
    for number, life in enumerate(LIVES):
        seen, gone = item_rows(f"gone {number}", 2000, [2024, 2025], [2000 + life])
        rows += [seen, gone | {"status": "written_off"}]
    return fleet(rows, TYPES, settings=SETTINGS | {"plan": plan})


@pytest.fixture(scope="module")
def forecast():
    return planned(worked_fleet())


def cells(table, *columns):
    return table[list(columns)].to_numpy(dtype=object).tolist()


@pytest.mark.parametrize("strategy, place", [("norm", 2), ("condition", 3)])
def test_due_years_and_states(forecast, strategy, place):
    rows = cells(of(forecast.items, strategy), "item_id", "due_year", "state")
    assert {name: f"{year} {state}" for name, year, state in rows} == {
        name: facts[place] for name, facts in ITEMS.items()
    }


def test_prices(forecast):
    assert cells(forecast.prices.query("work != 'none'"), *forecast.prices) == [
        [2026, "crane", "kr", 385_00],  # 384.99615
        [2026, "pump", "kr", 1155_12],  # 1155.1155
        [2027, "pump", "kr", 1201_32],  # 1201.32012
        [2028, "pump", "kr_modernisation", 1856_53],  # 1856.53448
    ]
    assert forecast.prices.query("work == 'none'")["unit_price"].tolist() == [0] * 5


def test_totals(forecast):
    columns = ("year", "count", "backlog", "overdue", "obsolete", "cost")
    assert cells(of(forecast.totals, "norm"), *columns) == [
        [2026, 5, 2, 5, 1, 5005_48],
        [2027, 1, 0, 0, 1, 1201_32],
        [2028, 1, 0, 0, 0, 1856_53],
    ]
    assert cells(of(forecast.totals, "condition"), *columns) == [
        [2026, 4, 2, 2, 1, 3850_36],
        [2027, 2, 0, 0, 1, 2402_64],
        [2028, 2, 0, 0, 0, 3713_06],
    ]
    assert cells(forecast.period_totals, "count", "cost")[:2] == [[7, 8063_33], [8, 9966_06]]


def test_units(forecast):
    rows = of(forecast.units, "condition").query("year == 2026")
    assert cells(rows, "unit_id", "equipment_type", "count", "cost") == [
        ["A", "hoist", 0, 0],
        ["A", "pump", 2, 2310_24],
        ["B", "crane", 1, 385_00],
        ["B", "pump", 1, 1155_12],
    ]


def test_work_is_that_of_the_year_in_which_it_can_be_done(forecast):
    work = of(forecast.items, "condition").set_index("item_id")["work"]
    assert set(work[["lone", "old", "pair 0", "crane 1", "crane 4"]]) == {"kr"}
    assert set(work[["pair 2", "repaired"]]) == {"kr_modernisation"}
    assert set(work[["crane 2", "crane 3", "hoist 1", "hoist 2"]]) == {"none"}


def test_items_show_how_their_year_came_about(forecast):
    items = of(forecast.items, "condition").set_index("item_id")
    columns = ("life_start_year", "factor", "group_size", "group_place", "duration")
    assert cells(items.loc[["four 3", "pair 2", "worn"]], *columns) == [
        [2016, 0.9, 4, 2, 13],
        [2015, 1, 2, 1, 13],
        [2017, 0.72, 1, 0, pytest.approx(12.38901, abs=1e-5)],
    ]
    assert items.loc[["crane 1", "pair 0"], ["group_size", "duration"]].isna().all(axis=None)


def test_reference_values_of_condition(forecast):
    pump = of(forecast.parameters, "condition").iloc[2]
    expected = {
        "events": 60,
        "mean": 11.86667,
        "variance": 2.99887,
        "shape": 8.14297,
        "scale": 12.58997,
        "mode": 12.38901,
        "b1": 0.06107,
        "b2": 1.39805,
    }
    assert pump[list(expected)].to_dict() == pytest.approx(expected, abs=5e-6)
    assert pump["chi2_p"] > 0.5
    assert pd.isna(pump["note"])


def test_windows(forecast):
    # For pumps under `condition`, 2026 − 15.96 ≤ t0 ≤ 2028 − 5.39.
    assert cells(forecast.parameters, "window_from_year", "window_to_year")[:6] == [
        *([2018, 2020], [2018, 2020], [2016, 2018]),
        *([2018, 2020], [2018, 2020], [2011, 2022]),
    ]
    marks = of(forecast.items, "condition").set_index("item_id")["in_window"]
    assert set(marks[~marks.fillna(True)].index) == {"old", "crane 3", "crane 4", "hoist 1"}
    assert set(marks[marks.isna()].index) == {"pair 0", "hoist 2"}


def test_chains_and_curves(forecast):
    law = weibull_min(8.14297, scale=12.58997)
    chains = forecast.chains
    size, worn = chains["group_size"].to_numpy(), law.cdf(chains["step"])
    assert set(size) == {2, 4}
    assert np.allclose(chains["probability"], size * worn * (1 - worn) ** (size - 1), atol=1e-5)
    curve = of(forecast.curves, "condition").set_index("age")
    assert curve.loc[[0, 7.5, 10.5, 15.5], "observed"].tolist() == [1, 1, 0.783333, 0]
    assert np.allclose(curve["fitted"], law.sf(curve.index), atol=1e-5)


def test_printed_transitions_bring_groups_forward():
    # One item is sound after step k with chance Π(1 − F): 0.901, 0.773, 0.554, 0.282 for k = 9…12.
    items = of(planned(worked_fleet(transitions="printed")).items, "condition")
    durations = items.set_index("item_id")["duration"]
    assert durations[["pair 1", "four 1"]].tolist() == [11, 10]


def test_tables_agree(forecast):
    assert_sound(worked_fleet(), forecast)
