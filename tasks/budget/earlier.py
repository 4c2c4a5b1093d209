"""The plans that were handed in before this one, read from the warehouse."""

from collections.abc import Sequence

import pandas as pd
import pyarrow as pa

from schemas.fleet import Fleet
from schemas.rolling import Earlier, EarlierNeed, HandedIn
from tasks.budget.carry_over import ITEM
from tasks.project.handed_in import compared_with, handed_in, in_force
from warehouse import results
from warehouse.connection import Warehouse
from warehouse.trail import Entry


def earlier_plans(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> Earlier:
    plans = handed_in(runs)
    followed, compared = in_force(plans.values(), fleet.year), compared_with(runs, fleet.year)
    needs, own = [], EarlierNeed.build()
    if followed:
        years = range(followed.report_year, followed.report_year - len(fleet.period) - 1, -1)
        chain = [plans[year] for year in years if year in plans]
        needs = [_need(warehouse, plan, fleet, chain[:at]) for at, plan in enumerate(chain)]
    carried = pd.concat(needs or [own], ignore_index=True).drop_duplicates(ITEM)
    if compared:
        own = needs[0] if compared == followed else _need(warehouse, compared, fleet)
    return Earlier(followed, carried, compared, own)


def planned_work(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> pd.DataFrame:
    """By past year and type, the work of the plan that was then in force."""
    rows, plans = [], handed_in(runs).values()
    for year in range(fleet.year - len(fleet.period) + 1, fleet.year + 1):
        plan = in_force(plans, year)
        if plan and year in plan.period:
            need = _need(warehouse, plan, fleet)
            sums = need[need["year"] == year].groupby("equipment_type")["cost"].agg(["size", "sum"])
            # A plan that proposed nothing is still a plan.
            sums = sums.reindex(sorted({*fleet.reference.type_names, *sums.index}), fill_value=0)
            rows += [(year, *row, plan.run_no, plan.status) for row in sums.itertuples()]
    columns = ["year", "equipment_type", "planned", "planned_cost", "plan_run_no", "plan_status"]
    return pd.DataFrame(rows, columns=columns)


def _need(
    warehouse: Warehouse, plan: HandedIn, fleet: Fleet, unless_held_in: Sequence[HandedIn] = ()
) -> pd.DataFrame:
    later = [each.run_no for each in unless_held_in]
    rows = results.need(warehouse, plan.run_no, plan.variant, plan.strategy, later)
    need = EarlierNeed.from_arrow(
        rows.append_column("report_year", pa.repeat(plan.report_year, len(rows)))
    )
    if fleet.reference.renames.empty:
        return need
    need = fleet.reference.renamed(need, plan.report_year).drop_duplicates(ITEM)
    for other in unless_held_in:
        held = pd.DataFrame(results.held_items(warehouse, other.run_no), columns=ITEM)
        held = fleet.reference.renamed(held, other.report_year)
        need = need[~pd.MultiIndex.from_frame(need[ITEM]).isin(pd.MultiIndex.from_frame(held))]
    return need.reset_index(drop=True)
