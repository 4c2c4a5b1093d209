"""A year's KRs shared out among the shops, as far as their capacity and the money go."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from krplan.arrays import Floats, Ints


class Offer(NamedTuple):
    """A shop takes up to `capacity` KRs of a type a year, at `factor` times its price."""

    type: int
    shop: int
    factor: float = 1.0
    capacity: float = np.inf


@dataclass(frozen=True)
class Shops:
    """`shop`, `factor` and `capacity` are by [choice, type], each type's cheapest offer first.

    `total` is each shop's capacity over all types, and `priority` is by type.
    """

    shop: Ints
    factor: Floats
    capacity: Floats
    total: Floats
    priority: Floats

    @classmethod
    def of(cls, offers: Sequence[Offer], total: Sequence[float], priority: Floats) -> Self:
        taken = np.zeros(len(priority), np.int64)
        shape = (max(np.bincount([each.type for each in offers], minlength=1).max(), 1), len(taken))
        shop, factor, capacity = np.full(shape, -1), np.ones(shape), np.zeros(shape)
        for offer in sorted(offers, key=lambda each: (each.factor, each.shop)):
            place = taken[offer.type], offer.type
            shop[place], factor[place], capacity[place] = offer[1:]
            taken[offer.type] += 1
        return cls(shop, factor, capacity, np.array(total, np.float64), priority)

    @classmethod
    def unlimited(cls, priority: Floats) -> Self:
        return cls.of([Offer(kind, 0) for kind in range(len(priority))], [np.inf], priority)


class Workload:
    """One year of the shops, in several cases at once: counts are by [type, case].

    Short money goes to the most priority for the price, as in a plan.
    """

    def __init__(self, shops: Shops, price: Floats, money: float | Floats, cases: int = 1) -> None:
        self.money = np.broadcast_to(money, cases).astype(np.float64)
        self._shops = shops
        self._price = (shops.factor * price)[..., None]
        self._order = np.argsort(self._price[..., 0] / shops.priority, axis=None, kind="stable")
        self._room = np.repeat(shops.capacity[..., None], cases, axis=2)
        limited = np.flatnonzero(np.isfinite(shops.total)).tolist()
        self._shop_room = {shop: np.full(cases, shops.total[shop]) for shop in limited}

    def book(self, krs: Floats) -> None:
        """Take up the capacity for work that is paid for already."""
        self._take(self._placed(krs))

    def start(self, wanted: Floats) -> tuple[Floats, Floats]:
        """The KRs that start out of those `wanted`, and their cost."""
        krs = self._placed(wanted)
        cost = krs * self._price
        if (cost.sum(axis=(0, 1)) > self.money).any():
            in_turn = cost.reshape(len(self._order), -1)[self._order]
            paid = np.empty_like(in_turn)
            paid[self._order] = _within(in_turn, self.money)
            paid = paid.reshape(cost.shape)
            krs *= np.divide(paid, cost, np.ones_like(cost), where=cost > 0)
            cost = paid
        self._take(krs)
        self.money = np.maximum(self.money - cost.sum(axis=(0, 1)), 0)
        return krs.sum(axis=0), cost.sum(axis=0)

    def _placed(self, wanted: Floats) -> Floats:
        """By [choice, type, case]. Every type has its first choice before any has its second."""
        krs, left = np.empty_like(self._room), wanted.copy()
        shop_room = dict(self._shop_room)
        for choice, shop_of in enumerate(self._shops.shop):
            own = krs[choice] = np.minimum(left, self._room[choice])
            for shop, room in shop_room.items():
                if len(types := self._in_turn(np.flatnonzero(shop_of == shop), choice)):
                    krs[choice, types] = _within(own[types], room)
                    shop_room[shop] = room - krs[choice, types].sum(axis=0)
            left -= krs[choice]
        return krs

    def _in_turn(self, types: Ints, choice: int) -> Ints:
        """At a full shop, types with nowhere else to go come first, and then the more urgent."""
        elsewhere = self._shops.capacity[choice + 1 :, types].any(axis=0)
        return types[np.lexsort((-self._shops.priority[types], elsewhere))]

    def _take(self, krs: Floats) -> None:
        self._room -= krs
        for shop, room in self._shop_room.items():
            room -= krs[self._shops.shop == shop].sum(axis=0)


def _within(amounts: Floats, limit: Floats) -> Floats:
    """The rows in turn, cut off where their sum reaches the limit."""
    before = amounts.cumsum(axis=0) - amounts
    return np.clip(limit - before, 0, amounts)
