"""Who takes each type's work, how much of it, and at what factor on the price."""

from decimal import Decimal
from typing import Any, NamedTuple

import pandas as pd

from krplan.funding.need import Shop
from schemas.fleet import Fleet
from tasks.pricing.book import price_book
from tasks.pricing.contracts import contracts_of, factor_of, shops_of
from tasks.reading.words import name_key


class Offer(NamedTuple):
    price_factor: Decimal
    contractor: str | None
    # Starts a year of this type; None for no limit.
    capacity: int | None
    # The contractor's one capacity, if it has one and takes other types too.
    shop: Shop | None = None
    factor_from_invoices: bool = False


def offers_of(fleet: Fleet) -> dict[str, list[Offer]]:
    """By type, the cheapest first. With no contractors table, anyone does any amount."""
    book, contracts, shops = price_book(fleet), contracts_of(fleet), shops_of(fleet)
    names = fleet.reference.type_names
    if fleet.reference.contractors.empty:
        return {name: [Offer(Decimal(1), None, None)] for name in names}
    model = book.learned.model
    invoiced = {name_key(str(k)): v for k, v in model.contractor_factors.items()} if model else {}
    takes = contracts["contractor"].value_counts()
    offers: dict[str, list[Offer]] = {name: [] for name in names}
    for name, rows in contracts.groupby("equipment_type"):
        # Factors that the user has given stand, and so does a price that she has typed.
        learns = book.is_from_invoices(names.index(str(name))) and (rows["price_factor"] == 1).all()
        for row in rows.itertuples():
            shop = shops.get(row.contractor)
            limits: list[Any] = [row.capacity_per_year, shop.capacity if shop else pd.NA]
            factor = invoiced.get(name_key(row.contractor)) if learns else None
            offers[str(name)].append(
                Offer(
                    factor_of(row.price_factor if factor is None else round(factor, 2)),
                    row.contractor,
                    min((int(each) for each in limits if not pd.isna(each)), default=None),
                    shop if takes[row.contractor] > 1 else None,
                    factor is not None,
                )
            )
    return {name: sorted(own, key=lambda each: each[:2]) for name, own in offers.items()}
