from functools import cache

import pytest

from krplan.errors import UsageError
from tests.fleets import fleet, item_rows
from tests.tasks.studies.studies import edited, run

YEARS = (2023, 2024, 2025)
STATES = 'model = "fleet-states"\nequipment_type = "PUMP"\nyears = 3\nrates.activation = 0.3\n'
SHOP = """model = "repair-shop"
    equipment_type = "pump"
    time_unit = "months"
    plant_probability = 0.7
    workshop_time = 2
    """


def history(item_id, *statuses):
    rows = item_rows(item_id, 2010, YEARS[: len(statuses)])
    return [row | {"status": status} for row, status in zip(rows, statuses, strict=True)]


@cache
def pumps(year=None):
    """Of 8 item-years in service, 4 end in a failure. Of 4 faulty, 2 in repair and 1 in scrap."""
    rows = [
        *history("sound", "in_service", "in_service", "in_service"),
        *history("repaired", "in_service", "in_kr", "in_service"),
        *history("waiting", "in_service", "awaiting_kr", "awaiting_kr"),
        *history("scrapped", "in_service", "written_off"),
        *history("vanished", "in_service"),
        *item_rows("unseen KR", 2010, YEARS, kr_years=[2024]),
        *item_rows("bought", 2024, YEARS[1:]),
        *item_rows("crane", 2010, YEARS, equipment_type="crane"),
    ]
    return fleet(
        rows,
        [
            {"equipment_type": "pump", "modernisation_cost": 1500, "kr_duration_years": 0.5},
            {"equipment_type": "crane", "kr_cost": 9},
        ],
        year=year,
        settings={"prices": {"base_year": 2024, "inflation": "0.1"}},
        contractors=[
            {
                "contractor": name,
                "equipment_type": "pump",
                "capacity_per_year": 3,
                "price_factor": 1,
            }
            for name in "XY"
        ],
        authorised_strength=[{"equipment_type": "pump", "authorised": 6}],
    )


def test_fleet_states_takes_counts_rates_and_prices():
    result = run(STATES + "costs.purchase = 9000\n[programme]", pumps())
    assert result.equipment_type == "pump"
    assert result.from_warehouse == pytest.approx(
        {
            "start.active": 4,
            "start.faulty": 1,
            "rates.failure_in_storage": 4 / 8,
            "rates.failure_in_use": 4 / 8,
            "rates.repair": 2 / 4,
            "rates.write_off": 1 / 4,
            "rates.purchases": 1 / 2,
            "costs.repair": 1100,
            "costs.modernisation": 1650,
            "costs.inflation": 0.1,
            "programme.size": 6,
            "programme.max_repairs": 6,
        }
    )
    assert result.values["programme_held"] == pytest.approx(6)


def test_the_file_overrides_the_warehouse_and_the_result_says_so():
    result = run(STATES + "start.stored = 3\ncosts.repair = 5\ncosts.inflation = 0.1", pumps())
    assert result.tables["projection"].loc[0, ["stored", "active"]].tolist() == [3, 1]
    assert result.overridden == {"costs.repair": 1100}
    assert "costs.repair" not in result.from_warehouse
    assert "programme" not in result.tables


def test_more_stored_items_than_are_in_service_are_refused():
    with pytest.raises(UsageError, match=r"start\.stored is 9, but the reports show only 4"):
        run(STATES + "start.stored = 9", pumps())


def test_one_year_of_reports_gives_no_rates():
    with pytest.raises(UsageError, match=r"(?s)rates\.repair: .*Taken from the warehouse: start"):
        run(STATES, pumps(2023))


def test_the_shop_takes_its_figures_in_the_unit_of_the_file():
    assert run(SHOP, pumps()).from_warehouse == pytest.approx(
        {"items": 5, "failure_rate": 4 / 8 / 12, "plant_time": 6, "plant_capacity": 3}
    )
    assert run(SHOP + "plant_time = 2", pumps()).from_warehouse["plant_capacity"] == 1


def test_service_life_takes_the_norm_only_where_nothing_else_sets_the_interval():
    changes = [('# equipment_type = "Pump"', 'equipment_type = "pump"'), ("overhaul = 200_000", "")]
    assert run(edited("service-life", *changes), pumps()).from_warehouse == {"costs.overhaul": 1100}
    by_norm = run(edited("service-life", *changes, ("required_readiness = 0.9", "")), pumps())
    assert by_norm.values["repair_interval"] == 8


def test_the_kit_takes_the_number_of_items_and_funding_the_inflation():
    named = 'equipment_type = "pump"\n'
    kit = run(named + edited("repair-kit", ("items = 1", "")), pumps())
    development = run(named + edited("development", ("inflation = 0.04", "")), pumps())
    assert kit.from_warehouse == {"items": 5}
    assert kit.tables["kits"]["spares"].tolist() == [10]
    assert development.from_warehouse == {"funding.inflation": 0.1}


def test_an_unknown_type_gets_a_suggestion():
    with pytest.raises(UsageError, match="equipment_type: unknown type 'pmp'; did you mean 'pump'"):
        run(STATES.replace("PUMP", "pmp"), pumps())


def test_without_a_project_the_missing_keys_point_to_it():
    with pytest.raises(UsageError, match="add --project DIR"):
        run(STATES)
