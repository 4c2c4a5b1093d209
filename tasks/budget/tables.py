"""The solved variants as tables."""

from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from krplan.arrays import Floats, Ints
from krplan.funding.reasons import reasons
from krplan.funding.schedule import Schedule
from krplan.funding.sufficiency import probability_suffices, simulated_costs
from schemas.fleet import Fleet
from schemas.forecast import Forecast
from schemas.funding import Proposal, Sensitivity, Variants, VariantYears
from tasks.budget.demand import Demand, TypeDemand
from tasks.budget.notes import note_columns
from tasks.budget.variants import Variant
from tasks.texts import text


def suffices(
    fleet: Fleet, forecast: Forecast, demand: Demand, variants: list[Variant]
) -> dict[str, Floats]:
    """By variant and year, the probability that the money suffices; blank unless under `risk`."""
    if fleet.settings.plan.strategy != "risk":
        return {variant.name: np.full(len(fleet.period), np.nan) for variant in variants}
    counts = forecast.draws.astype(np.int64)
    counts[:, 0] += [each.backlog for each in demand.types]
    costs = simulated_costs([each.need for each in demand.types], counts)
    index = np.array([float(fleet.settings.prices.index(fleet.year, y)) for y in fleet.period])
    return {variant.name: probability_suffices(costs, variant.money, index) for variant in variants}


def proposal(demand: Demand, variants: list[Variant]) -> pd.DataFrame:
    first = demand.period[0]
    items = pd.concat([each.items for each in demand.types], ignore_index=True)
    items["due_year"] = first + np.concatenate([each.need.due for each in demand.types])
    items = items.sort_values(["equipment_type", "due_year", "unit_id", "item_id"])
    frames = []
    for variant in variants:
        by_type = [
            _decisions(each, starts, budgeted=variant.budgets is not None)
            for each, starts in zip(demand.types, variant.solution.schedule.starts, strict=True)
        ]
        decided = {name: np.concatenate([each[name] for each in by_type]) for name in by_type[0]}
        frames.append(items.join(pd.DataFrame(decided)).assign(variant=variant.name))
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


def _decisions(each: TypeDemand, starts: Ints, *, budgeted: bool) -> dict[str, Any]:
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


def comparison(
    fleet: Fleet, demand: Demand, variants: list[Variant], suffices: dict[str, Floats]
) -> pd.DataFrame:
    return Variants.build(
        {
            **_outcome(variant),
            "status": variant.status,
            "chance_suffices": suffices[variant.name][-1],
            **note_columns(fleet, demand, variant),
        }
        for variant in variants
    )


def sensitivity(what_ifs: dict[Decimal, Variant]) -> pd.DataFrame:
    return Sensitivity.build(
        {**_outcome(variant), "share": float(share), "budget": sum(variant.money)}
        for share, variant in what_ifs.items()
    )


def _outcome(variant: Variant) -> dict[str, object]:
    schedule = variant.solution.schedule
    need, done = sum(map(len, schedule.needs)), int(schedule.counts.sum())
    return {
        "variant": variant.name,
        "gap": variant.solution.gap,
        "need": need,
        "done": done,
        "unfunded": need - done,
        "weighted_wait": float(schedule.wait),
        "cost": schedule.cost,
    }


def by_year(demand: Demand, variants: list[Variant], suffices: dict[str, Floats]) -> pd.DataFrame:
    frames = []
    for variant in variants:
        schedule = variant.solution.schedule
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
