"""How much more the fleet's yearly counts have varied than chance under the fitted laws allows."""

from dataclasses import dataclass

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.lives import Lives
from krplan.risk.chances import Laws, next_kr
from krplan.risk.grouping import codes, group_rows


@dataclass(frozen=True)
class Spread:
    """Relative standard deviations of a year's count, beyond chance, seen over `years` years.

    `fleet` moves all types together and `type` moves each on its own.
    """

    fleet: float = 0.0
    type: float = 0.0
    years: int = 0

    def draw(self, shape: tuple[int, int, int], random: np.random.Generator) -> Floats:
        """Multipliers with mean 1, by [simulation, year, type]."""
        simulations, years, types = shape
        multiplier = np.ones(shape)
        for sd, width in ((self.fleet, 1), (self.type, types)):
            if sd > 0:
                # The level was fitted to a few such years, so its error stays for the period.
                level = random.standard_normal((simulations, 1, width)) / np.sqrt(self.years)
                normal = level + random.standard_normal((simulations, years, width))
                variance = np.log1p(sd**2)
                multiplier *= np.exp(
                    np.sqrt(variance) * normal - variance * (1 + 1 / self.years) / 2
                )
        return multiplier


def measure_spread(lives: Lives, laws: Laws) -> Spread:
    """Moment estimates from the residuals of each type and year."""
    actual, expected, variance = _yearly_counts(lives, laws)
    years = int(np.count_nonzero(expected.sum(axis=1)))
    if years < 3 or not actual.any():
        return Spread()
    # Each type's level is fitted already; what is left has that much less freedom.
    total = np.maximum(expected.sum(axis=0), 1e-12)
    share = expected / total
    residual = actual - share * actual.sum(axis=0)
    free = 1 - share
    excess = (residual**2 - variance * free).sum(axis=1)
    square = (expected**2 * free).sum(axis=1)

    # Products of different types' residuals show only what they have in common.
    products = residual.sum(axis=1) ** 2 - (residual**2).sum(axis=1)
    pairs = (expected * np.sqrt(free)).sum(axis=1) ** 2 - square
    both = max(excess.sum() / max(square.sum(), 1.0), 0)
    common = max(products.sum() / max(pairs.sum(), 1.0), 0)
    return Spread(min(np.sqrt(common), 1.0), min(np.sqrt(max(both - common, 0)), 1.0), years)


def _yearly_counts(lives: Lives, laws: Laws) -> tuple[Floats, Floats, Floats]:
    """By [year, type]: the lives that ended, and the model's mean and variance of that count."""
    rows = np.flatnonzero(lives.watched)
    start = lives.start_year[rows].astype(np.int64)
    time = lives.time[rows]
    ended = lives.upper[rows] - time <= 1
    first_year = int(lives.report_years[0])
    years, types = lives.year - first_year + 1, len(laws.scale)
    # Years are counted from the first report; a life is at risk in [enters, leaves).
    enters = np.clip(start - first_year + np.ceil(lives.entry[rows]).astype(np.int64), 0, years)
    leaves = np.clip(start - first_year + np.ceil(time).astype(np.int64) + ended, enters, years)
    ended &= leaves > enters

    member, cell = group_rows(lives.type[rows], lives.first[rows], codes(lives.factor[rows]), start)
    at_risk = _tally(cell, enters, len(member), years + 1) - _tally(
        cell, leaves, len(member), years + 1
    )
    at_risk = at_risk.cumsum(axis=1)[:, :years]
    cell, year = np.nonzero(at_risk)
    life = rows[member[cell]]
    kind = lives.type[life]
    age = first_year + year - lives.start_year[life] - 0.5
    chance = next_kr(
        age, laws.life_scale(kind, lives.first[life], lives.factor[life]), laws.shape[kind], 1
    )[0]
    mean = at_risk[cell, year] * chance
    return (
        _tally(leaves[ended] - 1, lives.type[rows[ended]], years, types),
        _tally(year, kind, years, types, mean),
        _tally(year, kind, years, types, mean * (1 - chance)),
    )


def _tally(
    row: Ints, column: Ints, rows: int, columns: int, weight: Floats | None = None
) -> Floats:
    sums = np.bincount(row * columns + column, weight, rows * columns)
    return sums.reshape(rows, columns).astype(np.float64)
