from decimal import Decimal

import numpy as np
import pytest

from krplan.errors import DataError, UsageError
from tasks.history import completed
from tasks.pricing import offers_of, price_book
from tasks.pricing.findings import price_findings
from tasks.pricing.invoices import jobs_of
from tests.fleets import item_rows
from tests.tasks.pricing.invoiced import job, pump, pumps, steady_jobs

SIZED = {"size": "weight"}


def of_items(fleet, **options):
    items = np.arange(len(fleet.held))
    return (price_book(fleet).of_items(items, fleet.period, **options) / 100).tolist()


def of_types(fleet):
    return price_book(fleet).of_types(fleet.period).T / 100


def quote(item_id, cost, year=None):
    named = {"equipment_type": "pump", "item_id": item_id, "action": "quote", "reason": "offered"}
    return named | {"cost": cost, "year": year}


def found(fleet):
    return {each.rule: each.message for each in price_findings(fleet)}


def test_a_quote_comes_first_then_the_typed_price_by_size():
    rows = [*pump(1, 10), *pump(2, 30), *pump(3), *pump(4, 20), *pump(5, 20)]
    settings = {"prices": SIZED | {"inflation": 0.1}}
    quotes = [quote("4", 777.77, 2027), quote("5", 100)]
    fleet = pumps(rows, {"pump": 1000}, settings=settings, decisions=quotes)
    assert of_items(fleet) == [
        [550, 605, 665.5],
        [1650, 1815, 1996.5],
        [1100, 1210, 1331],
        [707.06, 777.77, 855.55],
        [110, 121, 133.1],
    ]
    at_a_dear_shop = of_items(fleet, factor=Decimal("1.5"), constant=True)
    assert [row[0] for row in at_a_dear_shop] == [750, 2250, 1500, 642.79, 100]


def test_a_quote_of_a_past_year_has_lapsed():
    assert of_items(pumps(prices={"pump": 9}, decisions=[quote("1", 5, 2025)]))[0] == [9, 9, 9]


def test_a_typed_price_stands_against_the_invoices_and_a_finding_gives_both():
    fleet = pumps(prices={"pump": 600}, log=steady_jobs(1000))
    assert of_types(fleet).tolist() == [[600] * 3]
    said = found(fleet)["price_disagrees"].values
    assert said["price"] == 600
    assert float(said["invoice_price"]) == pytest.approx(1000, rel=0.04)
    assert not found(pumps(prices={"pump": 1050}, log=steady_jobs(1000)))


def test_invoices_fill_a_blank_and_go_by_their_trend_until_inflation_is_set():
    log = steady_jobs(1000, rise=0.08)
    assert of_types(pumps(log=log))[0] == pytest.approx([1080, 1166, 1260], rel=0.03)
    assert not found(pumps(log=log))
    for rate in (0, 0.02):
        fleet = pumps(log=log, settings={"prices": {"inflation": rate}})
        assert of_types(fleet)[0] == pytest.approx(1000 * (1 + rate) ** np.arange(1, 4), rel=0.03)
        said = found(fleet)["inflation_disagrees"].values
        assert (said["rate"], said["trend"]) == pytest.approx((rate, 0.08), abs=0.008)


@pytest.mark.parametrize("base_year", [2020, 2026])
def test_the_base_year_does_not_move_a_price_from_invoices(base_year):
    settings = {"prices": {"inflation": 0.08, "base_year": base_year}}
    fleet = pumps(log=steady_jobs(1000, rise=0.08), settings=settings)
    assert of_types(fleet)[0, 0] == pytest.approx(1080, rel=0.02)


def test_invoices_teach_how_price_grows_with_size():
    weights = np.geomspace(10, 1000, 40).round().tolist()
    rows = [row for at, weight in enumerate(weights) for row in pump(at, weight)]
    log = [job(at, 2020 + at % 6, round(100 * w**0.5, 2)) for at, w in enumerate(weights)]
    fleet = pumps(rows, log=log, settings={"prices": SIZED})
    prices = dict(zip(fleet.held["item_id"], of_items(fleet), strict=True))
    assert (prices["0"][0], prices["39"][0]) == pytest.approx((316, 3162), rel=0.03)


def test_modernisation_has_invoices_of_its_own():
    types = [{"equipment_type": "pump", "modernisation_from_year": 2023}]
    log = [each | {"cost": each["cost"] * (1 + (each["year"] >= 2023))} for each in steady_jobs()]
    assert of_types(pumps(prices={"pump": 1000}, log=log, types=types))[0, 0] == pytest.approx(
        2000, rel=0.08
    )


def test_a_type_without_price_or_invoice_takes_its_familys_or_is_refused():
    rows = [*pump(1), *pump(2, equipment_type="small pump")]

    def with_family(family):
        types = {"equipment_type": ["pump", "small pump"], "family": ["pumps", family]}
        return pumps(rows, log=steady_jobs(1000), types=types)

    assert of_types(with_family("pumps"))[1, 0] == pytest.approx(1000, rel=0.1)
    assert "small pump" in found(with_family("pumps"))["value_borrowed"]
    with pytest.raises(DataError, match="small pump has no price"):
        price_book(with_family("fans"))


def test_a_price_in_the_settings_outranks_the_table_and_must_name_a_type():
    fleet = pumps(prices={"pump": 5}, settings={"prices": {"kr_cost": {"PUMP": 7}}})
    assert of_types(fleet).tolist() == [[7] * 3]
    with pytest.raises(UsageError, match="crane"):
        price_book(pumps(prices={"pump": 5}, settings={"prices": {"kr_cost": {"crane": 7}}}))


def test_the_invoices_and_credit_notes_of_one_kr_are_one_job_and_one_event():
    log = [job(1, 2020, 300), job(1, 2020, 500), job(1, 2021, 400), job(1, 2024, -150)]
    log += [job(2, 2022, 900), job(2, 2022, -900), job(2, 2019, -50)]
    fleet = completed(pumps(item_rows("1", 2012, [2025], [2020]) + pump(2), log=log))
    jobs = jobs_of(fleet)[["item_id", "year", "cost", "invoices"]]
    assert jobs.to_numpy().tolist() == [["1", 2020, 105_000, 4]]
    assert fleet.held.set_index("item_id").loc["1", ["last_kr_year", "kr_count"]].tolist() == [
        2020,
        1,
    ]


def test_krs_that_the_reports_date_in_two_years_running_stay_two():
    rows = item_rows("1", 2012, [2023, 2024, 2025], [2023, 2024])
    fleet = completed(pumps(rows, log=[job(1, 2023, 300), job(1, 2024, 400)]))
    assert jobs_of(fleet)["cost"].tolist() == [30_000, 40_000]


def test_a_wild_amount_is_named_at_its_row():
    fleet = pumps(log=[*steady_jobs(), job("slip", 2024, 1_000_000, row=99)])
    [finding] = price_findings(fleet)
    assert (finding.rule, finding.file, finding.row) == ("invoice_wild", "kr_log.csv", 99)
    assert of_types(fleet)[0, 0] == pytest.approx(1000, rel=0.02)


@pytest.mark.parametrize("typed", [{}, {"pump": 1000}])
def test_a_log_of_mostly_small_jobs_is_questioned(typed):
    fleet = pumps(prices=typed, log=[*steady_jobs(1000, count=20), *steady_jobs(10, count=100)])
    assert found(fleet)["kr_too_cheap"].values["count"] == 100


def test_sizes_that_are_missing_or_out_of_all_measure_are_named():
    def with_sizes(*sizes):
        rows = [row for at, size in enumerate(sizes) for row in pump(at, size)]
        return found(pumps(rows, {"pump": 5}, settings={"prices": SIZED}))

    assert "no report gives a number" in with_sizes(None, "heavy")["values_missing"]
    assert "pump 1" in with_sizes(4, None)["values_missing"]
    assert "pump 2" in with_sizes(4, 5, 4000)["implausible_value"]


def test_a_blank_type_is_a_contractors_one_capacity_and_alone_takes_every_type():
    contractors = [
        {"contractor": "North", "equipment_type": "pump", "capacity_per_year": 40},
        {"contractor": "North", "equipment_type": "crane", "price_factor": 0.9},
        {"contractor": "North", "capacity_per_year": 30, "price_factor": 1.2},
        {"contractor": "South", "capacity_per_year": 5, "price_factor": 1.1},
    ]
    types = {"equipment_type": ["crane", "fan", "pump"]}
    fleet = pumps(
        prices=dict.fromkeys(types["equipment_type"], 5), types=types, contractors=contractors
    )
    terms = {
        name: [(o.contractor, str(o.price_factor), o.capacity, o.shop.capacity) for o in offers]
        for name, offers in offers_of(fleet).items()
    }
    south = "South", "1.1", 5, 5
    assert terms == {
        "crane": [("North", "0.9", 30, 30), south],
        "fan": [south],
        "pump": [south, ("North", "1.2", 30, 30)],
    }


@pytest.mark.parametrize("factors", [(1, 1), (1.5, 1)])
def test_a_contractors_mark_up_counts_once_whether_it_is_typed_or_learned(factors):
    log = [*steady_jobs(1500, contractor="north"), *steady_jobs(1000, contractor="South")]
    contractors = {
        "contractor": ["North", "South"],
        "equipment_type": "pump",
        "price_factor": factors,
    }
    fleet = pumps(log=log, contractors=contractors)
    paid = [of_items(fleet, factor=o.price_factor)[0][0] for o in offers_of(fleet)["pump"]]
    assert paid == pytest.approx([1000, 1500], rel=0.03)
