"""Which rows of `kr_log` are one KR: it may have several invoices and credit notes."""

import numpy as np
import pandas as pd

from schemas.fleet import Fleet

_ID = ["equipment_type", "item_id"]
# Invoices of different years are one KR only where the norm is over so many times its duration.
_NORM_OVER_DURATION = 3


def job_years(fleet: Fleet) -> pd.Series:
    """By row of the log, the year in which its KR began; blank where it is of none.

    An invoice belongs to a KR that began up to `kr_duration_years` before, unless the reports date
    a KR in each of the two years. A credit note belongs to the item's last KR.
    """
    return fleet.derived(_job_years)


def _job_years(fleet: Fleet) -> pd.Series:
    log = fleet.reference.kr_log
    years = log["year"].astype("Int64").where(log["event"] == "kr")
    if log["cost"][years.notna()].isna().all():
        return years
    rows = log[[*_ID, "year", "cost"]][years.notna()].fillna({"equipment_type": ""})
    is_credit = (rows["cost"] < 0).fillna(False)
    begun = _with_first_years(fleet, rows[~is_credit]).sort_values("year", kind="stable")
    ordered = rows[[*_ID, "year"]].sort_values("year", kind="stable")
    found = pd.merge_asof(ordered, begun, on="year", by=_ID)["began"]
    return found.set_axis(ordered.index).reindex(log.index).astype("Int64")


def without_further_invoices(fleet: Fleet) -> pd.DataFrame:
    """The log's events: without credit notes, and the invoices of a KR that began earlier."""
    log = fleet.reference.kr_log
    if log["cost"].isna().all():
        return log
    further = (log["event"] == "kr") & (job_years(fleet) != log["year"]).fillna(True)
    return log[~(further | (log["cost"] < 0).fillna(False))]


def _with_first_years(fleet: Fleet, rows: pd.DataFrame) -> pd.DataFrame:
    """Each item's years with a KR row, and the year that its KR `began`."""
    years = rows.groupby([*_ID, "year"], as_index=False)["cost"].count()
    types = fleet.reference.equipment_types.set_index("equipment_type")
    lasts = np.ceil(types["kr_duration_years"])
    lasts = years["equipment_type"].map(
        lasts.where(types["norm_years"] > _NORM_OVER_DURATION * lasts)
    )
    lasts = lasts.astype(float)
    gap = years.groupby(_ID)["year"].diff()
    near = np.flatnonzero((gap <= lasts) & (years["cost"] > 0))
    began = years["year"].to_numpy().copy()
    reported = fleet.rows[fleet.rows["item_id"].isin(years["item_id"].iloc[near])]
    dated = set(reported[[*_ID, "last_kr_year"]].dropna().itertuples(index=False, name=None))
    for at, (kind, item, year) in zip(near, years[[*_ID, "year"]].to_numpy()[near], strict=True):
        first = began[at - 1]
        if year - first <= lasts.iat[at] and not {(kind, item, first), (kind, item, year)} <= dated:
            began[at] = first
    return years[[*_ID, "year"]].assign(began=began)
