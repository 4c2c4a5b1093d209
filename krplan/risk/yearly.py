"""Each past year's count of ended lives, beside what the fit expects of it."""

from typing import NamedTuple

import numpy as np

from krplan.arrays import Floats, Ints
from krplan.lives import Lives
from krplan.risk.grouping import codes, covering, cross_table, group_rows
from krplan.risk.probabilities import Distributions, next_kr

# A year is left out if more than this share of its ends are known only to within several years.
VAGUE_SHARE = 0.1


class YearlyCounts(NamedTuple):
    """By [year, type], from the first report year. `variance` is the sampling variance."""

    actual: Floats
    expected: Floats
    variance: Floats


def yearly_counts(lives: Lives, fitted: Distributions) -> YearlyCounts:
    rows = np.flatnonzero(lives.watched)
    kind, first, factor = lives.type[rows], lives.first[rows], lives.factor[rows]
    years, types = lives.year - int(lives.report_years[0]) + 1, len(fitted.scale)
    start = lives.start_year[rows].astype(np.int64) - lives.report_years[0]

    def year_from(age: Floats, start: Ints = start) -> Ints:
        """The first year that begins at or after this age."""
        return np.clip(start + np.ceil(age).astype(np.int64), 0, years)

    time, upper = lives.time[rows], lives.upper[rows]
    ended, vague = upper - time <= 1, upper - time > 1
    enters, leaves = year_from(lives.entry[rows]), year_from(np.where(ended, upper, time))
    ended &= leaves > enters

    member, cell = group_rows(kind, first, codes(factor), start)
    cell, year, at_risk = _occupied(covering(cell, enters, leaves, (len(member), years)))
    life = member[cell]
    scale = fitted.life_scale(kind[life], first[life], factor[life])
    probability = next_kr(year - start[life] - 0.5, scale, fitted.shape[kind[life]], 1)[0]
    counts = YearlyCounts(
        cross_table(leaves[ended] - 1, kind[ended], (years, types)),
        cross_table(year, kind[life], (years, types), at_risk * probability),
        cross_table(year, kind[life], (years, types), at_risk * probability * (1 - probability)),
    )

    begins, ends = leaves[vague], year_from(upper[vague], start[vague])
    share = 1 / np.maximum(ends - begins, 1)
    undated = covering(np.zeros_like(begins), begins, ends, (1, years), share)[0]
    clear = undated <= VAGUE_SHARE * counts.actual.sum(axis=1) + 1e-9
    return YearlyCounts._make(column * clear[:, None] for column in counts)


def _occupied(table: Floats) -> tuple[Ints, Ints, Floats]:
    row, column = np.nonzero(table)
    return row, column, table[row, column]
