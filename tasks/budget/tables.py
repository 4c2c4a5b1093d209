"""The solved variants as tables."""

from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.funding.crowding import out_of_service
from krplan.funding.reasons import reasons
from krplan.funding.schedule import Schedule
from schemas.fleet import Fleet
from schemas.funding import CrowdedPlatoons, Proposal, Sensitivity, Variants, VariantYears
from tasks.budget.demand import Demand, TypeDemand
from tasks.budget.notes import note_columns
from tasks.budget.variants import Variant
from tasks.forecasting.prices import storable
from tasks.texts import text


def proposal(demand: Demand, variants: list[Variant]) -> pd.DataFrame:
    first = demand.period[0]
    items = demand.items.iloc[np.concatenate([each.rows for each in demand.types])]
    items = items[["unit_id", "item_id", "equipment_type", "basis", "probability"]]
    due = np.concatenate([each.need.due for each in demand.types])
    items = items.reset_index(drop=True).assign(due_year=first + due)
    items = items.sort_values(["equipment_type", "due_year", "unit_id", "item_id"])
    frames = []
    for variant in variants:
        by_type = [
            _work(each, starts, budgeted=variant.budgets is not None)
            for each, starts in zip(demand.types, variant.schedule.starts, strict=True)
        ]
        for fix in variant.plan.met:
            by_type[fix.row]["why"][fix.item] = "decided"
        work = {name: np.concatenate([each[name] for each in by_type]) for name in by_type[0]}
        frames.append(items.join(pd.DataFrame(work)).assign(variant=variant.name))
    rows = pd.concat(frames, ignore_index=True)
    unfunded = rows["start"] == len(demand.period)
    keys = {name: f"reason.{name}" for name in rows["why"].dropna().unique()}
    return Proposal.build(
        rows.assign(
            year=(first + rows["start"]).astype("Int64").mask(unfunded),
            cost=rows["cost"].astype("Int64").mask(unfunded),
            reason=rows["why"].map({name: text(key) for name, key in keys.items()}),
            reason_key=rows["why"].map(keys),
        )
    )


def _work(each: TypeDemand, starts: Ints, *, budgeted: bool) -> dict[str, Any]:
    need = each.need
    funded = starts < need.years
    contractor = need.contractors(starts)
    cost = np.zeros(len(need), dtype=np.int64)
    cost[funded] = need.prices[contractor[funded], starts[funded]]
    return {
        "start": starts,
        "work": np.array(each.works, dtype=object)[np.where(funded, starts, need.due)],
        "contractor": np.array([*each.contractors, None], dtype=object)[contractor],
        "cost": cost,
        "why": reasons(need, starts, budgeted=budgeted),
    }


def crowded_platoons(demand: Demand, variants: list[Variant]) -> pd.DataFrame:
    """Where a platoon's items of a type in KR and awaiting it together exceed one."""
    found = [np.empty((0, 5), dtype=np.int64)]
    named = demand.items["platoon"].notna().to_numpy()
    for row, each in enumerate(demand.types):
        if named[each.rows].any():
            first_rows = each.rows[np.unique(each.need.queue, return_index=True)[1]]
            for at, variant in enumerate(variants):
                in_kr, awaiting = out_of_service(each.need, variant.schedule.starts[row])
                queue, year = where = np.nonzero((in_kr + awaiting > 1) & named[first_rows, None])
                place = np.full(len(year), at), first_rows[queue], year
                found.append(np.column_stack([*place, in_kr[where], awaiting[where]]))
    order, rows, year, in_kr, awaiting = np.concatenate(found).T
    table = demand.items.iloc[rows].assign(
        order=order,
        variant=np.array([each.name for each in variants], dtype=object)[order],
        year=demand.period[0] + year,
        in_kr=in_kr,
        awaiting=awaiting,
    )
    keys = ["order", "unit_id", "platoon", "equipment_type", "year"]
    return CrowdedPlatoons.build(table.sort_values(keys))


def comparison(
    fleet: Fleet,
    demand: Demand,
    variants: list[Variant],
    free: list[Variant],
    suffices: dict[str, Floats],
) -> pd.DataFrame:
    """`free` are the same variants without the planner's decisions, if there are any."""
    optimum = {
        each.name: {
            "free_cost": each.schedule.cost,
            "free_done": int(each.schedule.counts.sum()),
            "free_weighted_wait": float(each.schedule.wait),
        }
        for each in free
    }
    return Variants.build(
        {
            **_outcome(variant),
            "status": variant.status,
            "chance_suffices": suffices[variant.name][-1],
            **note_columns(fleet, demand, variant),
            **_handed_on(demand, variant.schedule),
            **optimum.get(variant.name, {}),
        }
        for variant in variants
    )


def _handed_on(demand: Demand, schedule: Schedule) -> dict[str, int]:
    left = [
        (waiting, each.later_price)
        for each, waiting in zip(demand.types, schedule.waiting[:, -1].tolist(), strict=True)
        if each.later_price is not None
    ]
    cost = storable(sum(count * price for count, price in left), "The work left undone")
    return {"handed_on": sum(count for count, _ in left), "handed_on_cost": cost}


def sensitivity(what_ifs: dict[Decimal, Variant]) -> pd.DataFrame:
    return Sensitivity.build(
        {**_outcome(variant), "share": float(share), "budget": sum(variant.money)}
        for share, variant in what_ifs.items()
    )


def _outcome(variant: Variant) -> dict[str, object]:
    schedule = variant.schedule
    need, done = sum(map(len, schedule.needs)), int(schedule.counts.sum())
    return {
        "variant": variant.name,
        "gap": variant.plan.solution.gap,
        "need": need,
        "done": done,
        "unfunded": need - done,
        "weighted_wait": float(schedule.wait),
        "backlog_wait": float(schedule.backlog_wait),
        "cost": schedule.cost,
    }


def by_year(demand: Demand, variants: list[Variant], suffices: dict[str, Floats]) -> pd.DataFrame:
    frames = []
    for variant in variants:
        schedule = variant.schedule
        columns = {
            "variant": variant.name,
            "year": demand.period,
            "budget": pd.Series(variant.budgets, index=range(len(demand.period)), dtype="Int64"),
            "cost": schedule.costs,
            "done": schedule.counts.sum(axis=0),
            "waiting": schedule.waiting.sum(axis=0),
            "serviceable_share": _serviceable_share(demand, schedule),
            "chance_suffices": suffices[variant.name],
        }
        frames.append(pd.DataFrame(columns))
    return VariantYears.build(pd.concat(frames))


def _serviceable_share(demand: Demand, schedule: Schedule) -> Floats:
    """By year, the share of items neither waiting nor in a KR that takes the next year too."""
    out = np.zeros(len(demand.period))
    for each, counts, waiting in zip(demand.types, schedule.counts, schedule.waiting, strict=True):
        runs_on = np.arange(len(counts)) < each.need.span - 1
        in_kr = np.convolve(counts, runs_on)[: len(counts)] + each.still_in_kr
        # An item still in KR may be named for its next one, and must not count twice.
        out += np.minimum(waiting + in_kr, each.held)
    held = sum(each.held for each in demand.types)
    return 1 - out / (held or np.nan)
