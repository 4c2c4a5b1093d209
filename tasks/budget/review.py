"""The review of the past period: what is held, and the earlier plan against what was done."""

import pandas as pd

from schemas.fleet import Fleet
from schemas.funding import Holdings, PastWork, Review
from tasks.budget.difference import cost_difference
from tasks.pricing.spending import past_spending

_NEW_YEARS = 10
_KEYS = ["year", "equipment_type"]


def review(fleet: Fleet, lives: pd.DataFrame, earlier: pd.DataFrame) -> Review:
    """`earlier` has `planned` and `planned_cost` by year and type, from the plans then in force."""
    past = _past_work(fleet, lives, earlier)
    return Review(_holdings(fleet), past, cost_difference(fleet, past))


def _holdings(fleet: Fleet) -> pd.DataFrame:
    types = fleet.reference.equipment_types.set_index("equipment_type")
    held = fleet.held
    flags = pd.DataFrame(
        {
            "held": 1,
            "new": fleet.year - held["commissioned_year"] <= _NEW_YEARS,
            "serviceable": held["status"] == "in_service",
        }
    )
    counts = flags.groupby(held["equipment_type"]).sum().reindex(types.index, fill_value=0)
    obsolete = (types["obsolete_from_year"] <= fleet.year).fillna(False)
    counts["modern"] = counts["held"].mask(obsolete, 0)
    counts["authorised"] = fleet.reference.authorised
    return Holdings.build(counts.reset_index())


def _past_work(fleet: Fleet, lives: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    years = range(fleet.year + 1 - fleet.settings.plan.years, fleet.year + 1)
    planned = _typed(earlier, ["planned", "planned_cost"])
    done = _typed(_repairs(fleet, lives, years[0]), ["repaired", "modernised"])
    rows = pd.concat([planned, done, _spending(past_spending(fleet))])
    rows = rows[rows["year"].isin(years)].groupby(_KEYS, dropna=False).sum(min_count=1)
    rows = rows.fillna({"repaired": 0, "modernised": 0}).reset_index()
    # A plan that left a type out planned nothing for it; a year without a plan stays blank.
    left_out = rows["year"].isin(planned["year"]) & rows["equipment_type"].notna()
    rows.loc[left_out & rows["planned"].isna(), ["planned", "planned_cost"]] = 0
    plans = earlier.drop_duplicates("year").set_index("year").filter(like="plan_")
    return PastWork.build(rows.join(plans, on="year"))


def _repairs(fleet: Fleet, lives: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """A row per KR: each life but an item's first begins with one."""
    later = lives.loc[
        ~lives["first"] & (lives["start_year"] >= first_year), ["equipment_type", "start_year"]
    ]
    since = fleet.reference.equipment_types.set_index("equipment_type")["modernisation_from_year"]
    modernised = later["start_year"] >= later["equipment_type"].map(since).astype("Int64")
    return later.assign(year=later["start_year"], repaired=1, modernised=modernised.fillna(False))


def _spending(given: pd.DataFrame) -> pd.DataFrame:
    """A year's total for all types keeps only what the types' own rows leave of it."""
    rows = _typed(given, ["spent"])
    total = rows["equipment_type"].isna()
    by_types = rows["spent"].mask(total, 0).groupby(rows["year"]).transform("sum")
    return rows.assign(spent=rows["spent"] - by_types.where(total, 0))


def _typed(table: pd.DataFrame, amounts: list[str]) -> pd.DataFrame:
    kinds = {"year": "int64", "equipment_type": "str"} | dict.fromkeys(amounts, "Int64")
    return table[list(kinds)].astype(kinds)
