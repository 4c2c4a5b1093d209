from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.metered_fleet import metered_fleet
from krplan.effects import Covariate, Readings, estimate_coefficients, fit_effects, share_out
from krplan.effects.columns import Meter
from krplan.effects.grade import Grade
from krplan.effects.readings import coming_year, years_at_risk
from krplan.history import History
from krplan.lives import rebuild_lives
from krplan.ranking import auc
from krplan.risk import fit_risk, forecast_risk
from krplan.simulation import FleetDesign, simulate_fleet

pytestmark = pytest.mark.filterwarnings("error")


class Case:
    def __init__(self, history, **columns):
        self.lives, self.readings = rebuild_lives(history), Readings.of(history, **columns)
        self.fit = fit_risk(self.lives, np.full(history.type.max() + 1, 9.0))
        self.effects = fit_effects(self.lives, self.fit, self.readings)
        self.by_age = forecast_risk(self.fit, self.lives.held, simulations=0)
        self.shared = share_out(self.effects, self.fit, self.lives, self.by_age)

    def of(self, column):
        return [effect for effect in self.effects.estimates() if effect.column == column]


def fleet(types=1, items=1500, seed=1, **design):
    """The reports without G·E, and the factor that each entry's item truly has."""
    history = simulate_fleet(
        FleetDesign(np.full(types, 10.0), np.full(types, 3.0), items, **design), seed
    )
    return replace(history, factor=np.ones(len(history))), history.factor


def age_of(history):
    return history.year + 0.5 - np.fmax(history.last_kr_year, history.commissioned_year)


def test_a_meter_finds_each_types_time_scale_and_ranks_as_the_truth_does():
    given = metered_fleet(700, np.array([1, 0.5, 0]), seed=1)
    history, use = given.history, given.meter - np.nan_to_num(given.meter_at_last_kr)
    case = Case(
        history, use=use, rate=given.meter / (history.year + 0.5 - history.commissioned_year)
    )
    assert [effect.use_weight for effect in case.of("meter")] == approx([1, 0.5, 0], abs=0.12)
    best = auc(given.true_probability, given.needed)
    assert auc(case.shared.next_kr.sum(axis=1), given.needed) > best - 0.01
    assert auc(case.by_age.next_kr.sum(axis=1), given.needed) < best - 0.03


def test_a_meter_does_not_count_again_what_g_has_counted():
    history, factor = fleet(items=200, factors=(1, 0.5))
    readings = Readings.of(
        history, use=age_of(history) / factor, rate=1 / factor, usage_factor=factor
    )
    years = coming_year(rebuild_lives(history), 1)
    assert Meter(readings, years, np.array([3.0])).terms(years) == approx(0)


def test_numbers_and_categories_get_their_true_hazard_ratios_and_noise_is_left_out():
    history, factor = fleet(types=2, factors=(0.5**0.5, 1, 2**0.5), year_sd=0.3)
    random = np.random.default_rng(1)
    noise = {f"noise {n}": Covariate(random.normal(size=3000)[history.item]) for n in range(5)}
    noise["depot"] = Covariate(1.0 * (history.item % 40), [f"D{n}" for n in range(40)])
    traffic = 500 * factor**-6
    case = Case(history, covariates=noise | {"traffic": Covariate(traffic)})
    assert [column.name for column in case.effects.used] == ["traffic"]
    [effect] = case.of("traffic")
    assert (effect.kind, effect.hazard_ratio) == ("doubling", approx(2**0.5, rel=0.03))

    site = np.where(factor == 1, np.nan, factor < 1)
    case = Case(history, covariates={"site": Covariate(site, ["dry", "wet"])})
    level, blank = case.of("site")
    power = 1 if level.level == "wet" else -1
    assert (level.hazard_ratio, blank.hazard_ratio) == approx(
        (8**power, 8 ** (power / 2)), rel=0.12
    )


def test_a_column_may_act_on_one_type_and_the_other_way_on_another():
    history, factor = fleet(types=2, factors=(1, 0.8))
    load = 1.0 * ((factor < 1) == (history.type == 0))
    _, first, second = Case(history, covariates={"load": Covariate(load)}).of("load")
    assert (first.hazard_ratio, second.hazard_ratio) == approx((0.8**-3, 0.8**3), rel=0.15)


def test_past_krs_count_only_where_items_differ():
    assert Case(fleet()[0]).effects.used == []
    [effect] = Case(fleet(item_sd=0.4)[0]).of("kr_count")
    assert effect.low > 1


def test_what_is_reported_after_a_kr_does_not_predict_it():
    history, _ = fleet()
    fresh = 1.0 * (history.last_kr_year == history.year)
    marked = fresh + np.random.default_rng(1).normal(0, 0.3, len(history))
    case = Case(history, grade=marked, covariates={"marked": Covariate(marked)})
    [grade] = case.of("condition_grade")
    assert grade.low < 1 < grade.high
    assert [effect.kind for effect in case.of("marked")] == ["unused"]


@pytest.mark.parametrize("direction", [1, -1])
def test_a_single_report_ranks_the_worse_grade_higher_whichever_way_it_counts(direction):
    history, _ = fleet(items=300, first_year=2025)
    wear = np.random.default_rng(1).normal(size=len(history))
    case = Case(history, grade=direction * (0.2 * age_of(history) + wear))
    gain = np.log(case.shared.next_kr[:, 0] / case.by_age.next_kr[:, 0])
    assert case.effects.events == 0
    assert np.corrcoef(gain, wear)[0, 1] > 0.6


def test_a_grade_that_does_not_go_with_age_is_not_believed_beforehand():
    history, _ = fleet(items=300, first_year=2025)
    case = Case(history, grade=np.random.default_rng(1).normal(size=len(history)))
    assert case.of("condition_grade")[0].hazard_ratio == 1


def test_a_grade_worsens_at_the_items_own_trend_and_ends_with_its_life():
    year, item = np.tile(np.arange(2020, 2026), 3), np.repeat(np.arange(3), 6)
    last_kr = np.where((item == 2) & (year == 2025), 2025, np.nan)
    zero = np.zeros(18, int)
    history = History(item, zero, year, zero + 2010, zero, last_kr, 1.0 * (last_kr > 0), zero + 1.0)
    grade = 9 - (year - 2020) * np.array([0.2, 0.6, 0.4])[item]
    grade[[11, 17]] = np.nan
    lives, readings = rebuild_lives(history), Readings.of(history, grade=grade)
    # Thrice over, for the trend to count as more than chance.
    known = years_at_risk(lives, readings)[0].take(np.tile(np.arange(3), 3))
    column = Grade(readings, grade, known, 1)
    # Mid-2028 is 2.5 years after the first item's last grade, and 3.5 after the second's.
    expected = [8 - 0.2 * 2.5, 6.6 - 0.6 * 3.5, np.nan]
    assert column.value(coming_year(lives, 3)) == approx(expected, nan_ok=True)


def test_due_years_are_those_of_the_model_where_a_column_has_no_effect():
    history, _ = fleet(write_off_scale=30)
    case = Case(history, use=age_of(history), rate=np.ones(len(history)))
    assert case.effects.used
    assert case.shared.next_kr == approx(case.by_age.next_kr, abs=0.03)
    gap = case.shared.due_year - case.by_age.due_year
    assert np.nanmax(np.abs(gap)) <= 1 and np.mean(gap == 0) > 0.7


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.sampled_from([1, 4, 60]), st.sampled_from([0.01, 1, 20]))
def test_any_columns_give_possible_probabilities_and_keep_each_types_total(seed, items, times):
    random = np.random.default_rng(seed)
    first_year = int(random.integers(2018, 2026))
    history, _ = fleet(3, items, seed, first_year=first_year, waiting=0.3, write_off_scale=25.0)
    history = history.take(history.year != 2023)

    def column():
        values = random.choice([0, 1, 5, 1e12], len(history)) * random.choice([0, 1, 1])
        return np.where(random.random(len(history)) < random.choice([0, 0.5, 1]), np.nan, values)

    covariates = {"a": Covariate(-column()), "b": Covariate(np.minimum(column(), 2), "xyz")}
    case = Case(history, grade=column(), use=column(), rate=column(), covariates=covariates)
    total = replace(case.by_age, expected=case.by_age.expected * times)
    shared, held = share_out(case.effects, case.fit, case.lives, total), case.lives.held
    for kind in range(3):
        own = held.type == kind
        assert shared.expected[own].sum(axis=0) == approx(total.expected[own].sum(axis=0))
    assert (shared.next_kr >= 0).all() and (shared.next_kr.sum(axis=1) <= 1 + 1e-9).all()
    assert not shared.expected[held.waiting].any()
    assert ((shared.due_year <= 2028) == (shared.next_kr.sum(axis=1) >= 0.5)).all()
    assert all(effect.kind == "unused" or effect.low > 0 for effect in case.effects.estimates())


def test_g_is_estimated_whatever_the_user_set_and_not_where_the_type_hides_it():
    history, factor = fleet(types=2, factors=(1, 0.7, 1.2))
    level, user = np.searchsorted([0.7, 1, 1.2], factor), np.array([0.9, 1, 1.2])
    lives = rebuild_lives(replace(history, factor=user[level]))
    columns = {"usage_group": (level, user), "climate": (history.type, np.ones(2))}
    found = estimate_coefficients(lives, fit_risk(lives, [9.0, 9.0]), Readings.of(history), columns)
    assert [each.reference for each in found[:3]] == [False, True, False]
    assert [each.estimate for each in found[:3]] == approx([0.7, 1, 1.2], rel=0.03)
    assert [np.isnan(each.estimate) for each in found[3:] if not each.reference] == [True]
