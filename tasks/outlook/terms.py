"""Prices, shops, budgets and deliveries over the outlook's years, as the mathematics takes them."""

from fractions import Fraction

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.funding.need import Shop
from krplan.money import inflation_index, times, to_cents
from krplan.renewal.model import Spending
from krplan.renewal.shops import Offer, Shops
from schemas.fleet import Fleet
from tasks.forecasting.encoding import TypeFacts
from tasks.pricing import offers_of, price_book


def price_levels(fleet: Fleet) -> list[Fraction]:
    """Each year's prices over the base year's."""
    prices = fleet.settings.prices.carried_on(fleet.horizon[-1])
    return [prices.index(fleet.year, year) for year in fleet.horizon]


def money_index(fleet: Fleet) -> list[Fraction]:
    """What keeps money's worth, 1 in the first year: the set inflation, or the invoices' trend."""
    book = price_book(fleet)
    if book.estimates and book.follows_trend.any():
        trend, first = book.estimates.trend, fleet.period[0]
        return [inflation_index(trend, first, year) for year in fleet.horizon]
    levels = price_levels(fleet)
    return [level / levels[0] for level in levels]


def kr_prices(fleet: Fleet, years: int | None = None) -> Floats:
    """In cents, by [year, type]."""
    index, book = price_levels(fleet)[:years], price_book(fleet)
    return book.of_types(fleet.horizon[:years], index=index, obsolete_too=True).astype(float)


def new_prices(fleet: Fleet) -> Floats:
    """In cents, by [year, type]. NaN for a type that is not replaced."""
    base = fleet.reference.equipment_types["replacement_cost"].to_numpy(float, na_value=np.nan)
    return np.floor(np.outer(np.array(price_levels(fleet), float), base) + 0.5)


def shops(fleet: Fleet) -> Shops:
    offers = []
    totals: dict[Shop | None, float] = {None: np.inf}
    by_type = offers_of(fleet)
    for kind, name in enumerate(fleet.reference.type_names):
        for each in by_type[name]:
            shop = each.shop
            if shop:
                totals[shop] = shop.capacity
            capacity = np.inf if each.capacity is None else each.capacity
            offers.append(Offer(kind, list(totals).index(shop), float(each.price_factor), capacity))
    priority = fleet.reference.equipment_types["priority"].to_numpy(float)
    if fleet.settings.plan.objective == "worth":
        priority = priority * np.maximum(kr_prices(fleet, 1)[0], 1)
    return Shops.of(offers, list(totals.values()), priority)


def budget(fleet: Fleet, variant: str) -> list[int] | None:
    """Cents by year. The last year that is given goes on at constant prices."""
    given = fleet.settings.budgets.get(variant)
    if given is None:
        return None
    last, levels = max(given, default=0), money_index(fleet)
    # A budget that ended before the period goes on from the first year's prices.
    level_then = levels[min(max(last - fleet.period[0], 0), len(levels) - 1)]
    return [
        times(to_cents(given.get(last, 0)), level / level_then)
        if year > max(last, fleet.period[-1])
        else to_cents(given.get(year, 0))
        for year, level in zip(fleet.horizon, levels, strict=True)
    ]


def spending(fleet: Fleet, variant: str) -> Spending:
    settings = fleet.settings
    if (money := budget(fleet, variant)) is not None:
        return Spending(np.array(money, float), pays_purchases=settings.outlook.one_budget)
    return Spending(waiting_share=settings.plan.max_waiting_share * (variant == "minimum"))


def deliveries(fleet: Fleet) -> Floats:
    """By [year, type]: reference/deliveries, and the items that the reports show on order.

    An item still on order comes in the first year at the earliest. A delivery of a past year is
    taken to be in the reports.
    """
    first, place = fleet.period[0], {n: at for at, n in enumerate(fleet.reference.type_names)}
    arrives = fleet.on_order["commissioned_year"].fillna(first).clip(lower=first)
    ordered = fleet.on_order.assign(year=arrives, count=1)
    counts = np.zeros((len(fleet.horizon), len(place)))
    for rows in (fleet.reference.deliveries, ordered):
        rows = rows[rows["year"].isin(fleet.horizon)]
        where = rows["year"].to_numpy(int) - first, rows["equipment_type"].map(place).to_numpy(int)
        np.add.at(counts, where, rows["count"].to_numpy(float))
    return counts


def still_in_kr(fleet: Fleet, types: TypeFacts, kind: Ints, began: Ints) -> Floats:
    """By [year, type], the KRs in hand that run on into the next year."""
    ends = began + np.ceil(types.kr_duration_years)[kind]
    return np.array(
        [np.bincount(kind, ends > year + 1, len(types)) for year in fleet.horizon], float
    )
