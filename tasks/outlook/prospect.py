"""The fleet as cohorts, with the plan's proposal as their first years."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from krplan.arrays import Bools, Floats, Ints
from krplan.renewal.calibration import calibrate
from krplan.renewal.hazards import hazards_of
from krplan.renewal.model import Cohorts, FleetModel, Proposal, Spending, TypeRules
from krplan.renewal.projection import Projection, project
from krplan.risk.grouping import cross_table
from krplan.risk.long_range import LongRange
from krplan.years import round_half_up
from schemas.fleet import Fleet
from schemas.forecast import Forecast, of_strategy
from schemas.funding import Funding
from tasks.budget.carry_over import ITEM, left_join
from tasks.outlook import terms
from tasks.outlook.ageing import Ageing


@dataclass(frozen=True)
class Prospect:
    """All that it takes to project the fleet, under any money. `proposals` are by variant."""

    model: FleetModel
    proposals: dict[str, Proposal]
    replacement: pd.DataFrame
    forecast: LongRange | None

    @property
    def need(self) -> Proposal:
        """What falls due in the plan's years, without what any variant does about it."""
        return replace(self.proposals["required"], done=None, cost=None)

    def with_money(self, spending: Spending) -> Projection:
        return project(self.model, spending, self.need)


def prospect_of(
    fleet: Fleet, ageing: Ageing, replacement: pd.DataFrame, forecast: Forecast, funding: Funding
) -> Prospect:
    types, first = ageing.types, fleet.period[0]
    items = of_strategy(forecast.items, fleet.settings.plan.strategy).reset_index(drop=True)
    kind = ageing.wear.type[ageing.wear_of[ageing.cohort]]
    rows = pd.concat([funding.proposal, _replaced_later(fleet, funding)])
    required = rows[rows["variant"] == "required"]
    # Every variant lists the same items in the same order.
    named = left_join(required[ITEM], items[ITEM].reset_index())["index"].to_numpy(np.int64)
    new_price = terms.new_prices(fleet)
    proposals = {
        variant: _proposal(fleet, ageing, rows[rows["variant"] == variant], named, new_price)
        for variant in funding.variants["variant"]
    }
    hazard = ageing.hazard
    if hazard is None:
        hazard = _hazard_of_due_years(fleet, ageing, items["due_year"], kind, named)
    ages = replacement.set_index("equipment_type")["replace_from_age"].reindex(types.names)
    in_kr = (items["status"] == "in_kr").to_numpy()
    began = items["life_start_year"].to_numpy(np.int64, na_value=fleet.year)
    model = FleetModel(
        wear=ageing.wear,
        cohorts=Cohorts(
            ageing.wear_of,
            ageing.age,
            ageing.by_cohort(np.arange(len(items))),
            ageing.by_cohort(ageing.waiting),
            hazard,
        ),
        rules=TypeRules(
            types.service_life,
            ageing.write_off_scale,
            ageing.write_off_shape,
            ages.to_numpy(np.float64, na_value=np.inf),
            types.obsolete_from_year - first,
            np.ceil(types.kr_duration_years).astype(np.int64),
        ),
        shops=terms.shops(fleet),
        kr_price=terms.kr_prices(fleet),
        new_price=new_price,
        deliveries=terms.deliveries(fleet)[:, ageing.wear.type] * ageing.mix,
        still_in_kr=terms.still_in_kr(fleet, types, kind[in_kr], began[in_kr]),
        index=np.array(terms.money_index(fleet), np.float64),
    )
    if ageing.forecast is not None:
        volume = ageing.forecast.volume
        can_be_named = np.bincount(kind, items["probability"] > 0, len(types))
        further = _beyond(
            volume[: len(fleet.period)] * types.repairable(fleet.period), can_be_named
        )
        model = calibrate(model, volume, proposals["required"], further)
    return Prospect(model, proposals, replacement, ageing.forecast)


def _replaced_later(fleet: Fleet, funding: Funding) -> pd.DataFrame:
    """Rows like the proposal's, for the decisions to replace an item after the period."""
    decided = funding.decision_outcomes.drop(columns="year").rename(
        columns={"decided_year": "year"}
    )
    later = (decided["action"] == "replace") & (decided["outcome"] == "met")
    rows = decided.loc[later & (decided["year"] >= fleet.period.stop), ["variant", *ITEM, "year"]]
    return rows.assign(due_year=rows["year"].astype("int64"), work="replace")


def _proposal(
    fleet: Fleet, ageing: Ageing, rows: pd.DataFrame, named: Ints, new_price: Floats
) -> Proposal:
    """`named` is the held item of each of a variant's `rows`."""
    years, cohorts, cohort = len(fleet.period), len(ageing.age), ageing.cohort[named]
    start = rows["year"].to_numpy(np.float64, na_value=np.inf) - fleet.period[0]
    # An item that starts early has not waited.
    due = np.minimum(rows["due_year"].to_numpy() - fleet.period[0], start)
    is_kr, waiting = (rows["work"] != "replace").to_numpy(), ageing.waiting[named]

    def by_year(year: Floats, chosen: Bools, years: int = years) -> Floats:
        chosen = chosen & (year < years)
        return cross_table(year[chosen].astype(np.int64), cohort[chosen], (years, cohorts))

    def by_type(column: str, chosen: Bools, years: int, less: Floats | None = None) -> Floats:
        cells = start[chosen].astype(np.int64), ageing.wear.type[ageing.wear_of[cohort[chosen]]]
        cents = rows[column].to_numpy(np.float64, na_value=0)[chosen]
        return cross_table(
            *cells, (years, len(ageing.types)), cents - (0 if less is None else less[cells])
        )

    return Proposal(
        backlog=ageing.by_cohort(named[is_kr & waiting]),
        due=by_year(due, is_kr & ~waiting),
        replaced=by_year(start, ~is_kr, len(fleet.horizon)),
        done=by_year(start, is_kr),
        cost=by_type("cost", is_kr & (start < years), years),
        quoted=by_type("purchase_cost", ~is_kr & (start < years), len(new_price), new_price),
    )


def _hazard_of_due_years(
    fleet: Fleet, ageing: Ageing, due_year: pd.Series, kind: Ints, named: Ints
) -> Floats:
    """By [year, cohort], for the items that the proposal does not name.

    What it leaves out, such as the overdue, falls due in the year after it. Only the items of an
    obsolete type come due within it, since that retires them.
    """
    first, years = fleet.period[0], len(fleet.horizon)
    due = np.maximum(due_year.to_numpy(np.float64, na_value=np.inf), first)
    due[ageing.waiting] = first
    due = np.where(
        due >= ageing.types.obsolete_from_year[kind], due, np.maximum(due, fleet.period.stop)
    )
    others = np.ones(len(due), np.bool_)
    others[named] = False
    year = np.minimum(due - first, years).astype(np.int64)
    ends = cross_table(year[others], ageing.cohort[others], (years + 1, len(ageing.age)))
    return hazards_of(ends[::-1].cumsum(axis=0)[::-1])


def _beyond(volume: Floats, items: Floats | Ints) -> Floats:
    """By [year, type], the whole KRs of V(t) that are left once each item has been named."""
    left = np.maximum(round_half_up(volume.cumsum(axis=0)) - items, 0)
    return np.diff(left, axis=0, prepend=0)
