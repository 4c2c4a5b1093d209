import numpy as np
import pandas as pd
import pytest

from benchmarks.prices import REAL, SIMULATED, forecasts, scores, simulated_jobs
from krplan import FitError, fit_prices
from tests.outside_data import outside_data


def invoices(count=600, scatter=0.3, seed=1):
    """Pumps at 100 and cranes at 1,000 for a size of 10 in 2020, with size^0.7 and 6% a year."""
    rng = np.random.default_rng(seed)
    year, kind = rng.integers(2010, 2021, count), rng.choice(["pump", "crane"], count)
    size = rng.lognormal(np.log(10), 0.6, count)
    mean = np.where(kind == "pump", 100, 1000) * (size / 10) ** 0.7 * 1.06 ** (year - 2020)
    cost = mean * rng.lognormal(-(scatter**2) / 2, scatter, count)
    return {"cost": cost, "year": year, "kind": kind, "size": size}


def joined(table, **rows):
    count = len(rows["cost"])
    return {
        name: np.r_[column, np.broadcast_to(rows[name], count)] for name, column in table.items()
    }


def test_it_finds_levels_the_effect_of_size_and_the_trend():
    model = fit_prices(**invoices())
    true = np.array([100, 1000 * 2**0.7]) * 1.06**2
    assert model.expected(2022, ["pump", "crane"], [10, 20]) == pytest.approx(true, rel=0.07)
    assert model.trend == pytest.approx(0.06, abs=0.012)
    assert model.elasticities[:2] == pytest.approx(0.7, abs=0.06)


def test_it_predicts_the_mean_and_not_the_median():
    model = fit_prices(**invoices(4000, scatter=1.0))
    # The median is 61.
    assert model.expected(2020, "pump", 10) == pytest.approx(100, rel=0.1)


def test_wild_amounts_are_named_and_move_nothing():
    table = invoices()
    slipped = joined(table, cost=[100_000, 0.9], year=2020, kind="pump", size=10)
    model = fit_prices(**slipped)
    assert model.wild.tolist() == [600, 601]
    clean = fit_prices(**table).expected(2021, "pump", 10)
    assert model.expected(2021, "pump", 10) == pytest.approx(clean, rel=0.005)


def test_a_credit_note_cancels_its_invoice_and_others_lower_all_prices():
    table = invoices()
    clean = fit_prices(**table).expected(2021, "pump", 10)
    reversed_ = joined(table, cost=[250, -250, 0, np.nan], year=2020, kind="pump", size=10)
    assert fit_prices(**reversed_).expected(2021, "pump", 10) == pytest.approx(clean)
    rebate = joined(table, cost=[-table["cost"].sum() / 10], year=2020, kind="pump", size=10)
    assert fit_prices(**rebate).expected(2021, "pump", 10) == pytest.approx(0.9 * clean)


def test_a_kind_with_three_invoices_borrows_from_its_family_and_its_typed_price():
    rng = np.random.default_rng(2)
    kind = np.r_[np.repeat(["a1", "a2", "a3", "b1", "b2", "b3"], 40), ["rare"] * 3]
    cost = np.r_[np.repeat([100, 1000], 120) * rng.lognormal(-0.125, 0.5, 240), 120, 250, 380]
    families = {name: name[0] for name in kind[:240]}

    def price(family, **more):
        model = fit_prices(cost, 2020, kind, families=families | {"rare": family}, **more)
        return model.expected(2020, "rare")

    assert 100 < price("a") < 240 < price("b") < 1000
    assert price("a", typed={"rare": (110, 2020)}) < price("a") - 10


def test_a_kind_never_seen_is_priced_among_the_others_with_a_wide_interval():
    model = fit_prices(**invoices())
    assert 100 < model.expected(2020, "lift", 10) < 1000
    low, high = model.interval(2020, ["lift", "pump"], 10)
    assert high[0] / low[0] > 3 * high[1] / low[1]


def test_a_contractors_factor_is_over_the_mix():
    table = invoices()
    contractor = np.random.default_rng(3).choice(["North", "South"], 600)
    table["cost"] *= np.where(contractor == "North", 1.2, 1 / 1.2)
    model = fit_prices(**table, contractor=contractor)
    assert model.contractor_factors == pytest.approx({"North": 1.2, "South": 1 / 1.2}, abs=0.04)
    north, anyone = (model.expected(2020, "pump", 10, who) for who in ("North", None))
    assert north / anyone == pytest.approx(model.contractor_factors["North"])


@pytest.mark.parametrize("size", [None, [5, 5, 5], [np.nan, 0, 5]])
def test_equal_invoices_of_one_year_give_their_price(size):
    model = fit_prices([70, 70, 70], 2020, "pump", size)
    assert model.expected([2020], ["pump"], None if size is None else [5]) == pytest.approx([70])
    low, high = model.interval(2021, "pump")
    assert low < model.expected(2021, "pump") < high


def test_the_units_of_money_and_size_do_not_matter():
    table = invoices(80)
    scaled = table | {"cost": table["cost"] * 1e6, "size": table["size"] / 1000}
    plain, other = fit_prices(**table), fit_prices(**scaled)
    assert other.expected(2022, "pump", 0.02) == pytest.approx(
        1e6 * plain.expected(2022, "pump", 20)
    )


@pytest.mark.parametrize("cost", [[], [0, -5], ["dear", "cheap"], [1, 2, 3]])
def test_a_table_without_usable_invoices_is_refused(cost):
    with pytest.raises(FitError):
        fit_prices(cost, [2020, 2021][: len(cost)], "pump")


def test_simulated_prices_have_mean_one_widen_with_time_and_move_together():
    factors = fit_prices(**invoices()).simulate(
        range(2021, 2027), ["pump", "crane"], 2000, np.random.default_rng(1)
    )
    assert factors.mean(axis=0) == pytest.approx(np.ones((6, 2)))
    assert (np.diff(factors.std(axis=0), axis=0) > 0).all()
    assert np.corrcoef(factors[:, -1].T)[0, 1] > 0.4


def test_on_tables_unlike_the_model_intervals_hold_and_it_beats_the_mean_of_five_years():
    found = pd.DataFrame(
        scores(forecasts(simulated_jobs(seed, **design), [10]))
        for design in SIMULATED.values()
        for seed in (101, 102)
    ).mean()
    assert 0.85 < found["held"] < 0.95
    assert found["model, job"] < found["naive, job"]
    assert found["model, year"] < found["naive, year"]


@pytest.mark.parametrize(
    ("name", "job", "year"), [("boiler-retrofits", 0.56, 0.26), ("chicago-streets", 0.35, 0.10)]
)
def test_real_cost_tables(name, job, year):
    found = scores(forecasts(pd.read_csv(outside_data(f"costs/{name}.csv")), REAL[name]))
    assert found["model, job"] <= job
    assert found["model, year"] <= year
    assert 0.85 <= found["held"] <= 0.95
