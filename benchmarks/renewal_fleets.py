"""Small fleets for the outlook, as cohorts and as an item-by-item simulation in continuous time."""

from dataclasses import dataclass, field

import numpy as np

from krplan.renewal.hazards import WearClasses, fixed_hazards, hazards_of, weibull_hazards
from krplan.renewal.model import Cohorts, FleetModel, TypeRules
from krplan.renewal.shops import Offer, Shops


@dataclass
class Kind:
    """`ages` are those of its items, all in their first life, on 31 December before year 0."""

    ages: list
    scale: float = 10
    # None for a life of exactly `scale` years.
    shape: float | None = 3
    later_scale: float | None = None
    service_life: float = np.inf
    write_off: tuple = (np.inf, 1)
    price: float = 100
    new_price: float = np.nan
    successor: int | None = None
    replace_from_age: float = np.inf
    obsolete_from: float = np.inf
    capacity: float = np.inf
    priority: float = 1
    kr_years: int = 1
    waiting_ages: list = field(default_factory=list)
    deliveries: dict = field(default_factory=dict)


def spread(items, oldest):
    return [at % oldest + 0.5 for at in range(items)]


# 6,750 items, with every kind of life, retirement and limit.
MIXED = [
    Kind(spread(2400, 24), 9, 3, 7, service_life=25, new_price=900, replace_from_age=21),
    Kind(spread(1500, 15), 8, None, price=250, service_life=20, new_price=2000, priority=3),
    Kind(spread(1500, 20), 11, 2.5, price=60, new_price=400, obsolete_from=6, successor=3),
    Kind(
        spread(1200, 6),
        12,
        4,
        price=120,
        write_off=(30, 3),
        capacity=170,
        waiting_ages=[5.5] * 150,
        deliveries={2: 300, 9: 200},
    ),
]


def life_hazards(kind, scale, years):
    if kind.shape is None:
        return fixed_hazards(np.array([scale]), years)[:, 0]
    return weibull_hazards(np.array([float(scale)]), np.array([float(kind.shape)]), years)[:, 0]


def model_of(kinds, years, inflation=0.0, shop_total=np.inf):
    def by_type(name):
        return np.array([getattr(kind, name) for kind in kinds], float)

    rows, ahead = [], np.arange(years + 1)
    for at, kind in enumerate(kinds):
        for age in sorted({*kind.ages, *kind.waiting_ages}):
            if kind.shape is None:
                lasting = (ahead == 0) | (age + ahead < kind.scale)
            else:
                spent = ((age + ahead) / kind.scale) ** kind.shape
                lasting = np.exp(spent[0] - spent)
            waiting = kind.waiting_ages.count(age)
            size = kind.ages.count(age) + waiting
            rows.append((at, int(age + 0.5), size, waiting, hazards_of(lasting.astype(float))))
    wear, age, size, waiting, hazard = map(np.array, zip(*rows, strict=True))
    types, index = np.arange(len(kinds)), (1 + inflation) ** np.arange(years)
    return FleetModel(
        wear=WearClasses(
            types,
            np.array([at if k.successor is None else k.successor for at, k in enumerate(kinds)]),
            np.array([life_hazards(k, k.scale, years) for k in kinds]).T,
            np.array([life_hazards(k, k.later_scale or k.scale, years) for k in kinds]).T,
        ),
        cohorts=Cohorts(wear, age, size.astype(float), waiting.astype(float), hazard.T),
        rules=TypeRules(
            by_type("service_life"),
            *by_type("write_off").T,
            by_type("replace_from_age"),
            by_type("obsolete_from"),
            by_type("kr_years").astype(int),
        ),
        shops=Shops.of(
            [Offer(at, 0, 1, kind.capacity) for at, kind in enumerate(kinds)],
            [shop_total],
            by_type("priority"),
        ),
        kr_price=np.outer(index, by_type("price")),
        new_price=np.outer(index, by_type("new_price")),
        deliveries=np.array([[k.deliveries.get(t, 0.0) for k in kinds] for t in range(years)]),
        still_in_kr=np.zeros((years, len(kinds))),
        index=index,
    )


class Item:
    """Year t runs from t to t + 1. Its life and its write-off are drawn once, when they begin."""

    def __init__(self, at, kind, born, random, waiting=False):
        self.at, self.kind, self.born, self.random = at, kind, born, random
        age = max(-born, 0)
        self.ends = born + self._drawn(kind.scale, kind.shape, age)
        self.waits_since = -1 if waiting else None
        self.retires = born + kind.service_life
        if np.isinf(kind.service_life) and np.isfinite(kind.write_off[0]):
            self.retires = born + self._drawn(*kind.write_off, age)

    def _drawn(self, scale, shape, outlasted=0):
        if shape is None:
            return scale
        return scale * ((outlasted / scale) ** shape + self.random.expovariate(1)) ** (1 / shape)

    def repair(self, year):
        life = self._drawn(self.kind.later_scale or self.kind.scale, self.kind.shape)
        self.ends, self.waits_since = year + 0.5 + life, None


def simulate(kinds, years, random, budget=None):
    """Yearly totals of one run. It shares no code with the cohorts."""
    items = [
        Item(at, kind, -age, random, waiting)
        for at, kind in enumerate(kinds)
        for waiting, ages in ((False, kind.ages), (True, kind.waiting_ages))
        for age in ages
    ]
    random.shuffle(items)
    rows = []
    for year in range(years):
        kept, new, due, purchases = [], [], 0, 0
        for item in items:
            kind, needs_kr = item.kind, item.waits_since is not None or item.ends < year + 1
            not_worth_it = year + 0.5 - item.born >= kind.replace_from_age
            if item.retires < year + 1 or (
                needs_kr and (not_worth_it or year >= kind.obsolete_from)
            ):
                if not np.isnan(kind.new_price):
                    new.append(item.at if kind.successor is None else kind.successor)
                    purchases += kind.new_price
                continue
            if needs_kr and item.waits_since is None:
                item.waits_since, due = year, due + 1
            kept.append(item)
        retired = len(items) - len(kept)
        new += [at for at, kind in enumerate(kinds) for _ in range(kind.deliveries.get(year, 0))]
        items = kept + [Item(at, kinds[at], year + 0.5, random) for at in new]
        queue = [item for item in kept if item.waits_since is not None]
        random.shuffle(queue)
        queue.sort(
            key=lambda i: (i.waits_since == year, i.kind.price / i.kind.priority, i.waits_since)
        )
        money, room, done, spent = np.inf if budget is None else budget, {}, 0, 0
        for item in queue:
            if item.kind.price <= money - spent and room.get(item.at, 0) < item.kind.capacity:
                room[item.at] = room.get(item.at, 0) + 1
                done, spent = done + 1, spent + item.kind.price
                item.repair(year)
        ages = sum(year + 0.5 - item.born for item in items)
        rows.append((len(items), due, done, len(queue) - done, retired, spent, purchases, ages))
    names = "held kr_due kr_done waiting retired kr_cost purchase_cost item_years"
    return dict(zip(names.split(), np.array(rows, float).T, strict=True))
