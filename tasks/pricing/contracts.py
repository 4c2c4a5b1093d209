"""reference/contractors, with its rows for all types spelled out."""

from decimal import Decimal

import pandas as pd

from krplan.funding.need import Shop
from schemas.fleet import Fleet


def contracts_of(fleet: Fleet) -> pd.DataFrame:
    """A row for each contractor and type that it takes.

    One that has only a row with a blank type takes every type. That row's price factor holds
    wherever a type's own row gives none.
    """
    table = fleet.reference.contractors
    is_whole = table["equipment_type"].isna()
    whole, by_type = table[is_whole].set_index("contractor"), table[~is_whole]
    takes_all = whole.index.difference(pd.Index(by_type["contractor"]))
    pairs = pd.MultiIndex.from_product(
        [takes_all, fleet.reference.type_names], names=["contractor", "equipment_type"]
    )
    rows = pd.concat(
        [by_type, pairs.to_frame(index=False).assign(price_factor=1.0)], ignore_index=True
    )
    general = rows["contractor"].map(whole["price_factor"]).astype(float).fillna(1)
    return rows.assign(price_factor=rows["price_factor"].where(rows["price_factor"] != 1, general))


def shops_of(fleet: Fleet) -> dict[str, Shop]:
    """The contractors that have one capacity over all types."""
    table = fleet.reference.contractors
    whole = table[table["equipment_type"].isna() & table["capacity_per_year"].notna()]
    pairs = zip(whole["contractor"], whole["capacity_per_year"], strict=True)
    return {name: Shop(name, int(capacity)) for name, capacity in pairs}


def factor_of(typed: float) -> Decimal:
    """As it was typed: 1.1 and not 1.100000000000000088."""
    return Decimal(str(typed))
