"""The plans that were handed in before this one, read from the warehouse."""

from collections.abc import Sequence
from functools import lru_cache

import pandas as pd
import pyarrow as pa

from schemas.fleet import Fleet
from schemas.renames import Renames
from schemas.rolling import Earlier, EarlierNeed, HandedIn
from schemas.settings import SETTINGS_FILE
from schemas.source import Source
from tasks.budget.carry_over import ITEM
from tasks.project.files import Inputs
from tasks.project.handed_in import compared_with, handed_in, in_force
from tasks.project.recording import stored_sources
from tasks.reading.reference import table_named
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
        needs = [_need(warehouse, runs, plan, fleet, chain[:at]) for at, plan in enumerate(chain)]
    carried = pd.concat(needs or [own], ignore_index=True).drop_duplicates(ITEM)
    if compared:
        own = needs[0] if compared == followed else _need(warehouse, runs, compared, fleet)
    return Earlier(followed, carried, compared, own)


def planned_work(warehouse: Warehouse, runs: Sequence[Entry], fleet: Fleet) -> pd.DataFrame:
    """By past year and type, the work of the plan that was then in force."""
    rows, plans = [], handed_in(runs).values()
    for year in range(fleet.year - len(fleet.period) + 1, fleet.year + 1):
        plan = in_force(plans, year)
        if plan and year in plan.period:
            need = _need(warehouse, runs, plan, fleet)
            sums = need[need["year"] == year].groupby("equipment_type")["cost"].agg(["size", "sum"])
            # A plan that proposed nothing is still a plan.
            sums = sums.reindex(sorted({*fleet.reference.type_names, *sums.index}), fill_value=0)
            rows += [(year, *row, plan.run_no, plan.status) for row in sums.itertuples()]
    columns = ["year", "equipment_type", "planned", "planned_cost", "plan_run_no", "plan_status"]
    return pd.DataFrame(rows, columns=columns)


def with_present_names(
    warehouse: Warehouse, plan: Entry, fleet: Fleet, stored: pd.DataFrame
) -> pd.DataFrame:
    """`stored` is a table of `plan`, whose names went through the renames of its day."""
    year = plan.record["report_year"]
    reported = _renames_of(warehouse, plan).undoing(year).applied(stored, year)
    return fleet.reference.renamed(reported, year)


def _renames_of(warehouse: Warehouse, plan: Entry) -> Renames:
    hashes = plan.record["inputs"]
    tables = {name: table_named(name) for name in hashes if name.startswith("reference/")}
    if "renames" not in tables.values():
        return Renames()
    needed = {
        name: sha256
        for name, sha256 in hashes.items()
        if name == SETTINGS_FILE or tables.get(name) in ("renames", "equipment_types")
    }
    return _read_renames(*stored_sources(warehouse, needed))


@lru_cache(maxsize=8)
def _read_renames(*sources: Source) -> Renames:
    return Inputs(sources).reference.renaming


def _need(
    warehouse: Warehouse,
    runs: Sequence[Entry],
    plan: HandedIn,
    fleet: Fleet,
    unless_held_in: Sequence[HandedIn] = (),
) -> pd.DataFrame:
    by_no = {entry.run_no: entry for entry in runs}
    own, later = by_no[plan.run_no], [by_no[each.run_no] for each in unless_held_in]
    # Stored names can be compared only where none was ever renamed.
    renames = fleet.reference.renaming, *(_renames_of(warehouse, each) for each in (own, *later))
    as_stored = not any(each.rows for each in renames)
    others = [each.run_no for each in later if as_stored]
    rows = results.need(warehouse, plan.run_no, plan.variant, plan.strategy, others)
    need = EarlierNeed.from_arrow(
        rows.append_column("report_year", pa.repeat(plan.report_year, len(rows)))
    )
    if as_stored:
        return need
    need = with_present_names(warehouse, own, fleet, need).drop_duplicates(ITEM)
    for other in later:
        held = pd.DataFrame(results.held_items(warehouse, other.run_no), columns=ITEM)
        held = with_present_names(warehouse, other, fleet, held)
        need = need[~pd.MultiIndex.from_frame(need[ITEM]).isin(pd.MultiIndex.from_frame(held))]
    return need.reset_index(drop=True)
