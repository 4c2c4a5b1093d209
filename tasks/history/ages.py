"""Commissioning years that the reports leave blank."""

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Ints
from krplan.history import replaces
from schemas.fleet import UNKNOWN_YEAR, Fleet, opens_id


def opens_item(rows: pd.DataFrame) -> Bools:
    """True at each item's first row, also where it takes over an id."""
    opens, gone = opens_id(rows), (rows["status"] == "written_off").to_numpy()
    year, commissioned = (rows[name].to_numpy() for name in ("report_year", "commissioned_year"))
    return opens | replaces(opens, year, commissioned, gone)


def with_known_ages(rows: pd.DataFrame) -> pd.DataFrame:
    """A blank takes the year of the item's report before, or else of the next, if it can be so."""
    blank = rows["commissioned_year"] == UNKNOWN_YEAR
    if not blank.any():
        return rows
    by_id = rows["commissioned_year"].mask(blank).groupby(opens_id(rows).cumsum())
    later = by_id.bfill()
    known = by_id.ffill().fillna(later.where(later <= rows["report_year"]))
    return rows.assign(commissioned_year=known.fillna(UNKNOWN_YEAR).astype(np.int32))


def with_estimated_ages(fleet: Fleet, existed_by: Ints | None = None) -> pd.DataFrame:
    """An item of unknown age is taken to be like the others, and no newer than it is known to be.

    It gets the median year of its type's items that have had a KR, or that have had none, as it
    has. Without any, it is half a norm old when first seen, or a whole one at its KR.
    """
    rows = fleet.rows
    blank = (rows["commissioned_year"] == UNKNOWN_YEAR).to_numpy()
    if not blank.any():
        return rows
    opens = opens_item(rows)
    first = rows[opens]
    seen = first["report_year"].to_numpy() if existed_by is None else existed_by[opens]
    latest = np.fmin(seen, first["last_kr_year"].to_numpy(np.float64, na_value=np.nan))
    repaired = (latest < first["report_year"]) | (first["kr_count"] > 0).fillna(False)
    known = first["commissioned_year"].mask(blank[opens])
    median = known.groupby([first["equipment_type"], repaired]).transform("median")
    norms = fleet.reference.equipment_types.set_index("equipment_type")["norm_years"]
    age = norms[first["equipment_type"]].to_numpy() * np.where(repaired, 1, 0.5)
    estimate = np.fmin(median.fillna(pd.Series(latest - age, first.index)), latest).to_numpy()
    years = np.where(blank, estimate[opens.cumsum() - 1], rows["commissioned_year"])
    return rows.assign(commissioned_year=years.astype(np.int32), age_estimated=pd.array(blank))
