"""A fleet's numbers in five states, year by year, with its coefficients and costs.

    purchases → stored ⇄ active        stored, active → faulty → stored, or written off
                stored ⇄ modernising

Items that are written off or away for modernisation do not count as held.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from krplan.arrays import Floats, Ints
from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.checks import (
    ROUNDING,
    require_inflation,
    require_not_negative,
    require_positive,
    require_probability,
)

__all__ = ["STATES", "Capability", "Costs", "Course", "Rates", "estimate_rates", "project"]

STATES = ("stored", "faulty", "active", "written_off", "modernising")
STORED, FAULTY, ACTIVE, WRITTEN_OFF, MODERNISING = range(len(STATES))
# The state that each rate takes items from, and the one that it puts them in.
MOVES = {
    "failure_in_storage": (STORED, FAULTY),
    "failure_in_use": (ACTIVE, FAULTY),
    "activation": (STORED, ACTIVE),
    "return_to_storage": (ACTIVE, STORED),
    "repair": (FAULTY, STORED),
    "write_off": (FAULTY, WRITTEN_OFF),
    "modernisation": (STORED, MODERNISING),
    "return_from_modernisation": (MODERNISING, STORED),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Rates:
    """Shares of a state that move in a year, and items bought: one number, or one per year."""

    failure_in_storage: ArrayLike = 0.0  # λ0
    failure_in_use: ArrayLike = 0.0  # λ1
    activation: ArrayLike = 0.0  # λ2
    write_off: ArrayLike = 0.0  # λ3
    modernisation: ArrayLike = 0.0  # λ4
    purchases: ArrayLike = 0.0  # μ0
    repair: ArrayLike = 0.0  # μ1
    return_to_storage: ArrayLike = 0.0  # μ2
    return_from_modernisation: ArrayLike = 0.0  # μ4

    def by_year(self, years: int) -> dict[str, Floats]:
        require_positive(years=years)
        rates = {
            each.name: yearly(each.name, getattr(self, each.name), years) for each in fields(self)
        }
        require_probability(**{name: rates[name] for name in MOVES})
        for state, state_name in enumerate(STATES):
            names = [name for name, (source, _) in MOVES.items() if source == state]
            leaving = sum((rates[name] for name in names), np.zeros(years))
            if leaving.max() > 1 + ROUNDING:
                raise UsageError(
                    Message(
                        "model.too_many_leave",
                        rates=" + ".join(names),
                        total=leaving.max(),
                        year=leaving.argmax() + 1,
                        state_name=state_name,
                    )
                )
        return rates


@dataclass(frozen=True, kw_only=True)
class Capability:
    """The worth of one item of each kind, against any common standard."""

    standard: float = 1.0
    modernised: float = 1.0
    new: float = 1.0

    def __post_init__(self) -> None:
        require_positive(standard=self.standard, modernised=self.modernised, new=self.new)
        if min(self.modernised, self.new) < self.standard:
            raise UsageError(Message("model.capability"))


@dataclass(frozen=True, kw_only=True)
class Costs:
    """In the prices of year 0. Upkeep is per item and year, the others per item moved.

    `storage` is paid for every item that is not active, and for those written off too unless
    `written_off_storage` says otherwise.
    """

    storage: float = 0.0
    operation: float = 0.0
    written_off_storage: float | None = None
    repair: float = 0.0
    disposal: float = 0.0
    modernisation: float = 0.0
    purchase: float = 0.0
    inflation: float = 0.0

    def __post_init__(self) -> None:
        require_not_negative(
            **{name: cost for name, cost in vars(self).items() if name != "inflation"}
        )
        require_inflation(self.inflation)

    @property
    def upkeep(self) -> Floats:
        written_off = self.storage if self.written_off_storage is None else self.written_off_storage
        return np.array([self.storage, self.storage, self.operation, written_off, self.storage])

    def index(self, years: int) -> Floats:
        return np.power(1.0 + self.inflation, np.arange(1, years + 1))


@dataclass(frozen=True, eq=False)
class Course:
    """`stocks` is by [year, state] from year 0. `flows` holds, from year 1, the items that each
    rate moved. A coefficient is NaN in a year that has no items to take it over."""

    stocks: Floats
    flows: dict[str, Floats]

    @property
    def held(self) -> Floats:
        return self.stocks[:, [STORED, FAULTY, ACTIVE]].sum(axis=1)

    @property
    def serviceable(self) -> Floats:
        return self.stocks[:, STORED] + self.stocks[:, ACTIVE]

    @property
    def serviceability(self) -> Floats:
        return _ratio(self.serviceable, self.held)

    @property
    def readiness(self) -> Floats:
        return _ratio(self.stocks[:, ACTIVE], self.serviceable)

    def capability(self, worth: Capability) -> Floats:
        """The mean over the items held. Once all the original ones are gone, the less capable
        of the other two kinds goes next."""
        kinds = [(worth.new, "purchases"), (worth.modernised, "return_from_modernisation")]
        rest, total = self.held, np.zeros_like(self.held)
        for coefficient, flow in sorted(kinds, reverse=True):
            count = np.minimum(np.insert(self.flows[flow].cumsum(), 0, 0), rest)
            rest, total = rest - count, total + coefficient * count
        return _ratio(total + worth.standard * rest, self.held)

    def upkeep_cost(self, costs: Costs) -> Floats:
        """By year from year 1, on the stocks at each year's end."""
        return (self.stocks[1:] * costs.upkeep).sum(axis=1) * costs.index(len(self.stocks) - 1)

    def one_off_cost(self, costs: Costs) -> Floats:
        flows = self.flows
        return costs.index(len(self.stocks) - 1) * (
            costs.repair * flows["repair"]
            + costs.disposal * flows["write_off"]
            + costs.modernisation * flows["modernisation"]
            + costs.purchase * flows["purchases"]
        )


def project(start: ArrayLike, rates: Rates, years: int) -> Course:
    """The expected numbers, from those of year 0 in the order of `STATES`.

    Each year, each rate moves its share of what a state held at the year's start.

    >>> project([0, 0, 100, 0, 0], Rates(failure_in_use=0.5), years=2).serviceable.tolist()
    [100.0, 50.0, 25.0]
    """
    return follow(start, rates.by_year(years), {})


def follow(start: ArrayLike, rates: dict[str, Floats], controls: dict[str, Floats]) -> Course:
    """A flow named in `controls` is that many items a year, whatever its rate."""
    stocks = [initial_stocks(start)]
    flows = {name: rate.copy() for name, rate in (rates | controls).items()}
    for year, bought in enumerate(flows["purchases"]):
        before, after = stocks[-1], stocks[-1].copy()
        after[STORED] += bought
        for name, (source, destination) in MOVES.items():
            if name not in controls:
                flows[name][year] *= before[source]
            after[source] -= flows[name][year]
            after[destination] += flows[name][year]
        # A state that empties may end a rounding error below zero.
        stocks.append(np.maximum(after, 0))
    return Course(np.array(stocks), flows)


def estimate_rates(before: Ints, after: Ints) -> dict[str, float]:
    """Moves ÷ items at risk, from items' states in successive years, as indices into `STATES`.

    A rate with no item at risk is left out. An item written off while serviceable counts as a
    failure and then a write-off, since that is the model's only way out.

    >>> estimate_rates(np.array([2, 2, 2, 2]), np.array([2, 2, 2, 1]))["failure_in_use"]
    0.25
    """
    moves = np.zeros((len(STATES), len(STATES)))
    np.add.at(moves, (before, after), 1)
    for state in (STORED, ACTIVE):
        direct, moves[state, WRITTEN_OFF] = moves[state, WRITTEN_OFF], 0
        moves[state, FAULTY] += direct
        moves[FAULTY, WRITTEN_OFF] += direct
    # Likewise, every repaired item returns through storage.
    moves[FAULTY, STORED] += moves[FAULTY, ACTIVE]
    moves[FAULTY, ACTIVE] = 0
    at_risk = moves.sum(axis=1)
    return {
        name: float(moves[move] / at_risk[move[0]])
        for name, move in MOVES.items()
        if at_risk[move[0]]
    }


def initial_stocks(start: ArrayLike) -> Floats:
    require_not_negative(start=start)
    if np.shape(start) != (len(STATES),):
        raise UsageError(f"start needs five numbers: {', '.join(STATES)}.")
    return np.asarray(start, dtype=float)


def yearly(name: str, value: ArrayLike, years: int) -> Floats:
    require_not_negative(**{name: value})
    if np.shape(value) not in ((), (years,)):
        raise UsageError(
            Message("model.one_per_year", name=name, values=np.size(value), years=years)
        )
    return np.full(years, value, dtype=float)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, np.full_like(whole, np.nan), where=whole > ROUNDING)
