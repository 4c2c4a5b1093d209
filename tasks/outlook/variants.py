"""Each variant's course, with its intervals."""

import numpy as np
import pandas as pd

from krplan.batches import Aside, at_once
from krplan.money import MOST_CENTS
from krplan.renewal.intervals import SimulatedCounts, bounds, simulate_counts
from krplan.renewal.projection import Projection, project
from schemas.fleet import Fleet
from schemas.forecast import Forecast, of_strategy
from schemas.outlook import Outlook, OutlookRows, OutlookTotals
from tasks.outlook import tables, terms
from tasks.outlook.prospect import Prospect
from tasks.outlook.questions import (
    Question,
    level_money_search,
    level_money_table,
    sensitivity_table,
)


def outlook_of(
    fleet: Fleet, prospect: Prospect, forecast: Forecast, aside: Aside = at_once
) -> Outlook:
    hold = Question("hold")
    holding = aside(level_money_search(fleet, prospect, hold))
    model, rows, totals, simulated = prospect.model, [], [], None
    for variant, proposal in prospect.proposals.items():
        spending = terms.spending(fleet, variant)
        course = project(model, spending, proposal)
        columns = tables.by_type(model, course, proposal)
        total = tables.totals(columns, fleet.horizon)
        budget = pd.Series(terms.budget(fleet, variant), total.index, dtype="Int64")
        # `required` comes first. The others' counts are taken in proportion to its own.
        if simulated := simulated or _simulated(fleet, prospect, course):
            spread = bounds(model, spending, course, simulated, proposal.years)
            total = _as_forecast(total.assign(**tables.bound_columns(spread, total)), forecast)
            total["kr_cost_high"] = total["kr_cost_high"].clip(upper=budget.fillna(MOST_CENTS))
        totals.append(total.assign(variant=variant, budget=budget))
        by_type = tables.rows(columns, fleet.horizon, fleet.reference.type_names)
        rows.append(by_type.assign(variant=variant))
    outlook_totals = OutlookTotals.build(pd.concat(totals))
    return Outlook(
        outlook=OutlookRows.build(pd.concat(rows)),
        outlook_totals=outlook_totals,
        outlook_sensitivity=sensitivity_table(fleet, prospect, outlook_totals),
        level_money=level_money_table(fleet, prospect, {hold: holding()}),
        replacement=prospect.replacement,
    )


def expected_totals(fleet: Fleet, prospect: Prospect) -> pd.DataFrame:
    """Each variant's yearly totals, without the intervals, which take longer."""
    totals = []
    for variant, proposal in prospect.proposals.items():
        course = project(prospect.model, terms.spending(fleet, variant), proposal)
        total = tables.totals(tables.by_type(prospect.model, course, proposal), fleet.horizon)
        totals.append(total.assign(variant=variant))
    return pd.concat(totals)


def _simulated(fleet: Fleet, prospect: Prospect, required: Projection) -> SimulatedCounts | None:
    if (forecast := prospect.forecast) is None:
        return None
    years, expected = len(fleet.period), required.kr_due.copy()
    # The proposal names whole items, so a rare KR is either absent from it or overstated.
    repairable = np.arange(years)[:, None] < prospect.model.rules.obsolete_from
    named = forecast.volume[:years] - required.retired_early[:years]
    expected[:years] = np.maximum(named, expected[:years] - 1).clip(0) * repairable
    seed = fleet.settings.plan.seed
    return simulate_counts(expected, forecast.volume, forecast.draws, forecast.level, seed)


def _as_forecast(totals: pd.DataFrame, forecast: Forecast) -> pd.DataFrame:
    """In the plan's years, the counts have the plan's own interval, moved with the centre."""
    own = of_strategy(forecast.totals, "risk").reset_index(drop=True)
    due = totals["kr_due"][: len(own)]
    moved = np.trunc(due - own["count"])
    low, high = (own[side].to_numpy(np.float64) + moved for side in ("low", "high"))
    totals.loc[due.index, "kr_due_low"] = np.minimum(low.clip(lower=0), np.floor(due))
    totals.loc[due.index, "kr_due_high"] = np.maximum(high, np.ceil(due))
    return totals
