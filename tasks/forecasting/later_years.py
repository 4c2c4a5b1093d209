"""The back-test of the years after the period, as far as the outlook goes.

Only yearly totals are scored there, and only for the contenders that forecast further KRs.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.risk.long_range import LongRange
from tasks.forecasting.intervals import interval


def later_totals(
    origin_year: int,
    years: Ints,
    forecast: LongRange,
    naive: Mapping[str, Floats],
    scored: Floats,
    actual: Ints,
) -> pd.DataFrame:
    """A row for each contender and each of `years`.

    `naive` is by type. By [year, type], `scored` is the share of the items whose KRs the reports
    could show and that are not obsolete, and `actual` is their KRs.
    """
    ahead = years - origin_year - 1
    expected = (forecast.volume[ahead] * scored).sum(axis=1)
    low, high = interval(np.rint((forecast.draws[:, ahead] * scored).sum(axis=2)), expected)
    columns = {"risk": {"forecast": expected, "low": low, "high": high}}
    columns |= {name: {"forecast": scored @ counts} for name, counts in naive.items()}
    shared = {"origin_year": origin_year, "year": years, "actual": (actual * (scored > 0)).sum(1)}
    return pd.concat(
        pd.DataFrame({"strategy": name, **shared, **own}) for name, own in columns.items()
    )
