"""The funding step: the need for KR, and what each variant does about it."""

import pandas as pd

from schemas.fleet import Fleet
from schemas.forecast import Forecast
from schemas.funding import Funding
from schemas.rolling import Earlier
from tasks.budget import tables
from tasks.budget.decisions import Decisions, decision_findings
from tasks.budget.demand import demand_of
from tasks.budget.notes import variant_note
from tasks.budget.replacing import Retirements
from tasks.budget.sufficiency import Sufficiency
from tasks.budget.variants import Reuse, solve_variants

__all__ = ["decision_findings", "fund", "variant_note"]


def fund(
    fleet: Fleet,
    forecast: Forecast,
    earlier: Earlier | None = None,
    replacement: pd.DataFrame | None = None,
    reuse: Reuse | None = None,
) -> Funding:
    """`replacement` gives the age from which a type's items are replaced, and not overhauled.

    `reuse` is for a what-if, which shows neither the sensitivity nor the price of the decisions:
    the first is then incomplete, and the second nil.
    """
    named = demand_of(fleet, forecast, earlier.carried if earlier else None)
    retirements = Retirements(fleet, named, replacement)
    decisions = Decisions(fleet, named, retirements)
    demand, replaced = decisions.demand, retirements.to_replace(decisions.open)
    ends, purchases = (
        retirements.ends(demand, decisions.fixed),
        retirements.purchases(decisions.open),
    )
    variants, what_ifs = solve_variants(
        fleet, demand, decisions.fixes, ends=ends, purchases=purchases, reuse=reuse
    )
    free = variants if len(decisions) else []
    if demand is not decisions.free and not reuse:
        ends, purchases = (
            retirements.ends(decisions.free),
            retirements.purchases(decisions.open[:0]),
        )
        free, _ = solve_variants(
            fleet, decisions.free, sensitivity=False, ends=ends, purchases=purchases
        )
    # The free optimum is stored too, so a clock that stopped it must show for `verify`.
    stopped = {each.name for each in free if each.status == "time_limit"}
    variants = [each.timed_out() if each.name in stopped else each for each in variants]
    money = Sufficiency(fleet, forecast, decisions, variants[0])
    suffices = {variant.name: money.probabilities(variant.money) for variant in variants}
    return Funding(
        proposal=retirements.completed(tables.proposal(demand, variants), replaced, list(suffices)),
        variants=tables.comparison(fleet, demand, variants, free, suffices),
        variant_years=tables.by_year(demand, variants, suffices),
        sensitivity=tables.sensitivity(what_ifs),
        decision_outcomes=decisions.outcomes(variants, free),
        crowded_platoons=tables.crowded_platoons(demand, variants),
        sufficient_money=money.table(),
    )
