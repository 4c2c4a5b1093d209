"""Seeded fleets whose true distributions are known, for tests, benchmarks and examples."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from krplan.arrays import Floats, Ints
from krplan.history import History, Status

__all__ = ["FleetDesign", "simulate_fleet"]


@dataclass(frozen=True)
class FleetDesign:
    """`scale` and `shape` are by type. Another `law` has that Weibull's mean and variance.

    Items are commissioned evenly from `oldest` years before the first report until `last_year`,
    or with `batches` each type in one of those years. `later_ratio` multiplies the lives after a
    KR, and each item's G·E is one of `factors`. `item_sd` is the standard deviation of the log of
    a further factor, which no report shows. The age at write-off is Weibull too.

    An item that needs KR gets it in a given year with probability 1 − `waiting`, in order of need.
    At most `capacity` do. `year_sd` and `type_year_sd` are the standard deviations of a year's log
    hazard, for the whole fleet and for each type, and `drift_sd` of its lasting yearly change.
    """

    scale: Floats
    shape: Floats
    items: int | Ints = 300
    first_year: int = 2013
    last_year: int = 2025
    oldest: int = 20
    law: Literal["weibull", "lognormal", "gamma"] = "weibull"
    later_ratio: float | Floats = 1.0
    factors: tuple[float, ...] = (1.0,)
    write_off_scale: float = np.inf
    write_off_shape: float = 3.0
    waiting: float = 0.0
    year_sd: float = 0.0
    type_year_sd: float = 0.0
    drift_sd: float = 0.0
    item_sd: float = 0.0
    batches: bool = False
    capacity: int | None = None

    def log_survival(self, kind: Ints, age: Floats) -> Floats:
        """Of a first life at G·E = 1."""
        if self.law == "weibull":
            return -((age / self.scale[kind]) ** self.shape[kind])
        unit_mean = special.gamma(1 + 1 / self.shape)
        mean = (self.scale * unit_mean)[kind]
        variation = (special.gamma(1 + 2 / self.shape) / unit_mean**2 - 1)[kind]
        if self.law == "gamma":
            lasts = special.gammaincc(1 / variation, age / (mean * variation))
            return np.log(np.maximum(lasts, 1e-300))
        variance = np.log1p(variation)
        log_age = np.log(np.maximum(age, 1e-300) / mean)
        return special.log_ndtr(-(log_age + variance / 2) / np.sqrt(variance))


def simulate_fleet(design: FleetDesign, seed: int = 1) -> History:
    """The reports of `first_year` to `last_year`. Those written off earlier are never seen.

    >>> history = simulate_fleet(FleetDesign(scale=np.array([10.0]), shape=np.array([3.0])))
    >>> len(set(history.item)), int(history.year.min()), int(history.year.max())
    (300, 2013, 2025)
    """
    random, quirks = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    types = len(design.scale)
    kind = np.repeat(np.arange(types), design.items)
    size = len(kind)
    earliest = design.first_year - design.oldest
    commissioned = random.integers(earliest, design.last_year + 1, size)
    if design.batches:
        commissioned = quirks.integers(earliest, design.last_year + 1, types)[kind]
    factor = random.choice(design.factors, size)
    service = design.write_off_scale * random.weibull(design.write_off_shape, size)
    gone_year = commissioned + np.maximum(np.floor(service + 0.5), 1)
    first_factor = factor * np.exp(design.item_sd * quirks.normal(size=size))
    later_factor = first_factor * np.broadcast_to(design.later_ratio, types)[kind]

    start, count = commissioned.copy(), np.zeros(size)
    waiting = np.zeros(size, np.bool_)
    queue, drift = np.empty(0, np.int64), 0.0
    reports = []
    for year in range(earliest, design.last_year + 1):
        shock = design.year_sd * random.normal() + design.type_year_sd * random.normal(size=types)
        drift += design.drift_sd * quirks.normal() * (year > design.first_year)
        multiplier = np.exp(drift + shock - (design.year_sd**2 + design.type_year_sd**2) / 2)
        present = (commissioned <= year) & (year < gone_year)
        running = np.flatnonzero(present & ~waiting)
        candidates, queue = queue[present[queue]], queue[:0]
        free = size if design.capacity is None else design.capacity
        # A second round gives the lives that start this year their first half year.
        for _ in range(2):
            age = np.maximum(year - start[running] + np.array([[-0.5], [0.5]]), 0)
            stretch = np.where(count[running] > 0, later_factor[running], first_factor[running])
            before, after = design.log_survival(kind[running], age / stretch)
            hazard = (before - after) * multiplier[kind[running]]
            ended = running[random.exponential(size=len(running)) < hazard]
            waiting[ended] = True
            candidates = np.append(
                candidates, quirks.permutation(ended) if design.capacity else ended
            )
            running = candidates[random.random(len(candidates)) >= design.waiting][:free]
            waiting[running], start[running] = False, year
            count[running] += 1
            if design.capacity is not None:
                free -= len(running)
            candidates, queue = candidates[:0], np.append(queue, candidates[waiting[candidates]])
        if year >= design.first_year:
            status = np.where(present, waiting * Status.AWAITING_KR, Status.WRITTEN_OFF)
            reports.append((status, np.where(count > 0, start, np.nan), count.copy()))

    years = np.arange(design.first_year, design.last_year + 1)
    item, report = np.nonzero((commissioned[:, None] <= years) & (years <= gone_year[:, None]))
    status, last_kr_year, kr_count = (
        np.array(column)[report, item] for column in zip(*reports, strict=True)
    )
    return History(
        item=item,
        type=kind[item],
        year=years[report],
        commissioned_year=commissioned[item],
        status=status,
        last_kr_year=last_kr_year,
        kr_count=kr_count,
        factor=factor[item],
    )
