"""The funding to expect: the period's budgets, at the share of past budgets that was spent."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd

from krplan.money import to_cents
from schemas.inputs import totals
from tasks.documents.content.tabulate import sums, tabulate
from tasks.documents.view import View, once
from tasks.pricing.spending import partly_invoiced, past_spending
from tasks.texts.blocks import Block, Paragraph

_VARIANT = "programme"


def applies(view: View) -> bool:
    return not _past(view).empty


@once
def _past(view: View) -> pd.DataFrame:
    fleet = view.plan.fleet
    budgets = fleet.settings.budgets.get(_VARIANT, {})
    spending = past_spending(fleet)
    return past_funding(
        budgets, spending[~spending["year"].isin(partly_invoiced(fleet).index)], fleet.year
    )


def in_brief(view: View) -> list[str]:
    words, past = view.words, _past(view)
    if past.empty or view.main_variant != _VARIANT:
        return []
    share = words.percent(past["spent"].sum() / past["budget"].sum())
    return [words("funding.spent", years=words.years(past["year"]), share=share)]


def section(view: View) -> list[Block]:
    words, past = view.words, _past(view)
    budgets = view.plan.fleet.settings.budgets.get(_VARIANT, {})
    if past.empty:
        return [Paragraph(words("funding.unknown"))]
    total = sums(past, "budget spent")
    total["spent_share"] = share = total["spent"] / total["budget"]
    table = tabulate(view, "past_funding", past, "year budget spent spent_share", total=total)
    sentences = [
        words("funding.spent", years=words.years(past["year"]), share=words.percent(share))
    ]
    if budget := sum(to_cents(budgets.get(year, 0)) for year in view.years):
        sentences += _outlook(view, budget, share, past["spent_share"])
    return [Paragraph(" ".join(sentences)), replace(table, note=words("funding.note"))]


def past_funding(
    budgets: Mapping[int, Decimal], spending: pd.DataFrame, until: int
) -> pd.DataFrame:
    """The years up to `until` that have both a budget and spending, in cents."""
    spent = totals(spending, "spent", "year", "equipment_type")
    rows = [
        (year, to_cents(budget), int(spent[year]))
        for year, budget in sorted(budgets.items())
        if budget and year <= until and year in spent
    ]
    past = pd.DataFrame(rows, columns=["year", "budget", "spent"])
    return past.assign(spent_share=past["spent"] / past["budget"])


def _outlook(view: View, budget: int, share: float, yearly_shares: pd.Series) -> list[str]:
    words = view.words
    expected = words.rough_amount(round(budget * share))
    sentences = [words("funding.expected", budget=words.amount(budget), expected=expected)]
    low, high = (round(budget * each) for each in (yearly_shares.min(), yearly_shares.max()))
    if low < high:
        sentences.append(
            words("funding.range", low=words.rough_amount(low), high=words.rough_amount(high))
        )
    tried = view.plan.funding.sensitivity
    tried = tried[tried["variant"] == _VARIANT].sort_values("share")
    if view.has_need and tried["share"].min() <= share <= tried["share"].max():
        done = np.interp(share, tried["share"], tried["done"])
        planned = view.variants[_VARIANT]["done"]
        sentences.append(
            words("funding.buys", done=words.number(done), planned=words.number(planned))
        )
    return sentences
