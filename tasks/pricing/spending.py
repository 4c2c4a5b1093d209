"""What was spent on KR in past years: by `actual_spending`, or else by the invoices."""

import pandas as pd

from schemas.fleet import Fleet
from schemas.inputs import totals
from tasks.pricing.invoices import learned
from tasks.pricing.jobs import job_years

_COLUMNS = {"year": "int64", "equipment_type": "str", "spent": "Int64"}
# A year's invoices stand for its spending if at least this share of its KRs have one.
_LEAST_INVOICED = 0.9


def past_spending(fleet: Fleet) -> pd.DataFrame:
    """In the form of `actual_spending`. An invoice counts in the year in which its KR began."""
    given, log = fleet.reference.actual_spending[list(_COLUMNS)], fleet.reference.kr_log
    paid = log["cost"].notna() & log["event"].isin(["kr", "failed"]) & (log["year"] <= fleet.year)
    if not paid.any():
        return given
    rows = log.assign(year=job_years(fleet).fillna(log["year"]), spent=log["cost"])[paid]
    rows = rows[~rows["year"].isin(given.loc[given["equipment_type"].isna(), "year"])]
    rows = rows.groupby(["year", "equipment_type"], dropna=False, as_index=False)["spent"].sum()
    untyped = rows["equipment_type"].isna()
    by_type = pd.concat([given, rows[~untyped]]).astype(_COLUMNS)
    by_type = by_type.drop_duplicates(["year", "equipment_type"])
    # A blank type stands for a whole year, so invoices of no known type make one.
    sums = pd.concat([by_type, rows[untyped]]).groupby("year", as_index=False)["spent"].sum()
    whole = sums[sums["year"].isin(rows.loc[untyped, "year"])]
    return pd.concat([by_type, whole], ignore_index=True).astype(_COLUMNS)


def yearly_spending(fleet: Fleet) -> pd.Series:
    """In cents, for the years whose spending is known in full."""
    spent = totals(past_spending(fleet), "spent", "year", "equipment_type")
    return spent[(spent.index <= fleet.year) & ~spent.index.isin(partly_invoiced(fleet).index)]


def partly_invoiced(fleet: Fleet) -> pd.DataFrame:
    """By year, the `invoiced` and all the `krs`, where only invoices tell and too many lack one."""
    jobs, rows, log = learned(fleet).jobs, fleet.rows, fleet.reference.kr_log
    invoiced = jobs.groupby("year").size()
    invoiced = invoiced[~invoiced.index.isin(fleet.reference.actual_spending["year"])]
    if invoiced.empty:
        return pd.DataFrame({"invoiced": invoiced, "krs": invoiced})
    years = rows["last_kr_year"]
    reported = years[years == rows["report_year"]].value_counts()
    logged = log.assign(year=job_years(fleet)).drop_duplicates(
        ["equipment_type", "item_id", "year"]
    )
    counts = [each.reindex(invoiced.index) for each in (reported, logged["year"].value_counts())]
    krs = pd.concat(counts, axis=1).max(axis=1).astype("int64")
    return pd.DataFrame({"invoiced": invoiced, "krs": krs})[invoiced < _LEAST_INVOICED * krs]
