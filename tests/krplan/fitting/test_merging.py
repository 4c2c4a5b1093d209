from collections import Counter

import numpy as np
import pytest

from krplan.fitting.lifetimes import LifetimeColumns
from krplan.fitting.merging import merged_lifetimes
from tests.krplan.fitting.tables import simulated


def tally(lives):
    counts = Counter()
    for *ages, count in zip(*(cells.tolist() for cells in vars(lives).values()), strict=True):
        counts[tuple(ages)] += count
    return counts


@pytest.mark.parametrize("unit", [1, 365])
def test_whole_years_collapse_to_their_distinct_rows(unit):
    table = simulated("whole years", 1, lives=40_000)
    table["upper"][::7] = table["time"][::7] = table["time"][::7] + 1
    columns = LifetimeColumns(**{name: cells * unit for name, cells in table.items()})
    merged = merged_lifetimes(columns)
    assert tally(merged) == tally(columns.lifetimes())
    assert merged.time.size == len(tally(merged)) < 1000


@pytest.mark.parametrize("age", [20.25, 1e12])
def test_an_odd_age_far_down_the_table_is_kept_as_it_is(age):
    table = simulated("whole years", 2, lives=20_000)
    table["time"][-1], table["upper"][-1] = age, np.inf
    columns = LifetimeColumns(**table)
    assert tally(merged_lifetimes(columns)) == tally(columns.lifetimes())
