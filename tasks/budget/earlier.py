"""The plans that were handed in before this one, read from the warehouse."""

from collections.abc import Sequence

import pandas as pd
import pyarrow as pa

from schemas.fleet import Fleet
from schemas.rolling import Earlier, EarlierNeed, HandedIn
from tasks.budget.carry_over import ITEM
from tasks.identity.plans import PresentNames
from tasks.project.handed_in import compared_with, handed_in, in_force
from tasks.reading.words import name_key
from warehouse import identity
from warehouse.connection import Warehouse
from warehouse.trail import Entry


def earlier_plans(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> Earlier:
    plans, reader = handed_in(runs), _NeedReader(warehouse, runs, fleet)
    followed, compared = in_force(plans.values(), fleet.year), compared_with(runs, fleet.year)
    needs, own = [], EarlierNeed.build()
    if followed:
        years = range(followed.report_year, followed.report_year - len(fleet.period) - 1, -1)
        chain = [plans[year] for year in years if year in plans]
        needs = [reader.need(plan, chain[:at]) for at, plan in enumerate(chain)]
    carried = pd.concat(needs or [own], ignore_index=True).drop_duplicates(ITEM)
    if compared:
        own = needs[0] if compared == followed else reader.need(compared)
    return Earlier(followed, carried, compared, own[own["basis"] != "excluded"])


def planned_work(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> pd.DataFrame:
    """By past year and type, the work of the plan that was then in force."""
    rows, plans, reader = [], handed_in(runs).values(), _NeedReader(warehouse, runs, fleet)
    for year in range(fleet.year - len(fleet.period) + 1, fleet.year + 1):
        plan = in_force(plans, year)
        if plan and year in plan.period:
            need = reader.need(plan)
            sums = need[need["year"] == year].groupby("equipment_type")["cost"].agg(["size", "sum"])
            # A plan that proposed nothing is still a plan.
            sums = sums.reindex(sorted({*fleet.reference.type_names, *sums.index}), fill_value=0)
            if not in_same_currency(plan.currency, fleet):
                sums["sum"] = None
            rows += [(year, *row, plan.run_no, plan.status) for row in sums.itertuples()]
    columns = ["year", "equipment_type", "planned", "planned_cost", "plan_run_no", "plan_status"]
    return pd.DataFrame(rows, columns=columns)


def in_same_currency(currency: str | None, fleet: Fleet) -> bool:
    """Whether an earlier plan's amounts can be set against today's."""
    return currency is None or name_key(currency) == name_key(fleet.settings.prices.currency)


class _NeedReader:
    def __init__(self, warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> None:
        self._warehouse, self._fleet = warehouse, fleet
        self._names = PresentNames(warehouse, runs)
        self._runs = {entry.run_no: entry for entry in runs}

    def need(self, plan: HandedIn, later: Sequence[HandedIn] = ()) -> pd.DataFrame:
        """Under present names, and without the items that the `later` plans have dealt with."""
        names = {
            each.run_no: self._names.changed(self._runs[each.run_no]) for each in (plan, *later)
        }
        rows = identity.need(self._warehouse, plan.run_no, plan.variant, plan.strategy, names)
        rows = rows.append_column("report_year", pa.repeat(plan.report_year, len(rows)))
        need = EarlierNeed.from_arrow(rows).drop_duplicates(ITEM, ignore_index=True)
        if not in_same_currency(plan.currency, self._fleet):
            need["cost"] = pd.Series(index=need.index, dtype="Int64")
        return need
