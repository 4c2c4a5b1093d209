"""Overhaul or replace: the age from which a KR no longer pays.

An item is followed by an endless chain of like ones, so each year that it serves saves the chain's
equivalent annual cost. A KR pays where the years that it buys save more than it costs. That
choice and the annual cost depend on each other, and are found by policy iteration.
"""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Bools, Floats

# An item that nothing retires is followed for this many years.
LONGEST_SERVICE = 200
_ITERATIONS = 30


@dataclass(frozen=True)
class ReplacementRule:
    """By type. `from_age` is infinite where a KR always pays.

    The costs are an item's equivalent annual ones, paid at each year's start: under the rule, and
    if it is always overhauled until it retires.
    """

    from_age: Floats
    yearly_cost: Floats
    yearly_cost_overhauling: Floats


class _Chain:
    """Amounts by [age, type] are for an item that is sure to be there, at its value when new."""

    def __init__(self, first: Floats, later: Floats, retirement: Floats, rate: float) -> None:
        kept = np.cumprod(1 - np.vstack([0 * retirement[:1], retirement[1:]]), axis=0)
        self.weight = kept / (1 + rate) ** np.arange(len(kept))[:, None]
        # By years since the life began. A life that ends in its own year counts in the next.
        self._first = np.exp(-np.cumsum(first, axis=0))
        self._later = np.exp(-np.cumsum(np.vstack([0 * later[:1], later[1:]]), axis=0))
        self._first[0] = 1
        self._first_ends, self._later_ends = (
            -np.diff(each, axis=0, prepend=1) for each in (self._first, self._later)
        )
        # The discounted years of service that a KR at each age buys, until the next is due.
        self._bought = np.array([self._ahead(self._later, self.weight, age) for age in self._ages])

    @property
    def _ages(self) -> range:
        return range(len(self.weight))

    @staticmethod
    def _ahead(by_life_age: Floats, by_age: Floats, age: int) -> Floats:
        return np.einsum("at,at->t", by_life_age[: len(by_age) - age], by_age[age:])

    def yearly_cost(self, repaired: Bools, kr_price: Floats, new_price: Floats) -> Floats:
        """If a KR is done at the ages where `repaired`, and the item replaced at the others."""
        krs = np.zeros_like(self.weight)
        for age in self._ages[1:]:
            again = np.einsum("at,at->t", krs[:age], self._later_ends[age:0:-1])
            krs[age] = (self._first_ends[age] + again) * repaired[age]
        years = (self._first * self.weight + krs * self._bought).sum(axis=0)
        return (new_price + kr_price * (krs * self.weight).sum(axis=0)) / years

    def pays(self, kr_price: Floats, yearly_cost: Floats) -> Bools:
        """By [age, type]. Where it makes no difference, the item is overhauled."""
        gain, pays = np.zeros_like(self.weight), np.zeros(self.weight.shape, np.bool_)
        for age in reversed(self._ages):
            saved = yearly_cost * self._bought[age] + self._ahead(self._later_ends, gain, age)
            cost = kr_price * self.weight[age]
            pays[age] = (saved >= cost * (1 - 1e-9)) & (self.weight[age] > 0)
            gain[age] = np.maximum(saved - cost, 0)
        return pays


def replacement_rule(
    first: Floats,
    later: Floats,
    retirement: Floats,
    kr_price: Floats,
    new_price: Floats,
    discount_rate: float = 0.0,
) -> ReplacementRule:
    """`first` and `later` are hazards, and `retirement` probabilities, all by [age, type].

    >>> from krplan.renewal.hazards import fixed_hazards
    >>> life, retirement = fixed_hazards(np.array([6]), 15), np.arange(15.0)[:, None] // 14
    >>> rule = replacement_rule(life, life, retirement, np.array([140]), np.array([550]))
    >>> rule.from_age, rule.yearly_cost, rule.yearly_cost_overhauling.round(3)
    (array([12.]), array([57.5]), array([59.286]))
    """
    ends = (retirement >= 1).any(axis=0)
    reach = np.where(ends, (retirement >= 1).argmax(axis=0), len(retirement))
    ages = np.arange(min(reach.max(initial=0) + 1, len(retirement)))[:, None]
    chain = _Chain(first[: len(ages)], later[: len(ages)], retirement[: len(ages)], discount_rate)
    kr_price = kr_price / (1 - np.minimum(-np.expm1(-later[0]), 0.5))
    overhauling, replacing = (
        chain.yearly_cost(ages < age, kr_price, new_price) for age in (np.inf, 0)
    )
    from_age, cost = np.zeros(len(kr_price)), np.minimum(overhauling, replacing)
    for _ in range(_ITERATIONS):
        last_that_pays = (chain.pays(kr_price, cost) * ages).max(axis=0)
        # Without an end to its service, the last years followed would look like one.
        never = np.where(ends, last_that_pays + 1 >= reach, last_that_pays >= reach / 2)
        better = np.where(never, np.inf, last_that_pays + 1)
        if (better == from_age).all():
            break
        from_age = better
        cost = chain.yearly_cost(ages < from_age, kr_price, new_price)
    worse = cost > overhauling * (1 + 1e-9)
    return ReplacementRule(
        np.where(worse, np.inf, from_age), np.minimum(cost, overhauling), overhauling
    )
