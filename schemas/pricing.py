"""Where the prices come from, and how well past money was forecast."""

import pandera.pandas as pa

from schemas.table import Table, Whole, blank_allowed, money

# Of a type's price, in the order in which they hold.
PRICE_SOURCES = ("settings", "typed", "invoices", "family", "defaults", "family_invoices")
# The naive contender of the money's back-test.
LAST_YEAR_SPENDING = "last_year_spending"


class TypePrices(Table):
    """A type's work, for its mean item, in the base year's money.

    `price` is the one planned with. `invoice_price` is what the invoices give, with the 90%
    interval of that mean. `elasticity` is the per cent that price rises with 1% of size.
    """

    equipment_type: str
    work: str
    source: str = pa.Field(isin=PRICE_SOURCES)
    price: int = money()
    invoices: int
    invoice_price: Whole = money(nullable=True)
    invoice_low: Whole = money(nullable=True)
    invoice_high: Whole = money(nullable=True)
    elasticity: float = blank_allowed()
    # The invoices' yearly rise, and whether `price` goes by it and not by the set inflation.
    trend: float = blank_allowed()
    follows_trend: bool


class ItemPrices(Table):
    """A held item of a type whose items differ in price. `price` is that of the first year."""

    equipment_type: str
    item_id: str
    size: float = blank_allowed()
    size_factor: float
    quote: Whole = money(nullable=True)
    quote_year: Whole = blank_allowed()
    price: int = money()


class Invoices(Table):
    """A past KR: so many `invoices` of `kr_log` together, beside the `usual` price of its like."""

    equipment_type: str
    item_id: str
    year: int
    work: str
    contractor: str = blank_allowed()
    size: float = blank_allowed()
    invoices: int
    cost: int = money()
    usual: int = money()
    wild: bool
    file: str = blank_allowed()
    sheet: str = blank_allowed()
    row: Whole = blank_allowed()


class Offers(Table):
    """A contractor's terms for a type. `shared_capacity` is its limit over all types."""

    equipment_type: str
    contractor: str
    price_factor: float
    factor_from_invoices: bool
    capacity: Whole = blank_allowed()
    shared_capacity: Whole = blank_allowed()


class MoneyBacktest(Table):
    """`priced_from` is `invoices` up to the origin, or today's `typed` prices where it had none."""

    strategy_name: str = pa.Field(alias="strategy")
    origin_year: int
    year: int
    forecast: int = money()
    low: Whole = money(nullable=True)
    high: Whole = money(nullable=True)
    actual: int = money()
    priced_from: str = blank_allowed()


class MoneyScores(Table):
    """`error` is Σ|forecast − actual| / Σ actual."""

    strategy_name: str = pa.Field(alias="strategy")
    origins: int
    error: float
    bias: float
    coverage: float = blank_allowed()


class CostDifference(Table):
    """A past year: `spent` − `planned_cost` = `volume` + `mix` + `price`."""

    year: int
    planned_cost: int = money()
    spent: int = money()
    volume: int = money()
    mix: int = money()
    price: int = money()
