from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from krplan.money import from_cents, inflation_index, times, to_cents


@given(st.integers(0, 10**17), st.decimals(0, 100, places=6))
def test_times_rounds_as_decimal_arithmetic_does(cents, factor):
    assert times(cents, factor) == (cents * factor).quantize(1, ROUND_HALF_UP)


def test_halves_go_up_where_floats_would_go_down():
    assert [to_cents(Decimal(amount)) for amount in ("1.005", "2.675", "0.125")] == [101, 268, 13]


def test_cents_come_back_with_two_places():
    assert [str(from_cents(cents)) for cents in (0, 5, 123400)] == ["0.00", "0.05", "1234.00"]


def test_one_rate_compounds():
    assert inflation_index(Decimal("0.04"), 2025, 2028) == Fraction("1.124864")


def test_a_year_takes_its_own_rate_and_earlier_years_are_deflated():
    rates = {2025: Decimal("0.25"), 2026: Decimal("0.1")}
    indexes = [inflation_index(rates, 2025, year) for year in (2024, 2025, 2026)]
    assert indexes == [Fraction("0.8"), 1, Fraction("1.1")]
