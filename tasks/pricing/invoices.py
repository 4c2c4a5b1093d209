"""The costs in `kr_log`, as a row for each KR, and the price model that they give."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Ints
from krplan.prices import PriceModel, fit_prices
from schemas.fleet import Fleet
from tasks.pricing.inflation import planned_rate
from tasks.pricing.jobs import job_years
from tasks.pricing.sizes import ID, sizes_at

# A type's plain KR, and its KR with modernisation, are two kinds of job to the model.
PRICE_COLUMNS = ("kr_cost", "modernisation_cost")


def kind_of(row: Ints, modernised: Ints | int) -> Ints:
    """The model's name for the work of a row of `equipment_types`."""
    return 2 * row + modernised


def is_modernised(fleet: Fleet, row: Ints, year: Ints) -> Ints:
    since = fleet.reference.equipment_types["modernisation_from_year"].to_numpy(
        float, na_value=np.inf
    )
    return (year >= since[row]).astype(np.int64)


@dataclass(frozen=True)
class Learned:
    """`jobs` are as `jobs_of` gives them. Without any there is no `model`."""

    jobs: pd.DataFrame
    model: PriceModel | None

    @cached_property
    def is_wild(self) -> Bools:
        return np.isin(np.arange(len(self.jobs)), self.model.wild if self.model else [])

    @cached_property
    def usual(self) -> Ints:
        """By job, the mean price of one like it."""
        if self.model is None:
            return np.empty(0, dtype=np.int64)
        jobs = (self.jobs[name] for name in ("year", "kind", "size", "contractor"))
        return np.rint(self.model.expected(*jobs)).astype(np.int64)


def learned(fleet: Fleet) -> Learned:
    """From all the invoices up to the report year, and from the typed prices."""
    return fleet.derived(_learned)


def _learned(fleet: Fleet) -> Learned:
    jobs = jobs_of(fleet)
    return Learned(jobs, fitted(fleet, jobs, typed=True) if len(jobs) else None)


def jobs_of(fleet: Fleet) -> pd.DataFrame:
    """Each KR whose invoices, less its credit notes, come to more than nothing.

    `cost` is in cents, `invoices` counts its rows, and its contractor and place are those of the
    largest. `type_row` is its row of `equipment_types`, and `kind` its `kind_of`.
    """
    log = fleet.reference.kr_log
    rows = log.assign(year=job_years(fleet))[log["year"] <= fleet.year]
    rows = rows[rows["equipment_type"].isin(fleet.reference.type_names)]
    rows = rows.dropna(subset=["year", "cost"]).astype({"year": "int64"})
    by_job = rows.sort_values("cost", ascending=False, kind="stable").groupby([*ID, "year"])
    jobs = by_job[["contractor", "file", "sheet", "row"]].first()
    jobs = jobs.assign(cost=by_job["cost"].sum(), invoices=by_job.size()).reset_index()
    jobs = jobs[jobs["cost"] > 0].astype({"cost": "int64"}).reset_index(drop=True)
    row = pd.Index(fleet.reference.type_names).get_indexer(pd.Index(jobs["equipment_type"]))
    kind = kind_of(row, is_modernised(fleet, row, jobs["year"].to_numpy()))
    return jobs.assign(type_row=row, kind=kind, size=sizes_at(fleet, jobs))


def fitted(fleet: Fleet, jobs: pd.DataFrame, *, typed: bool) -> PriceModel:
    types, prices = fleet.reference.equipment_types, fleet.settings.prices
    rows, base_year = np.arange(len(types)), prices.base_year or fleet.year
    has_work = np.ones(len(types), dtype=bool), types["modernisation_from_year"].notna().to_numpy()
    families, stated = {}, {}
    for modernised, column in enumerate(PRICE_COLUMNS):
        kinds, has = kind_of(rows, modernised).tolist(), has_work[modernised]
        for kind, family, price in zip(
            np.array(kinds)[has].tolist(),
            types["family"].fillna("")[has],
            types[column][has],
            strict=True,
        ):
            families[kind] = family
            if typed and not pd.isna(price):
                stated[kind] = float(price), base_year
    return fit_prices(
        jobs["cost"],
        jobs["year"],
        jobs["kind"],
        jobs["size"],
        contractor=jobs["contractor"],
        families=families,
        typed=stated,
        inflation=planned_rate(fleet),
    )
