"""What a projection starts from. Years count from 0, the first one projected."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.renewal.hazards import WearClasses, retirement_by_age
from krplan.renewal.shops import Shops


@dataclass(frozen=True)
class Cohorts:
    """The items held now, by wear class and by their `age` in year 0.

    `waiting` of a cohort's `size` items await KR. `hazard` is that of the others' present lives
    taken together, by [year, cohort].
    """

    wear: Ints
    age: Ints
    size: Floats
    waiting: Floats
    hazard: Floats

    def __len__(self) -> int:
        return len(self.wear)


@dataclass(frozen=True)
class TypeRules:
    """By type. An age or a year that never comes is infinite."""

    service_life: Floats
    write_off_scale: Floats
    write_off_shape: Floats
    # From this age an item that needs KR is replaced instead.
    replace_from_age: Floats
    # From this year an item that needs KR is retired.
    obsolete_from: Floats
    # The years, rounded up, for which a KR keeps an item out of service.
    kr_years: Ints

    def __len__(self) -> int:
        return len(self.service_life)


@dataclass(frozen=True)
class Proposal:
    """What a plan has settled item by item, for its first `years`.

    `backlog` is by cohort. `due` and `done` are by [year of the plan, cohort], and `cost` by [year
    of the plan, type]. `replaced` is by [year, cohort], and may reach beyond the plan. Without
    `done`, the items fall due as named and the money decides the rest. `quoted`, by [year, type],
    is what quotes add to the price of the items that it replaces.
    """

    backlog: Floats
    due: Floats
    replaced: Floats
    done: Floats | None = None
    cost: Floats | None = None
    quoted: Floats | None = None

    @property
    def years(self) -> int:
        return len(self.due)


@dataclass(frozen=True)
class Multipliers:
    """Of the hazards, by [year, type]: for the items held now, and for those still to come."""

    held: Floats
    new: Floats


@dataclass(frozen=True)
class FleetModel:
    """`kr_price`, `new_price` and `deliveries` have a row for each year.

    The prices are by type, and `new_price` is NaN for a type that is not replaced. `deliveries`
    are by wear class. `still_in_kr`, by [year, type], counts the KRs from before year 0 that run
    on into the next year. `index` is the price level, 1 in year 0.
    """

    wear: WearClasses
    cohorts: Cohorts
    rules: TypeRules
    shops: Shops
    kr_price: Floats
    new_price: Floats
    deliveries: Floats
    still_in_kr: Floats
    index: Floats
    multipliers: Multipliers | None = None

    @property
    def years(self) -> int:
        return len(self.index)

    @property
    def types(self) -> int:
        return len(self.rules)

    @cached_property
    def is_replaced(self) -> Bools:
        return ~np.isnan(self.new_price[0])

    @cached_property
    def retirement(self) -> Floats:
        """By [age, type], the probability of retiring in that year."""
        rules, ages = self.rules, int(self.cohorts.age.max(initial=0)) + self.years + 1
        laws = rules.service_life, rules.write_off_scale, rules.write_off_shape
        return retirement_by_age(*laws, ages)

    def without_proposal(self) -> Proposal:
        none = np.zeros((0, len(self.cohorts)))
        return Proposal(self.cohorts.waiting, none, none)


@dataclass(frozen=True)
class Spending:
    """How much work a variant pays for. By default, all that the shops can take.

    `budget` is by year. With `waiting_share`, work is done only to keep each type's queue within
    that share of its items. With `pays_purchases`, new items come out of the budget first.
    """

    budget: Floats | None = None
    waiting_share: float = 0.0
    pays_purchases: bool = False

    def money(self, year: int) -> float:
        return np.inf if self.budget is None else float(self.budget[year])

    def allowed_to_wait(self, held: Floats) -> Floats:
        # Rounded first, or a tenth of 29.999999 items would allow two.
        return np.floor((self.waiting_share * held).round(6))
