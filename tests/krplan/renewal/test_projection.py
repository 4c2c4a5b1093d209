import random
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.renewal_fleets import MIXED, Kind, model_of, simulate, spread
from krplan.renewal.calibration import calibrate
from krplan.renewal.model import Proposal, Spending
from krplan.renewal.projection import project
from krplan.renewal.shops import Offer, Shops, Workload


@pytest.mark.parametrize(
    ("age", "by_years"),
    [
        (0, {5: 0.1183, 10: 0.6723, 20: 1.8011, 30: 2.9248}),
        (7.5, {3: 0.5244, 10: 1.3082, 30: 3.5615}),
    ],
)
def test_renewals_match_the_reference_values(age, by_years):
    krs = project(model_of([Kind([age])], 30)).kr_done[:, 0].cumsum()
    assert {years: krs[years - 1] for years in by_years} == pytest.approx(by_years, abs=0.002)


@pytest.mark.parametrize(("scale", "shape"), [(10, 3), (6, 1.5), (3, 1), (15, 6)])
def test_renewals_match_relife(scale, shape):
    lifetimes = pytest.importorskip("relife.lifetime_models")
    processes = pytest.importorskip("relife.stochastic_processes")
    process = processes.RenewalProcess(lifetimes.Weibull(shape, 1 / scale))
    expected = np.ravel(process.renewal_function(40, 801)[1])[20::20]
    krs = project(model_of([Kind([0], scale, shape)], 40)).kr_done[:, 0].cumsum()
    assert krs[4:] == pytest.approx(expected[4:], rel=0.01, abs=0.001)


def test_fixed_lives_repeat_until_the_item_retires_and_a_new_one_takes_over():
    course = project(model_of([Kind([0.5], 6, None, service_life=12, new_price=550)], 20))
    # Commissioned in year -1. The KR at 12 falls in the year of retirement.
    assert np.flatnonzero(course.kr_done[:, 0] > 0.5).tolist() == [5, 17]
    assert np.flatnonzero(course.replaced[:, 0]).tolist() == [11]
    assert course.purchase_cost.sum() == pytest.approx(550)


@pytest.mark.parametrize("budget", [None, 60_000, 35_000])
def test_cohorts_agree_with_an_item_by_item_simulation(budget):
    years = 30
    runs = [simulate(MIXED, years, random.Random(seed), budget) for seed in range(2)]
    course = project(model_of(MIXED, years), Spending(budget and np.full(years, float(budget))))
    assert budget is None or course.kr_cost.sum(axis=1) == pytest.approx(budget)
    for name in runs[0]:
        decades = np.mean([run[name] for run in runs], axis=0).reshape(3, -1).sum(axis=1)
        ours = getattr(course, name).reshape(3, -1).sum(axis=1)
        # Without a budget only one shop has a queue, and a short one.
        slack = 0.01 * course.held[0].sum() * 10 * (name == "waiting" and budget is None)
        assert ours == pytest.approx(decades, rel=0.03, abs=slack), name


def random_kinds(draw):
    return [
        Kind(
            spread(draw.randint(1, 60), draw.randint(1, 30)),
            draw.randint(1, 12),
            draw.choice([None, 0.8, 2, 5]),
            service_life=draw.choice([np.inf, draw.randint(1, 25)]),
            write_off=draw.choice([(np.inf, 1), (20, 2)]),
            price=draw.choice([0, 10, 300]),
            new_price=draw.choice([np.nan, 1000]),
            successor=draw.randrange(3),
            replace_from_age=draw.choice([np.inf, draw.randint(1, 20)]),
            obsolete_from=draw.choice([np.inf, draw.randint(-1, 10)]),
            capacity=draw.choice([np.inf, 0, 3]),
            kr_years=draw.randint(1, 3),
            waiting_ages=spread(draw.randint(0, 9), 12),
            deliveries={draw.randrange(15): draw.randint(0, 20)},
        )
        for _ in range(3)
    ]


@pytest.mark.parametrize("seed", range(25))
def test_items_and_money_balance_in_every_year(seed):
    draw = random.Random(seed)
    kinds, total = random_kinds(draw), draw.choice([np.inf, 5])
    model = model_of(kinds, 15, 0.04, total)
    budget = draw.choice([0, 500, 5000]) * model.index
    spending = Spending(budget, draw.choice([0, 0.1]), pays_purchases=draw.random() < 0.5)
    course = project(model, spending)

    def change(stock, at_first):
        return np.diff(stock, axis=0, prepend=[at_first])

    held = change(course.held, [len(k.ages) + len(k.waiting_ages) for k in kinds])
    assert held == pytest.approx(course.replaced + course.delivered - course.retired, abs=1e-8)
    waiting = change(course.waiting, [len(k.waiting_ages) for k in kinds])
    assert waiting == pytest.approx(course.kr_due - course.kr_done - course.left_queue, abs=1e-8)
    assert course.kr_cost == pytest.approx(course.kr_done * model.kr_price)
    spent = course.kr_cost + course.purchase_cost * spending.pays_purchases
    assert (spent.sum(axis=1) <= budget + 1e-6).all()
    assert (course.kr_done <= np.array([k.capacity for k in kinds]) + 1e-9).all()
    assert (course.kr_done.sum(axis=1) <= total + 1e-9).all()
    assert min(each.min() for each in vars(course).values()) > -1e-8


def test_the_minimum_keeps_each_queue_at_its_share():
    course = project(model_of([Kind(spread(200, 10))], 12), Spending(waiting_share=0.1))
    assert course.waiting[3:, 0] == pytest.approx(20)


def test_purchases_that_the_budget_cannot_pay_wait_for_later_money():
    model = model_of([Kind([30.5] * 10, 99, None, service_life=20, new_price=100)], 4)
    course = project(model, Spending(np.full(4, 400.0), pays_purchases=True))
    assert course.replaced[:, 0] == pytest.approx([4, 4, 2, 0])
    assert course.unbought[:, 0] == pytest.approx([6, 2, 0, 0])


def test_a_shared_shop_is_left_to_the_type_that_has_no_other():
    shops = Shops.of([Offer(0, 0), Offer(0, 1, 1.2), Offer(1, 0)], [10, np.inf], np.ones(2))
    krs, cost = Workload(shops, np.array([100.0, 100]), np.inf).start(np.array([[8.0], [7]]))
    assert krs.ravel().tolist() == [8, 7]
    assert cost.ravel() == pytest.approx([3 * 100 + 5 * 120, 700])


def test_calibrated_cohorts_give_the_forecast():
    kinds = [Kind(spread(300, 20), write_off=(35, 4)), Kind(spread(100, 4), 4, 1.2)]
    volume = np.column_stack([np.linspace(15, 30, 20), np.full(20, 40.0)])
    assert project(calibrate(model_of(kinds, 20), volume)).kr_due == pytest.approx(volume)


def test_new_items_wear_as_the_calibrated_ones_did():
    # With lives that end at random, halving the count is halving the hazard.
    kinds = [Kind(spread(1000, 10), 20, 1, service_life=10, new_price=1)]
    closed = project(model_of([replace(kinds[0], new_price=np.nan)], 30)).kr_due
    course = project(calibrate(model_of(kinds, 30), closed / 2))
    assert course.kr_due[10:, 0] == pytest.approx(1000 / 20 / 2, rel=0.06)


def test_the_first_years_are_the_proposals_and_the_forecast_goes_on_from_them():
    model = model_of([Kind([4.5] * 50 + [9.5] * 50, write_off=(40, 2))], 8)
    due = np.array([[2.0, 9], [3, 8]])
    proposal = Proposal(np.zeros(2), due, due[:0], done=due, cost=np.array([[1234.0], [1111]]))
    volume = np.full((8, 1), 11.2)
    course = project(calibrate(model, volume, proposal, np.zeros((2, 1))), proposal=proposal)
    assert course.kr_done[:, 0] == pytest.approx([11, 11, *[11.2] * 6])
    assert course.kr_cost[:2, 0].tolist() == [1234, 1111]
    assert course.held == pytest.approx(project(model).held)
