"""The price book as tables, from which any price can be worked out again."""

import numpy as np
import pandas as pd

from schemas.fleet import Fleet
from schemas.pricing import Invoices, ItemPrices, Offers, TypePrices
from tasks.pricing.book import PriceBook, price_book
from tasks.pricing.invoices import kind_of
from tasks.pricing.offers import offers_of
from tasks.pricing.sizes import ID

_WORKS = np.array(["kr", "kr_modernisation"])


def price_tables(fleet: Fleet) -> dict[str, pd.DataFrame]:
    book = price_book(fleet)
    return {
        "type_prices": type_prices(book),
        "item_prices": _item_prices(book),
        "invoices": invoices(book),
        "offers": _offers(fleet),
    }


def type_prices(book: PriceBook) -> pd.DataFrame:
    types, model, estimated = (
        book.fleet.reference.equipment_types,
        book.learned.model,
        book.estimates,
    )
    row, work = np.nonzero(
        np.column_stack([[True] * len(types), types["modernisation_from_year"].notna()])
    )
    sized = np.bincount(book.type_row, ~np.isnan(book.sizes), len(types))[row] > 0
    table = pd.DataFrame(
        {
            "equipment_type": types["equipment_type"].to_numpy()[row],
            "work": _WORKS[work],
            "source": book.source[work, row],
            "price": book.base[work, row],
            "invoices": 0,
            "elasticity": np.where(sized, 1, np.nan),
            "follows_trend": book.follows_trend[work, row],
        }
    )
    if model and estimated:
        table = table.assign(invoices=estimated.invoices[work, row], trend=float(estimated.trend))
        shown = (table["invoices"] > 0) | (table["source"] == "family_invoices")
        for name in ("price", "low", "high"):
            cents = pd.Series(getattr(estimated, name)[work, row], dtype="Int64")
            table[f"invoice_{name}"] = cents.where(shown)
        if model.design.has_sizes:
            table["elasticity"] *= model.elasticities[model.numbers(kind_of(row, work))].round(2)
    return TypePrices.build(table)


def invoices(book: PriceBook) -> pd.DataFrame:
    found = book.learned
    works = _WORKS[found.jobs["kind"] % 2]
    return Invoices.build(found.jobs.assign(work=works, usual=found.usual, wild=found.is_wild))


def _item_prices(book: PriceBook) -> pd.DataFrame:
    items = np.flatnonzero(book.itemised[book.type_row])
    quotes = book.quotes.astype("Int64").rename(columns={"cost": "quote", "year": "quote_year"})
    table = book.fleet.held[ID].iloc[items].join(quotes)
    prices = book.of_items(items, book.fleet.period[:1])[:, 0]
    return ItemPrices.build(
        table.assign(size=book.sizes[items], size_factor=book.size_factor[items], price=prices)
    )


def _offers(fleet: Fleet) -> pd.DataFrame:
    return Offers.build(
        offer._asdict()
        | {"equipment_type": name, "price_factor": float(offer.price_factor)}
        | {"shared_capacity": offer.shop.capacity if offer.shop else None}
        for name, offers in offers_of(fleet).items()
        for offer in offers
        if offer.contractor is not None
    )
