"""A plan's outlook, with the answers to a user's own questions added to its tables."""

from dataclasses import replace
from fractions import Fraction

import pandas as pd

from krplan.money import times, to_cents
from schemas.fleet import Fleet
from schemas.outlook import Asked, CutEffects, LevelMoney, Outlook, OutlookTotals
from schemas.vocabulary import proposed
from tasks.outlook import terms
from tasks.outlook.prospect import Prospect
from tasks.outlook.questions import (
    Question,
    level_money_search,
    level_money_table,
    money_of,
    with_budget,
)

# The variants that the questions add.
TRIED, CUT = "tried", "cut"


def answered(
    fleet: Fleet, prospect: Prospect, planned: Outlook, asked: Asked
) -> tuple[Outlook, CutEffects | None]:
    targets = {"clear": asked.clear_in, "serviceable": asked.serviceable}
    questions = [Question(goal, float(each)) for goal, each in targets.items() if each is not None]
    found = {each: level_money_search(fleet, prospect, each)() for each in questions}
    levels = [planned.level_money, level_money_table(fleet, prospect, found)]
    totals, added, effects = planned.outlook_totals, {}, None
    money = money_of(fleet, totals[totals["variant"] == proposed(fleet.settings.budgets)])
    if asked.budget is not None:
        money = [times(to_cents(asked.budget), each) for each in terms.money_index(fleet)]
    if asked.share is not None:
        money = [times(each, asked.share) for each in money]
    if asked.budget is not None or asked.share is not None:
        added[TRIED] = with_budget(fleet, prospect, money)
    if asked.cut is not None:
        kept = 1 - Fraction(asked.cut)
        less = [
            times(each, kept) if at < asked.cut_years else each for at, each in enumerate(money)
        ]
        added[CUT] = with_budget(fleet, prospect, less)
        effects = _effects(prospect, with_budget(fleet, prospect, money), added[CUT])
    own = totals[~totals["variant"].isin(added)]
    rows = [own, *(OutlookTotals.build(each.assign(variant=name)) for name, each in added.items())]
    tables = {
        "outlook_totals": OutlookTotals.build(pd.concat(rows)),
        "level_money": LevelMoney.build(pd.concat(levels)),
    }
    return replace(planned, **tables), effects


def _effects(prospect: Prospect, before: pd.DataFrame, after: pd.DataFrame) -> CutEffects:
    names = ["budget", "kr_cost", "purchase_cost", "waiting_cost"]
    more = (after[names] - before[names]).div(prospect.model.index, axis=0)
    return CutEffects(
        withheld=round(-more["budget"].sum()),
        saved=round(-(more["kr_cost"] + more["purchase_cost"]).sum()),
        backlog=round(more["waiting_cost"].iloc[-1]),
        years_waited=float((after["waiting"] - before["waiting"]).sum()),
        least_serviceable_share=float(after["serviceable_share"].min()),
        least_serviceable_share_uncut=float(before["serviceable_share"].min()),
    )
