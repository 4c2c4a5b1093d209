"""The items' sizes: the report column that `prices.size` names."""

import numpy as np
import pandas as pd

from krplan.arrays import Floats
from schemas.columns import REPORT_COLUMNS
from schemas.covariates import further_cells
from schemas.fleet import Fleet, opens_id

ID = ["equipment_type", "item_id"]


def sizes_at(fleet: Fleet, items: pd.DataFrame) -> Floats:
    """Of the `items`, each in its `year`: as last reported by then, or else as first reported.

    NaN where no report gives a number above zero.
    """
    sizes = np.full(len(items), np.nan)
    if fleet.settings.prices.size is None or items.empty:
        return sizes
    known = fleet.derived(_reported)
    wanted = items[[*ID, "year"]].astype(known.dtypes[[*ID, "year"]])
    order = wanted["year"].to_numpy().argsort(kind="stable")
    before, after = (
        pd.merge_asof(wanted.iloc[order], known, on="year", by=ID, direction=way)["size"]
        for way in ("backward", "forward")
    )
    sizes[order] = before.fillna(after).to_numpy()
    return sizes


def _reported(fleet: Fleet) -> pd.DataFrame:
    """A row for each item's first size and for each change, in the order of years."""
    rows, name = fleet.rows, str(fleet.settings.prices.size)
    if name in REPORT_COLUMNS:
        sizes = rows[name].to_numpy(float, na_value=np.nan)
    else:
        [cells] = further_cells(rows, [name])
        sizes = cells.numbers.to_numpy()[rows["covariates"].cat.codes]
    given = np.flatnonzero(sizes > 0)
    item = opens_id(rows).cumsum()[given]
    new = given[(np.diff(item, prepend=-1) != 0) | (np.diff(sizes[given], prepend=-1) != 0)]
    known = rows[ID].iloc[new].astype("str")
    years = rows["report_year"].to_numpy(np.int64)[new]
    return known.assign(year=years, size=sizes[new]).sort_values("year", kind="stable")
