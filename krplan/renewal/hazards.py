"""Lives as yearly hazards. An item with hazard H falls due in the year with probability 1 − e^−H.

Arrays have the year as their first axis. Commissioning and KR happen at mid-year.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.risk.probabilities import survival

# e^−50 of the items outlast a year of this hazard.
CERTAIN = 50.0


@dataclass(frozen=True)
class WearClasses:
    """Items of one type that wear alike. `successor` is the class of an item's replacement.

    `first` and `later` are hazards by [years since the life began, class], for the first life and
    for one after a KR. Row 0 is the half-year in which the life began. Every type has a class.
    """

    type: Ints
    successor: Ints
    first: Floats
    later: Floats

    def __len__(self) -> int:
        return len(self.type)

    def by_type(self, by_class: Floats) -> Floats:
        """Sums along the last axis."""
        order, starts = self._in_types
        return np.add.reduceat(by_class[..., order], starts, axis=-1)

    @cached_property
    def _in_types(self) -> tuple[Ints, Ints]:
        order = self.type.argsort(kind="stable")
        return order, np.flatnonzero(np.diff(self.type[order], prepend=-1))

    @property
    def krs_per_visit(self) -> Floats:
        """By type: a KR, and those that follow it within the same year, as `risk` counts them."""
        krs = 1 / (1 - np.minimum(-np.expm1(-self.later[0]), 0.5))
        return self.by_type(krs) / np.bincount(self.type)


def weibull_hazards(scale: Floats, shape: Floats, years: int) -> Floats:
    """By [years since the life began, life], for `years` rows."""
    return hazards_of(survival(np.array(-0.5), scale, shape, years))


def fixed_hazards(life: Ints, years: int) -> Floats:
    """The same for lives of exactly so many years, and at least one."""
    return np.where(np.arange(years)[:, None] >= np.maximum(life, 1), CERTAIN, 0.0)


def hazards_of(lasting: Floats) -> Floats:
    """The hazards that take a number still lasting from each row to the next."""
    share = np.divide(lasting[1:], lasting[:-1], np.zeros_like(lasting[1:]), where=lasting[:-1] > 0)
    return -np.log(np.clip(share, np.exp(-CERTAIN), 1))


def retirement_by_age(
    service_life: Floats, write_off_scale: Floats, write_off_shape: Floats, ages: int
) -> Floats:
    """By [age, type], the probability of retiring in the year of that age.

    A finite service life takes the place of the fitted write-off.
    """
    hazards = weibull_hazards(np.minimum(write_off_scale, 1e300), write_off_shape, ages)
    at_the_end = np.arange(ages)[:, None] >= service_life
    return np.where(np.isfinite(service_life), at_the_end, -np.expm1(-hazards))
