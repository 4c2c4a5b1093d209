"""Each type's prices, contractors and worth, in the form that the solvers take."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from krplan.arrays import Ints
from krplan.money import times
from schemas.fleet import Fleet
from tasks.pricing import offers_of, price_book

# An item's worth is counted in thousandths of the mean item's.
_MEAN_WORTH = 1000


class Terms:
    """`row` is a type's in `equipment_types`, and `items` are rows of `Fleet.held`."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._book = fleet, price_book(fleet)
        self.offers = list(offers_of(fleet).values())
        self._by_worth = fleet.settings.plan.objective == "worth"
        # By [type, year].
        self.prices = self._book.of_types(fleet.period).T
        self._constant = self._book.of_types(fleet.period, constant=True).T

    def of_type(self, row: int, kind: Any, works: list[str], held: int) -> dict[str, Any]:
        """The fields of its `Need` that do not go by item. `kind` is its row of the table."""
        offers = self.offers[row]

        def by_contractor(unit_prices: Ints) -> Ints:
            rows = [[times(price, each.price_factor) for price in unit_prices] for each in offers]
            return np.array(rows, dtype=np.int64).reshape(-1, len(works))

        # No item has more than one KR a year, so the number held is as good as no limit.
        capacities = [
            held if each.capacity is None else min(each.capacity, held) for each in offers
        ]
        return {
            "prices": by_contractor(self.prices[row]),
            "constant_prices": by_contractor(self._constant[row]),
            "capacity": np.array(capacities, dtype=np.int64),
            "shops": tuple(each.shop for each in offers),
            "obsolete_from": works.index("none") if "none" in works else len(works),
            "priority": Fraction(str(kind.priority)) / (_MEAN_WORTH if self._by_worth else 1),
            "duration": kind.kr_duration_years,
        }

    def of_items(self, row: int, items: Ints) -> dict[str, Ints]:
        """Those that do."""
        fields, period = {}, self._fleet.period
        if self._book.itemised[row]:
            for name, constant in (("own_prices", False), ("own_constant_prices", True)):
                own = np.zeros((len(items), len(self.offers[row]), len(period)), dtype=np.int64)
                for at, offer in enumerate(self.offers[row]):
                    own[:, at] = self._book.of_items(
                        items, period, constant=constant, factor=offer.price_factor
                    )
                fields[name] = own
        if self._by_worth:
            fields["worth"] = self._worth[items]
        return fields

    def unit_prices(self, row: int, items: Ints) -> Ints:
        """By [item, year], before any contractor's factor."""
        if self._book.itemised[row]:
            return self._book.of_items(items, self._fleet.period)
        return np.broadcast_to(self.prices[row], (len(items), len(self._fleet.period)))

    @cached_property
    def _worth(self) -> Ints:
        """By held item: the price of its KR in the period's first year."""
        everything = np.arange(len(self._book.type_row))
        prices = self._book.of_items(everything, self._fleet.period[:1])[:, 0].astype(float)
        mean = prices[prices > 0].mean() if prices.any() else 1
        return np.maximum(np.rint(_MEAN_WORTH * prices / mean), 1).astype(np.int64)
