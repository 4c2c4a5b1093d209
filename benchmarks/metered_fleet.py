"""A simulated fleet whose lives are spent in hours, at unequal rates that vary by year."""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Bools, Floats, Ints
from krplan.history import History

ORIGIN, YEARS = 2022, 3
_FIRST_REPORT, _OLDEST = 2013, 1990
_USUAL_HOURS = 1000
_RATE_SD, _YEAR_SD = 0.5, 0.2


@dataclass(frozen=True)
class MeteredFleet:
    """The reports, with the readings by entry and the rest by item.

    `needed` tells of a KR in the `YEARS` after `ORIGIN`, and `true_probability` is that of a model
    which knows each item's usual rate and the true distribution.
    """

    history: History
    meter: Floats
    meter_at_last_kr: Floats
    norm_years: Floats
    needed: Bools
    true_probability: Floats


def metered_fleet(
    items: int, use_weight: Floats, seed: int, last_year: int = ORIGIN
) -> MeteredFleet:
    """`items` of each type, whose life is spent in years^(1 − w)·hours^w for its `use_weight`."""
    random, types = np.random.default_rng(seed), len(use_weight)
    scale, shape = random.uniform(8, 14, types), random.uniform(2.5, 4, types)
    kind = np.repeat(np.arange(types), items)
    size, weight = len(kind), use_weight[kind]
    rate = _USUAL_HOURS * random.lognormal(0, _RATE_SD, size)
    commissioned = random.integers(_OLDEST, ORIGIN + 1, size)

    def cumulative_hazard(age: Floats, use: Floats) -> Floats:
        wear = age ** (1 - weight) * (use / _USUAL_HOURS) ** weight
        return (wear / scale[kind]) ** shape[kind]

    age, use, meter, count = np.zeros((4, size))
    last_kr, limit = np.full(size, np.nan), random.exponential(size=size)
    reports, truth = {}, np.zeros(size)
    for year in range(_OLDEST, ORIGIN + YEARS + 1):
        hours = rate * random.lognormal(-(_YEAR_SD**2) / 2, _YEAR_SD, size)
        for month in range(12):
            running = (year + month / 12 >= commissioned + 0.5) / 12
            age, use, meter = age + running, use + running * hours, meter + running * hours
            ended: Ints = np.flatnonzero(cumulative_hazard(age, use) > limit)
            age[ended] = use[ended] = 0
            last_kr[ended], limit[ended] = year, random.exponential(size=len(ended))
            count[ended] += 1
        reports[year] = np.array([last_kr, count, meter, np.where(count > 0, meter - use, np.nan)])
        if year == ORIGIN:
            ahead = cumulative_hazard(age + YEARS, use + YEARS * rate)
            truth = -np.expm1(cumulative_hazard(age, use) - ahead)

    years = np.arange(_FIRST_REPORT, last_year + 1)
    item, report = np.nonzero(commissioned[:, None] <= years)
    cells = np.array([reports[year] for year in years])[report, :, item].T
    in_service, factor = np.zeros(len(item), np.int64), np.ones(len(item))
    history = History(
        item, kind[item], years[report], commissioned[item], in_service, *cells[:2], factor
    )
    return MeteredFleet(history, *cells[2:], 0.9 * scale, last_kr > ORIGIN, truth)
