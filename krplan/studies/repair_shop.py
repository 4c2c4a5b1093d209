"""The long-run state of items that circulate through assessment, a plant and a workshop.

An item works until it fails, is assessed, and is then repaired at a plant or, with units from
donor items, in a workshop. The process is semi-Markov: a state's probability is the mean time
spent in it per cycle, over the length of the cycle. All times and rates share one unit.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from krplan.arrays import Floats
from krplan.errors import UsageError
from krplan.messages import Message
from krplan.studies.checks import (
    ROUNDING,
    require_not_negative,
    require_positive,
    require_probability,
)

__all__ = ["STATES", "Shop", "SteadyState", "steady_state"]

STATES = ("working", "assessment", "plant", "workshop")


@dataclass(frozen=True, kw_only=True)
class Shop:
    """The times are means. A capacity is the number of items in repair at once; None is ample.

    `recovery_factor` is the share of the workshop's items that are restored rather than used as
    donors: by default its most, (items − 1) / items. `printed` takes the source's distributions
    as printed: both repair times include the assessment and are doubled, and
    `plant_probability` is distorted.
    """

    items: int
    failure_rate: float
    plant_probability: float
    plant_time: float
    workshop_time: float
    assessment_time: float = 0.0
    plant_capacity: float | None = None
    workshop_capacity: float | None = None
    recovery_factor: float | None = None
    printed: bool = False

    def __post_init__(self) -> None:
        require_probability(plant_probability=self.plant_probability)
        require_not_negative(
            assessment_time=self.assessment_time, recovery_factor=self.recovery_factor
        )
        require_positive(
            items=self.items,
            failure_rate=self.failure_rate,
            plant_time=self.plant_time,
            workshop_time=self.workshop_time,
            plant_capacity=self.plant_capacity,
            workshop_capacity=self.workshop_capacity,
        )
        if self.recovered_share > (self.items - 1) / self.items + ROUNDING:
            raise UsageError(
                Message(
                    "model.no_donor",
                    factor=self.recovery_factor,
                    items=self.items,
                    most=(self.items - 1) / self.items,
                )
            )

    @property
    def recovered_share(self) -> float:
        most = (self.items - 1) / self.items
        return most if self.recovery_factor is None else self.recovery_factor


@dataclass(frozen=True, eq=False)
class SteadyState:
    """`probabilities` follows `STATES`. The times in repair include the wait for a place.

    `restored_*` are the expected numbers of items under restoration at any one time, and
    `*_output` the numbers restored per unit of time.
    """

    probabilities: Floats
    restored_at_plant: float
    restored_from_donors: float
    plant_output: float
    workshop_output: float
    time_at_plant: float
    time_in_workshop: float


def steady_state(shop: Shop) -> SteadyState:
    """Where a place holds more items than its capacity, its repairs slow down in proportion.

    That correction has one fixed point in closed form: the flow round the cycle is the most that
    the items or either capacity allow, and the items that it cannot carry wait at the bottleneck.

    >>> shop = Shop(items=9, failure_rate=0.1, plant_probability=1, plant_time=30, workshop_time=5)
    >>> steady_state(shop).probabilities.round(2).tolist()  # 10 at work for 30 at the plant
    [0.25, 0.0, 0.75, 0.0]
    """
    visits, stays = _embedded_chain(shop)
    per_cycle = visits * stays
    capacity = np.array([inf, inf, shop.plant_capacity or inf, shop.workshop_capacity or inf])
    with np.errstate(divide="ignore", over="ignore"):
        allowed = capacity / per_cycle
    flow = min(shop.items / per_cycle.sum(), allowed.min())
    # Where both places are full at once the formulas leave the split open: it follows capacity.
    full = np.where(allowed <= flow * (1 + ROUNDING), capacity, 0)
    counts = flow * per_cycle
    if full.any():
        counts += (shop.items - counts.sum()) * full / full.sum()
    times = stays * np.maximum(counts / capacity, 1)
    return SteadyState(
        probabilities=counts / shop.items,
        restored_at_plant=float(counts[2]),
        restored_from_donors=float(counts[3] * shop.recovered_share),
        plant_output=float(flow * visits[2]),
        workshop_output=float(flow * visits[3] * shop.recovered_share),
        time_at_plant=float(times[2]),
        time_in_workshop=float(times[3]),
    )


def _embedded_chain(shop: Shop) -> tuple[Floats, Floats]:
    """The visits to each state per cycle, and the mean length of one."""
    to_plant, working = shop.plant_probability, 1 / shop.failure_rate
    stays = [working, shop.assessment_time, shop.plant_time, shop.workshop_time]
    if shop.printed:
        # Two Erlang-2 clocks, of rates λ·P and λ·(1 − P), race to end the assessment.
        race = 2 * (1 + to_plant * (1 - to_plant)) * working
        repairs = (shop.plant_time, shop.workshop_time)
        stays = [working, race, *(2 * (shop.assessment_time + time) for time in repairs)]
        to_plant = min(to_plant**2 * (3 - 2 * to_plant), 1)
    return np.array([1, 1, to_plant, 1 - to_plant], dtype=float), np.array(stays, dtype=float)
