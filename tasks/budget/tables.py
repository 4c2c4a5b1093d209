"""The solved variants as tables."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from krplan.arrays import Floats, Ints
from krplan.funding.crowding import out_of_service
from krplan.funding.reasons import REASONS, reasons
from krplan.funding.schedule import Schedule
from krplan.messages import Message
from krplan.money import storable
from schemas.fleet import Fleet
from schemas.funding import CrowdedPlatoons, Proposal, Sensitivity, Variants, VariantYears
from schemas.vocabulary import WORKS
from tasks.budget.demand import Demand
from tasks.budget.notes import note_columns
from tasks.budget.variants import Variant
from tasks.texts import text

_REASONS = (*REASONS, "decided")


def proposal(demand: Demand, variants: list[Variant]) -> pd.DataFrame:
    first, pool = demand.period[0], variants[0].schedule.pool
    items = demand.items[["unit_id", "item_id", "equipment_type", "basis", "probability"]]
    items = items.iloc[demand.rows].reset_index(drop=True)
    items = items.assign(due_year=first + pool.joined("due"), price=_worth(demand))
    items = items.sort_values(["equipment_type", "due_year", "unit_id", "item_id"])
    by_variant = (_work(demand, variant)[:, items.index] for variant in variants)
    start, work, contractor, cost, why = np.hstack(list(by_variant))
    unfunded = start == pool.years
    used = set(np.unique(why).tolist())
    keys = [f"reason.{name}" if at in used else None for at, name in enumerate(_REASONS)]
    rows = pd.concat([items] * len(variants), ignore_index=True).assign(
        variant=_named(
            [each.name for each in variants], np.arange(len(variants)).repeat(len(items))
        ),
        year=pd.arrays.IntegerArray(first + start, unfunded),
        work=_named(WORKS, work),
        contractor=_named([name for each in demand.types for name in each.contractors], contractor),
        cost=pd.arrays.IntegerArray(cost, unfunded),
        reason=_named([key and text(key) for key in keys], why),
        reason_key=_named(keys, why),
    )
    return Proposal.build(rows)


def _work(demand: Demand, variant: Variant) -> Ints:
    """Rows of each item's start, work, contractor, cost and reason."""
    pool, starts = variant.schedule.pool, variant.schedule.all_starts
    funded, contractor = starts < pool.years, variant.schedule.contractors
    works = np.array([[WORKS.index(work) for work in each.works] for each in demand.types])
    work = works[pool.row, np.where(funded, starts, pool.joined("due"))]
    why = reasons(variant.schedule, budgeted=variant.budgets is not None)
    by_type = pool.split(why)
    for fix in variant.plan.met:
        by_type[fix.row][fix.item] = _REASONS.index("decided")
    return np.array([starts, work, contractor, variant.schedule.item_costs, why])


def _named(names: Sequence[str | None], numbers: Ints) -> ExtensionArray:
    """Blank for -1."""
    return pd.array(names, dtype="str").take(numbers, allow_fill=True)


def crowded_platoons(demand: Demand, variants: list[Variant]) -> pd.DataFrame:
    """Where a platoon's items of a type in KR and awaiting it together exceed one."""
    first_rows = demand.rows[np.unique(variants[0].schedule.pool.queue, return_index=True)[1]]
    keys = ["unit_id", "platoon", "equipment_type"]
    queues = demand.items[keys].iloc[first_rows].reset_index(drop=True)
    # By [variant, queue, year].
    in_kr, awaiting = np.stack([out_of_service(each.schedule) for each in variants], axis=1)
    crowded = in_kr + awaiting > 1
    queues = queues[crowded.any(axis=(0, 2)) & queues["platoon"].notna()].sort_values(keys)
    variant, place, year = np.nonzero(crowded[:, queues.index])
    where = variant, queues.index[place], year
    table = queues.iloc[place].assign(
        variant=_named([each.name for each in variants], variant),
        year=demand.period[0] + year,
        in_kr=in_kr[where],
        awaiting=awaiting[where],
    )
    return CrowdedPlatoons.build(table)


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
            **_left_out(demand, variant.schedule),
            **_handed_on(demand, variant.schedule),
            **optimum.get(variant.name, {}),
        }
        for variant in variants
    )


def _worth(demand: Demand) -> Ints:
    """By item of the need, the price of its KR in its due year."""
    due = np.concatenate([each.need.due for each in demand.types])
    return demand.unit_prices[np.arange(len(due)), np.minimum(due, len(demand.period) - 1)]


def _left_out(demand: Demand, schedule: Schedule) -> dict[str, int]:
    worth, unfunded = _worth(demand), schedule.all_starts == len(demand.period)
    whole = storable(sum(worth.tolist()), Message("too_costly.period"))
    return {"need_worth": whole, "unfunded_worth": int(worth[unfunded].sum())}


def _handed_on(demand: Demand, schedule: Schedule) -> dict[str, int]:
    pool = schedule.pool
    left = (schedule.all_starts == pool.years) & (pool.joined("due") < pool.years)
    left &= pool.per_item([each.goes_on for each in demand.types]).astype(bool)
    cost = storable(sum(demand.unit_prices[left, -1].tolist()), Message("too_costly.undone"))
    return {"handed_on": int(left.sum()), "handed_on_cost": cost}


def sensitivity(what_ifs: dict[Decimal, Variant]) -> pd.DataFrame:
    return Sensitivity.build(
        {**_outcome(variant), "share": float(share), "budget": sum(variant.money)}
        for share, variant in what_ifs.items()
    )


def _outcome(variant: Variant) -> dict[str, object]:
    schedule = variant.schedule
    need, done = len(schedule.all_starts), int(schedule.counts.sum())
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
