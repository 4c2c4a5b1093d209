"""The funding step: the need for KR, and what each variant does about it."""

from schemas.fleet import Fleet
from schemas.forecast import Forecast
from schemas.funding import Funding
from schemas.rolling import Earlier
from tasks.budget import tables
from tasks.budget.decisions import Decisions, decision_findings
from tasks.budget.demand import demand_of
from tasks.budget.notes import variant_note
from tasks.budget.sufficiency import Sufficiency
from tasks.budget.variants import solve_variants

__all__ = ["decision_findings", "fund", "variant_note"]


def fund(fleet: Fleet, forecast: Forecast, earlier: Earlier | None = None) -> Funding:
    free_demand = demand_of(fleet, forecast, earlier.carried if earlier else None)
    decisions = Decisions(fleet, free_demand)
    demand = decisions.demand
    variants, what_ifs = solve_variants(fleet, demand, decisions.fixes)
    free = variants if len(decisions) else []
    if demand is not free_demand:
        free = solve_variants(fleet, free_demand, sensitivity=False)[0]
    # The free optimum is stored too, so a clock that stopped it must show for `verify`.
    stopped = {each.name for each in free if each.status == "time_limit"}
    variants = [each.timed_out() if each.name in stopped else each for each in variants]
    money = Sufficiency(fleet, forecast, decisions, variants[0])
    suffices = {variant.name: money.probabilities(variant.money) for variant in variants}
    return Funding(
        proposal=tables.proposal(demand, variants),
        variants=tables.comparison(fleet, demand, variants, free, suffices),
        variant_years=tables.by_year(demand, variants, suffices),
        sensitivity=tables.sensitivity(what_ifs),
        decision_outcomes=decisions.outcomes(variants, free),
        crowded_platoons=tables.crowded_platoons(demand, variants),
        sufficient_money=money.table(),
    )
