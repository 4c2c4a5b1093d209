import pytest
from scipy.stats import weibull_min

from krplan import condition
from krplan.moments import Weibull


@pytest.mark.parametrize(
    "scale, shape, mode, conditional, printed",
    [
        (12, 4, 11.167, [11, 9], [9, 7]),
        (15, 3, 13.104, [13, 10], [9, 7]),
        (10, 6, 9.701, [9, 8], [9, 7]),
    ],
)
def test_reference_likeliest_lives(scale, shape, mode, conditional, printed):
    law = Weibull(scale, shape)
    assert condition.likeliest_life(law) == pytest.approx(mode, abs=5e-4)
    assert [condition.likeliest_life(law, n) for n in (2, 4)] == conditional
    assert [condition.likeliest_life(law, n, "printed") for n in (2, 4)] == printed


@pytest.mark.parametrize("lives", [[], [8, 9, 10, 11], [9] * 20])
def test_few_or_equal_lives_give_no_law(lives):
    assert condition.fit(lives).law is None


def test_five_lives_are_enough():
    assert condition.fit([8, 9, 10, 11, 12]).law is not None


def test_window_runs_between_the_tail_quantiles():
    law = Weibull(12, 4)
    assert condition.life_span(law) == pytest.approx(weibull_min.ppf([0.001, 0.999], 4, scale=12))
    # 2026 − 19.454 ≤ t0 ≤ 2028 − 2.134
    assert condition.window(range(2026, 2029), law) == range(2007, 2026)


def test_a_group_goes_one_at_a_time():
    found = condition.durations(Weibull(12, 4), [4, 4, 1, 2, 4, 2, 4], [0, 1, 0, 0, 2, 1, 3], 0.5)
    assert found == pytest.approx([9, 9.5, 11.167, 11, 10, 11.5, 10.5], abs=5e-4)


def test_coefficients_scale_the_whole_duration():
    assert condition.due_years([2010, 2010], [15, 45], [0.9, 0.7]).tolist() == [2024, 2042]
