"""The funding step: the need for KR, and what each variant does about it."""

from schemas.fleet import Fleet
from schemas.forecast import Forecast
from schemas.funding import Funding
from schemas.rolling import Earlier
from tasks.budget import tables
from tasks.budget.demand import demand_of
from tasks.budget.notes import variant_note
from tasks.budget.variants import solve_variants

__all__ = ["fund", "variant_note"]


def fund(fleet: Fleet, forecast: Forecast, earlier: Earlier | None = None) -> Funding:
    demand = demand_of(fleet, forecast, earlier.carried if earlier else None)
    variants, what_ifs = solve_variants(fleet, demand)
    suffices = tables.suffices(fleet, forecast, demand, variants)
    return Funding(
        proposal=tables.proposal(demand, variants),
        variants=tables.comparison(fleet, demand, variants, suffices),
        variant_years=tables.by_year(demand, variants, suffices),
        sensitivity=tables.sensitivity(what_ifs),
    )
