import pandas as pd

from tasks.budget.review import review
from tests.fleets import fleet, madison_fleet
from tests.tasks.budget.forecasts import real_forecast

NO_PLANS = pd.DataFrame(columns=["year", "equipment_type", "planned", "planned_cost"])
TYPES = [
    {"equipment_type": "crane"},
    {"equipment_type": "pump", "modernisation_from_year": 2025, "obsolete_from_year": 2026},
    {"equipment_type": "truck", "obsolete_from_year": 2025},
]
ROWS = [
    {"item_id": "1", "commissioned_year": 2015},
    {"item_id": "2", "commissioned_year": 2014, "status": "awaiting_kr"},
    {"item_id": "3", "commissioned_year": 2016, "status": "in_kr"},
    {"item_id": "4", "commissioned_year": 2020, "status": "written_off"},
    {"item_id": "5", "commissioned_year": 2020, "report_year": 2024},
    {"item_id": "6", "commissioned_year": 2000, "equipment_type": "truck"},
]


def lives(*rows):
    table = pd.DataFrame(rows, columns=["equipment_type", "first", "start_year"])
    return table.astype({"equipment_type": "str", "first": bool, "start_year": "Int64"})


def cells(table):
    return table.astype(object).where(table.notna(), None).to_numpy().tolist()


def test_holdings_against_authorised_strength():
    strength = [
        {"unit_id": "A", "equipment_type": "pump", "authorised": 2},
        {"unit_id": "B", "equipment_type": "pump", "authorised": 3},
        {"unit_id": "A", "equipment_type": "crane", "authorised": 1},
        {"unit_id": None, "equipment_type": "crane", "authorised": 7},
    ]
    result = review(fleet(ROWS, TYPES, authorised_strength=strength), lives(), NO_PLANS)
    assert cells(result.holdings) == [
        ["crane", 0, 7, 0, 0, 0],
        ["pump", 3, 5, 3, 2, 1],
        ["truck", 1, None, 0, 0, 1],
    ]


def test_past_work_sets_the_plan_against_repairs_and_spending():
    done = lives(
        ("pump", False, 2022),
        ("pump", False, 2023),
        ("pump", True, 2024),
        ("pump", False, None),
        ("pump", False, 2025),
        ("pump", False, 2025),
        ("truck", False, 2025),
    )
    earlier = pd.DataFrame(
        [(2022, "pump", 9, 900), (2025, "crane", 1, 100), (2025, "pump", 3, 300)],
        columns=NO_PLANS.columns,
    )
    spending = [
        {"year": 2024, "equipment_type": None, "spent": 7},
        {"year": 2025, "equipment_type": "pump", "spent": 2.5},
    ]
    result = review(fleet(ROWS, TYPES, actual_spending=spending), done, earlier)
    assert cells(result.past_work.loc[:, :"spent"]) == [
        [2023, "pump", None, None, 1, 0, None],
        [2024, None, None, None, 0, 0, 700],
        [2025, "crane", 1, 100, 0, 0, None],
        [2025, "pump", 3, 300, 2, 2, 250],
        [2025, "truck", 0, 0, 1, 0, None],
    ]


def test_a_years_total_spending_is_not_counted_on_top_of_its_types():
    spending = [
        {"year": 2025, "equipment_type": None, "spent": 10},
        {"year": 2025, "equipment_type": "pump", "spent": 2.5},
        {"year": 2025, "equipment_type": "truck", "spent": 4},
    ]
    work = review(fleet(ROWS, TYPES, actual_spending=spending), lives(), NO_PLANS).past_work
    assert cells(work[["equipment_type", "spent"]]) == [["pump", 250], ["truck", 400], [None, 350]]


def test_the_real_bus_fleet_shows_its_published_replacements():
    buses = madison_fleet()
    work = review(buses, real_forecast(madison_fleet).lives, NO_PLANS).past_work
    assert work.groupby("year")["repaired"].sum().to_dict() == {1982: 17, 1983: 13, 1984: 22}


def test_a_first_run_has_no_past_work():
    result = review(fleet(ROWS, TYPES), lives(), NO_PLANS)
    assert result.past_work.empty
    assert result.holdings["authorised"].isna().all()
