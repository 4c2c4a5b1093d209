import pytest

from krplan import norm

PERIOD = range(2026, 2029)


def test_due_year_is_the_start_plus_the_norm_rounded_half_up():
    assert norm.due_years([2018, 2018, 2018], [8, 8.5, 7.4]).tolist() == [2026, 2027, 2025]


def test_window_of_a_whole_norm():
    assert list(norm.window(PERIOD, 8)) == [2018, 2019, 2020]


@pytest.mark.parametrize("norm_years", [0.4, 1, 7.5, 8.2, 30])
def test_window_holds_exactly_the_starts_that_fall_due(norm_years):
    due = [year for year in range(1980, 2030) if int(norm.due_years(year, norm_years)) in PERIOD]
    assert list(norm.window(PERIOD, norm_years)) == due
