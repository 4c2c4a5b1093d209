"""The price book.

An item's price is its quote, or else its type's price times its size factor. The type's price is
the first of: `prices.kr_cost` in the settings; the one typed in equipment_types; the one that its
own invoices give; one borrowed from its family or the defaults; the one of its family's invoices.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats, Ints
from krplan.errors import DataError, UsageError
from krplan.messages import Message, first_few
from krplan.money import inflation_index, storable, times, to_cents
from schemas.fleet import Fleet
from schemas.settings import SETTINGS_FILE
from tasks.pricing.estimates import Estimates, estimates, size_factors
from tasks.pricing.invoices import PRICE_COLUMNS, Learned, is_modernised, learned
from tasks.pricing.sizes import ID, sizes_at
from tasks.reading.words import name_key

_FROM_INVOICES = ("invoices", "family_invoices")


@dataclass(frozen=True)
class PriceBook:
    """Money is in cents. Types are rows of `equipment_types`, and items rows of `Fleet.held`."""

    fleet: Fleet
    learned: Learned
    estimates: Estimates | None
    # By [modernised, type]: the mean item's price in the base year, and one of `PRICE_SOURCES`.
    base: Ints
    source: np.ndarray
    # By item.
    type_row: Ints
    sizes: Floats
    size_factor: Floats
    # `cost` and its `year`, indexed by item.
    quotes: pd.DataFrame

    def of_types(
        self,
        years: Sequence[int],
        *,
        constant: bool = False,
        index: Sequence[Fraction] | None = None,
        obsolete_too: bool = False,
    ) -> Ints:
        """The mean item's work, by [year, type]; 0 once it is obsolete, unless `obsolete_too`.

        `constant` prices are the base year's. `index` is by year, in place of the set inflation.
        """
        names, rows = self.fleet.reference.type_names, np.arange(self.base.shape[1])
        prices = np.zeros((len(years), len(names)), dtype=np.int64)
        for at, year in enumerate(years):
            work = is_modernised(self.fleet, rows, np.array(year))
            general = 1 if constant else index[at] if index else self._set_index(year)
            own = 1 if constant else self._trend_index(year)
            for row in np.flatnonzero((year < self._obsolete_from) | obsolete_too).tolist():
                price = times(
                    self.base[work[row], row],
                    own if self.follows_trend[work[row], row] else general,
                )
                prices[at, row] = storable(
                    price, Message("too_costly.one_kr", name=names[row], year=year)
                )
        return prices

    def of_items(
        self,
        items: Ints,
        years: Sequence[int],
        *,
        constant: bool = False,
        factor: Decimal = Decimal(1),
    ) -> Ints:
        """The work of each, by [item, year], at a contractor with that `factor`.

        A quote holds at any contractor, and moves with the set inflation from its own year.
        """
        rows, prices = self.type_row[items], np.zeros((len(items), len(years)), dtype=np.int64)
        quoted = np.flatnonzero(np.isin(items, self.quotes.index))
        quotes = self.quotes.loc[items[quoted]].to_numpy().tolist() if len(quoted) else []
        for at, year in enumerate(years):
            work = is_modernised(self.fleet, rows, np.array(year))
            own = self.base_of_items(items, work)
            if not constant:
                follows = self.follows_trend[work, rows]
                own[follows] = _times(own[follows], self._trend_index(year))
                own[~follows] = _times(own[~follows], self._set_index(year))
            own = _times(own, factor)
            index = 1 if constant else self._set_index(year)
            own[quoted] = [times(cost, index / self._set_index(of)) for cost, of in quotes]
            prices[:, at] = own * (year < self._obsolete_from[rows])
        return prices

    def base_of_items(self, items: Ints, modernised: Ints) -> Ints:
        """In the base year, and without quotes."""
        of_type, factor = self.base[modernised, self.type_row[items]], self.size_factor[items]
        return np.where(factor == 1, of_type, np.floor(of_type * factor + 0.5).astype(np.int64))

    @cached_property
    def itemised(self) -> Bools:
        """By type, whether its items differ in price."""
        differs = self.size_factor != 1
        differs[self.quotes.index] = True
        return np.bincount(self.type_row, differs, self.base.shape[1]) > 0

    @cached_property
    def follows_trend(self) -> Bools:
        """By [modernised, type]: a price from invoices does, unless inflation is set."""
        return np.isin(self.source, _FROM_INVOICES) & (not self.fleet.settings.prices.has_inflation)

    def is_from_invoices(self, row: int) -> bool:
        """Whether that type's price is, in the period's first year."""
        work = is_modernised(self.fleet, np.array(row), np.array(self.fleet.period[0]))
        return self.source[work, row] in _FROM_INVOICES

    @property
    def base_year(self) -> int:
        return self.fleet.settings.prices.base_year or self.fleet.year

    @cached_property
    def _obsolete_from(self) -> Floats:
        years = self.fleet.reference.equipment_types["obsolete_from_year"]
        return years.to_numpy(float, na_value=np.inf)

    def _set_index(self, year: int) -> Fraction:
        return self.fleet.settings.prices.index(self.fleet.year, year)

    def _trend_index(self, year: int) -> Fraction:
        trend = self.estimates.trend if self.estimates else Decimal(0)
        return inflation_index(trend, self.base_year, year)


def price_book(fleet: Fleet) -> PriceBook:
    return fleet.derived(_price_book)


def _price_book(fleet: Fleet) -> PriceBook:
    held, found = fleet.held, learned(fleet)
    row = pd.Index(fleet.reference.type_names).get_indexer(pd.Index(held["equipment_type"]))
    sizes = sizes_at(fleet, held[ID].assign(year=fleet.year))
    estimated = estimates(fleet, found, found.model, row, sizes) if found.model else None
    factors = size_factors(fleet, found.model, row, sizes)
    base, source = _type_prices(fleet, estimated, row)
    return PriceBook(fleet, found, estimated, base, source, row, sizes, factors, _quotes(fleet))


def _type_prices(fleet: Fleet, estimated: Estimates | None, held: Ints) -> tuple[Ints, np.ndarray]:
    types, names = fleet.reference.equipment_types, fleet.reference.type_names
    typed = types[list(PRICE_COLUMNS)].T
    base = np.array([types[name].fillna(0).to_numpy(np.int64) for name in PRICE_COLUMNS])
    source = np.where(typed.notna().to_numpy(), "typed", "").astype(object)
    for name, origin in fleet.reference.borrowed.get("kr_cost", {}).items():
        source[0, names.index(name)] = origin
    if estimated:
        family = types["family"].fillna("")
        in_family = pd.Series(estimated.invoices.sum(axis=0)).groupby(family).transform("sum") > 0
        # A type of which nothing is held needs no better price than any.
        pooled = in_family.to_numpy() | ~np.isin(np.arange(len(names)), held)
        source[0, (source[0] == "") & pooled] = "family_invoices"
        source[(estimated.invoices > 0) & (source != "typed")] = "invoices"
        base = np.where(np.isin(source, _FROM_INVOICES), estimated.price, base)
    for row, price in _set_prices(fleet).items():
        base[0, row], source[0, row] = price, "settings"
    if unpriced := np.array(names)[source[0] == ""].tolist():
        raise DataError(
            Message("pricing.no_price", names=first_few(unpriced, 5), count=len(unpriced))
        )
    # Modernisation that has no price of its own costs as a plain KR does.
    plain = source[1] == ""
    base[1, plain], source[1, plain] = base[0, plain], source[0, plain]
    return base, source


def _set_prices(fleet: Fleet) -> dict[int, int]:
    rows = {name_key(name): row for row, name in enumerate(fleet.reference.type_names)}
    given = fleet.settings.prices.kr_cost
    if unknown := [name for name in given if name_key(name) not in rows]:
        known = first_few(fleet.reference.type_names, 8)
        raise UsageError(
            Message("pricing.unknown_type", file=SETTINGS_FILE, names=unknown, known=known)
        )
    return {rows[name_key(name)]: to_cents(amount) for name, amount in given.items()}


def _quotes(fleet: Fleet) -> pd.DataFrame:
    """A quote is in its year's money, or else the base year's. One of a past year has lapsed."""
    decisions, prices = fleet.reference.decisions, fleet.settings.prices
    rows = decisions[decisions["cost"].notna() & decisions["action"].isin(["fix", "quote"])]
    rows = rows[(rows["year"] > fleet.year).fillna(True)]
    if rows.empty:
        return pd.DataFrame(
            {"cost": [], "year": []}, index=pd.Index([], dtype="int64"), dtype="int64"
        )
    rows = rows.merge(fleet.held[ID].reset_index(names="item"), on=ID).drop_duplicates("item")
    rows = rows.fillna({"year": prices.base_year or fleet.year})
    return rows.set_index("item")[["cost", "year"]].astype("int64")


def _times(cents: Ints, factor: Fraction | Decimal) -> Ints:
    """`times` on an array."""
    above, below = factor.as_integer_ratio()
    if above == below or not len(cents):
        return cents
    storable(times(cents.max(), factor), Message("too_costly.one_item"))
    exact = np.int64 if 2 * int(cents.max()) * above + 2 * below < 2**63 else object
    return ((2 * above * cents.astype(exact) + below) // (2 * below)).astype(np.int64)
