"""Exact money. Amounts are whole hundredths of the currency ("cents"), rounded half up."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import floor, prod

from krplan.errors import DataError
from krplan.messages import Message

Exact = int | Decimal | Fraction
# Amounts are stored as 64-bit numbers of cents.
MOST_CENTS = 2**63 - 1


def times(cents: int, factor: Exact) -> int:
    """`cents` × `factor`, rounded half up to a cent."""
    return floor(int(cents) * Fraction(factor) + Fraction(1, 2))


def to_cents(amount: Exact) -> int:
    return times(100, amount)


def from_cents(cents: int) -> Decimal:
    return Decimal(int(cents)).scaleb(-2)


def storable(cents: int, what: Message) -> int:
    if cents > MOST_CENTS:
        raise DataError(Message("too_costly.refusal", what=what, amount=from_cents(cents)))
    return cents


def inflation_index(rates: Decimal | Mapping[int, Decimal], base_year: int, year: int) -> Fraction:
    """Prices of `year` over prices of `base_year`. A year's rate is its rise on the year before."""
    if year < base_year:
        return 1 / inflation_index(rates, year, base_year)
    years = range(base_year + 1, year + 1)
    yearly = (rates[each] if isinstance(rates, Mapping) else rates for each in years)
    return prod((1 + Fraction(rate) for rate in yearly), start=Fraction(1))
